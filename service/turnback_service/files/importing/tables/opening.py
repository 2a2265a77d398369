"""Tells a table's format from its content, since names are often wrong."""

from pathlib import Path

from turnback_service.files.importing.encodings import decoded
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.sizes import whole_file
from turnback_service.files.importing.tables.delimited import delimited_grid
from turnback_service.files.importing.tables.grid import Grid

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def open_grid(path: Path, sheet: str | None, reading: Reading) -> Grid:
    data = whole_file(path)
    if data.startswith(_ZIP):
        from turnback_service.files.importing.tables.workbook import workbook_grid

        return workbook_grid(data, path, sheet, reading)
    if data.startswith(_OLD_OFFICE):
        raise UnusableInputError(
            f"{path}: is an old .xls workbook, or has a password; save it as plain .xlsx or CSV"
        )
    if sheet is not None:
        raise UnusableInputError(f"{path}: is not a workbook, so it has no sheet to choose")
    return delimited_grid(decoded(data, path, reading), path)
