"""Standard output, and the file that --output names."""

import sys
from pathlib import Path

from google.protobuf.message import Message

from turnback_service.cli.shared.exits import CommandError, ExitCode
from turnback_service.files.write import json_text


def print_text(text: str) -> None:
    print(text, end="", flush=True)


def print_json(message: Message) -> None:
    # JSON is UTF-8. With escapes it still is, whatever the encoding of standard output.
    print_text(json_text(message, ascii_only=sys.stdout.encoding.lower() != "utf-8"))


def save_json(message: Message, path: Path) -> None:
    try:
        path.write_text(json_text(message), encoding="utf-8")
    except OSError as error:
        raise CommandError(ExitCode.FAILED, f"cannot write {path}: {error.strerror}") from error
