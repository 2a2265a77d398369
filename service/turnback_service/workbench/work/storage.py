"""The files in which work is kept. Each is replaced whole, so a crash leaves the old or the new."""

import json
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any, TypeVar

from google.protobuf.message import Message

M = TypeVar("M", bound=Message)


def make_folder(path: Path) -> None:
    """Only its owner may enter it, or any folder above it that had to be made."""
    if not path.is_dir():
        make_folder(path.parent)
        path.mkdir(mode=0o700, exist_ok=True)


def write_bytes(path: Path, data: bytes) -> None:
    make_folder(path.parent)
    with NamedTemporaryFile(dir=path.parent, delete=False) as file:
        file.write(data)
    Path(file.name).replace(path)


def write_message(path: Path, message: Message) -> None:
    write_bytes(path, message.SerializeToString())


def read_message(path: Path, kind: type[M]) -> M:
    return kind.FromString(path.read_bytes())


def write_notes(path: Path, notes: dict[str, Any]) -> None:
    write_bytes(path, json.dumps(notes).encode())


def read_notes(path: Path) -> dict[str, Any]:
    return dict(json.loads(path.read_bytes())) if path.exists() else {}
