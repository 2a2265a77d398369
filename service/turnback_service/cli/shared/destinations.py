"""Checks where a command will write, before it does any work."""

import os
from collections.abc import Hashable, Iterable
from contextlib import suppress
from pathlib import Path
from stat import S_ISREG

from turnback_service.cli.shared.exits import CommandError, ExitCode
from turnback_service.files.json_text import STDIN

Input = str | Path | None


def check_destinations(
    outputs: Iterable[tuple[str, Path | None]], inputs: Iterable[Input], *, prints: bool = False
) -> None:
    """Refuses an output that would fail, or replace an input or another output.

    Each output comes with its flag. `prints` says that standard output is one more.
    """
    taken = {_identity(file): "an input" for each in inputs if each for file in _files_read(each)}
    if prints:
        taken[_identity(Path("/dev/stdout"))] = "also standard output"
    complaints: dict[str, str] = {}
    for flag, path in outputs:
        if path is None:
            continue
        identity = _identity(path)
        if complaint := _why_unwritable(path):
            complaints.setdefault(flag, complaint)
        elif identity and identity in taken:
            complaints.setdefault(flag, f"{path} is {taken[identity]}")
        taken.setdefault(identity, f"also given to {flag}")
    if complaints:
        raise CommandError(ExitCode.BAD_INPUT, *map(": ".join, complaints.items()))


def _files_read(source: str | Path) -> list[Path]:
    if source == STDIN:
        return [Path("/dev/stdin")]
    path = Path(source)
    with suppress(OSError):
        # No feed holds JSON, so a command that wrote some into its folder can be run again.
        return [file for file in path.iterdir() if file.suffix != ".json"]
    # A path may lead into an archive, as all.zip/rail.zip does.
    return [path, *path.parents]


def _identity(path: Path) -> Hashable:
    """The same for all names of one file. `None` if writing replaces nothing, as on a terminal."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return (status.st_dev, status.st_ino) if S_ISREG(status.st_mode) else None


def _why_unwritable(path: Path) -> str | None:
    try:
        if str(path) == "-":
            return "cannot go to standard output; give it a name"
        if path.is_dir():
            return f"{path} is a folder"
        if not path.parent.is_dir():
            return f"the folder {path.parent} does not exist"
        if not os.access(path if path.exists() else path.parent, os.W_OK):
            return f"no permission to write {path}"
    except OSError as error:
        return f"cannot write {path}: {error.strerror}"
    return None
