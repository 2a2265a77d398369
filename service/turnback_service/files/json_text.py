"""From a file's bytes, in any Unicode encoding, to JSON values."""

import codecs
import json
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

from turnback_service.files.json_errors import UnreadableFileError
from turnback_service.messages.limits import MAX_JSON_VALUES

STDIN = "-"
MAX_FILE_BYTES = 64 * 2**20
# A result holds several timetables, and is written with a line for each value.
MAX_RESULT_FILE_BYTES = 512 * 2**20
# Even without spaces, a result's keys take more than this for each value.
_LEAST_BYTES_A_RESULT_VALUE = 10
_PIECE_BYTES = 2**18
# This much is parsed in a moment, whatever it holds.
_MOST_BYTES_UNMEASURED = 2 * _PIECE_BYTES
# The value of a key that an object gives twice. A plain `dict` would keep no trace of that.
REPEATED = object()


def load_json(source: str, *, may_be_result: bool = False) -> Any:
    """The values in a file, or in standard input."""
    pieces = _read(source, MAX_RESULT_FILE_BYTES if may_be_result else MAX_FILE_BYTES)
    return _parse(_measured(pieces, may_be_result))


def parse_json(data: bytes) -> Any:
    """The values in a request's body."""
    pieces = (data[at : at + _PIECE_BYTES] for at in range(0, len(data), _PIECE_BYTES))
    return _parse(_measured(pieces, may_be_result=False))


def _parse(data: bytearray) -> Any:
    try:
        return json.loads(data, object_pairs_hook=_object)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UnreadableFileError(
            f"is not valid {error.encoding.upper()} text at line {line}; save it as UTF-8"
        ) from error
    except json.JSONDecodeError as error:
        if not error.doc.strip():
            raise UnreadableFileError("is empty") from error
        raise UnreadableFileError(
            f"is not valid JSON at line {error.lineno}, column {error.colno}: {_cause(error)}"
        ) from error
    except RecursionError as error:
        raise UnreadableFileError("is nested too deeply") from error
    except MemoryError:
        raise UnreadableFileError("is too large for the memory that is free") from None
    except ValueError as error:
        raise UnreadableFileError("holds a number with thousands of digits") from error


def _read(source: str, most_bytes: int) -> Iterator[bytes]:
    too_large = UnreadableFileError(f"is over the limit of {most_bytes // 2**20} MiB")
    try:
        if source != STDIN and Path(source).stat().st_size > most_bytes:
            raise too_large
        with nullcontext(sys.stdin.buffer) if source == STDIN else Path(source).open("rb") as file:
            # A pipe has no size.
            for piece in iter(partial(file.read, _PIECE_BYTES), b""):
                if (most_bytes := most_bytes - len(piece)) < 0:
                    raise too_large
                yield piece
    except OSError as error:
        raise UnreadableFileError(f"cannot be read: {error.strerror}") from error


def _measured(pieces: Iterator[bytes], may_be_result: bool) -> bytearray:
    """All the bytes, unless they pass a limit on the way."""
    start = list(islice(pieces, _MOST_BYTES_UNMEASURED // _PIECE_BYTES + 1))
    if sum(map(len, start)) <= _MOST_BYTES_UNMEASURED:
        return bytearray().join(start)
    from turnback_service.files.json_census import JsonCensus  # loads numpy

    data, census, encoding = bytearray(), JsonCensus(), json.detect_encoding(start[0])
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    for piece in chain(start, pieces):
        data += piece
        census.add(piece if encoding.startswith("utf-8") else decoder.decode(piece).encode())
        room = len(data) // _LEAST_BYTES_A_RESULT_VALUE if may_be_result else 0
        if census.values > max(MAX_JSON_VALUES, room):
            raise UnreadableFileError(f"is over the limit of {MAX_JSON_VALUES:,} values")
    return data


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        members[key] = REPEATED if key in members else value
    return members


def _cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos : error.pos + 20]
    if rest.startswith(("}", "]")) and error.doc[: error.pos].rstrip().endswith(","):
        return "remove the comma before the closing bracket"
    return f"{error.msg.removesuffix(' at').lower()}, at {json.dumps(rest) if rest else 'the end'}"
