"""From a file's bytes, in any Unicode encoding, to JSON values."""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any

STDIN = "-"
MAX_FILE_BYTES = 64 * 2**20


class UnreadableFileError(Exception):
    """A file that holds no JSON. The message reads on from the file's name."""


class ObjectWithRepeats(dict[str, Any]):
    """A JSON object that gave some keys twice, of which a plain `dict` would keep no trace."""

    def __init__(self, pairs: list[tuple[str, Any]]) -> None:
        super().__init__(pairs)
        counts = Counter(key for key, _ in pairs)
        self.repeated_keys = {key for key, count in counts.items() if count > 1}


def load_json(source: str) -> Any:
    text = _decode(_read(source))
    if not text.strip():
        raise UnreadableFileError("is empty")
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise UnreadableFileError(
            f"is not valid JSON at line {error.lineno}, column {error.colno}: {_cause(error)}"
        ) from error
    except RecursionError as error:
        raise UnreadableFileError("is nested too deeply") from error
    except ValueError as error:
        raise UnreadableFileError("holds a number with thousands of digits") from error


def _read(source: str) -> bytes:
    try:
        if source == STDIN:
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
        else:
            with Path(source).open("rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise UnreadableFileError(f"cannot be read: {error.strerror}") from error
    if len(data) > MAX_FILE_BYTES:
        raise UnreadableFileError(f"is over the limit of {MAX_FILE_BYTES // 2**20} MiB")
    return data


def _decode(data: bytes) -> str:
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        # Nothing marks which legacy code page a file is in, and a guess could garble names.
        line = data.count(b"\n", 0, error.start) + 1
        raise UnreadableFileError(
            f"is not valid {error.encoding.upper()} text at line {line}; save it as UTF-8"
        ) from error


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    return members if len(members) == len(pairs) else ObjectWithRepeats(pairs)


def _cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if not after:
        return "the file ends too soon"
    if before.endswith(",") and after.startswith(("}", "]")):
        return "remove the comma before the closing bracket"
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    return f"{error.msg.removesuffix(' at').lower()}, near {json.dumps(after[:20])}"
