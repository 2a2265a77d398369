"""The limit on a file from the browser, and the name that it keeps."""

import re

from turnback_service.files.json_text import MAX_RESULT_FILE_BYTES

# The largest that a feed or a result may be. Each reader then applies its own limits.
MAX_UPLOAD_BYTES = MAX_RESULT_FILE_BYTES
_LONGEST_NAME = 60


def plain_name(name: str) -> str:
    """As much of it as is safe, since the importer's messages quote it."""
    plain = re.sub(r"[^\w .()-]", "_", re.split(r"[/\\]", name)[-1])[-_LONGEST_NAME:]
    return plain.lstrip(".- ") or "file"
