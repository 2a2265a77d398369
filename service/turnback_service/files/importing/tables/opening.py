"""Tells a table's format from its content, since names are often wrong."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.sizes import first_bytes
from turnback_service.files.importing.tables.delimited import delimited_table
from turnback_service.files.importing.tables.grid import Grid
from turnback_service.files.importing.tables.packing import ZIP, needing_room, unpacked
from turnback_service.files.importing.tables.table import Table

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_PARQUET = b"PAR1"


@contextmanager
def plain_file(path: Path) -> Iterator[Path]:
    """The file unpacked. A working folder is made only if need be: the disk may be read-only."""
    with ExitStack() as stack:

        @cache
        def scratch() -> Path:
            with needing_room(path):
                return Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="turnback-")))

        yield unpacked(path, scratch)


def open_grid(path: Path, sheet: str | None, reading: Reading) -> Grid:
    with plain_file(path) as content:
        return open_table(content, path, sheet, reading).whole()


def open_table(content: Path, path: Path, sheet: str | None, reading: Reading) -> Table:
    """`path` is what the user gave, and `content` the same unpacked."""
    start = first_bytes(content, len(ZIP))
    if start in (ZIP, _OLD_OFFICE):
        from turnback_service.files.importing.tables.workbook import open_sheet

        return open_sheet(content, path, sheet, reading)
    if sheet is not None:
        raise UnusableInputError(f"{path}: is not a workbook, so it has no sheet to choose")
    if start == _PARQUET:
        from turnback_service.files.importing.tables.parquet import parquet_table

        return parquet_table(content, path)
    return delimited_table(content, path, reading)
