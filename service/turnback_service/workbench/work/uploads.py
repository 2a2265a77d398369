"""Where a file from the browser is put."""

import re
from pathlib import Path

from turnback_service.files.json_text import MAX_RESULT_FILE_BYTES

# The largest that a feed or a result may be. Each reader then applies its own limits.
MAX_UPLOAD_BYTES = MAX_RESULT_FILE_BYTES
_LONGEST_NAME = 60


def place_for(folder: Path, name: str) -> Path:
    """It keeps what it safely can of its name, which the importer's messages quote."""
    folder.mkdir(parents=True, exist_ok=True)
    plain = re.sub(r"[^\w .()-]", "_", re.split(r"[/\\]", name)[-1])[-_LONGEST_NAME:]
    return folder / (plain.lstrip(".- ") or "file")
