"""Workbooks: Excel's, new and old, and OpenDocument's.

calamine is by far the quickest reader, but it takes an error such as #REF!, or a formula that was
never calculated, for a blank. So it reads only what is known to have neither.
"""

import datetime
import html
import io
import re
import struct
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import folded
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.sizes import check_unpacked_size, whole_file
from turnback_service.files.importing.tables.grid import Cell, Grid
from turnback_service.files.importing.tables.packing import ZIP
from turnback_service.files.importing.tables.table import Table
from turnback_service.files.importing.wording import named
from turnback_solver.service_api import quoted

_MAX_UNPACKED_BYTES = 512 * 2**20
# openpyxl and xlrd have no one error for a damaged file. XML errors are SyntaxErrors.
_DAMAGE = (
    *(AssertionError, LookupError, OSError, SyntaxError, TypeError, ValueError),
    *(struct.error, zipfile.BadZipFile, zlib.error),
)
# A formula, an error, or a stray cell so far out that calamine would fill the memory up to it.
_NEEDS_CARE = re.compile(rb"<(\w+:)?f[ >/]| t=.e\b| r=.([A-Z]{3}\d{4}|[A-Z]{2}\d{6})")
_ODS_ERROR = re.compile(rb'value-type="error"')
_ODS_NO_RESULT = re.compile(
    rb'<table:table-cell(?![^>]*value-type)[^>]*formula="(?:\w+:)?([^"]*)"[^>]*(/>|></table:)'
)
# Excel's day 0. A time of 24:00 or later, in a cell that has no date, falls in the days after it.
_DAY_ZERO, _LAST_TIME = datetime.datetime(1899, 12, 31), datetime.datetime(1900, 1, 3)


def open_sheet(content: Path, path: Path, title: str | None, reading: Reading) -> Table:
    data = whole_file(content, path)
    with _reporting_damage(path):
        if not data.startswith(ZIP):
            return _old_sheet(data, path, title, reading)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_unpacked_size(path, archive, _MAX_UNPACKED_BYTES)
            _check_open_document(archive, path)
            sheets = (name for name in archive.namelist() if re.search(r"sheets/.*xml$", name))
            is_quick = not any(_found(archive, name, _NEEDS_CARE) for name in sheets)
        return (_quick_sheet if is_quick else _careful_sheet)(data, path, title, reading)


@contextmanager
def _reporting_damage(path: Path, *errors: type[Exception]) -> Iterator[None]:
    try:
        # openpyxl's warnings are about styles and extensions, which we do not read.
        with warnings.catch_warnings(action="ignore"):
            yield
    except _DAMAGE + errors as error:
        raise UnusableInputError(
            f"{path}: is damaged, has a password, or is not a workbook; save it as .xlsx or CSV"
        ) from error


def _check_open_document(archive: zipfile.ZipFile, path: Path) -> None:
    if "content.xml" not in archive.namelist():
        return
    if _found(archive, "content.xml", _ODS_ERROR):
        raise UnusableInputError(
            f"{path}: has a formula that gives an error, such as #REF!; correct it, "
            "or save the sheet as .xlsx or CSV"
        )
    if formula := _found(archive, "content.xml", _ODS_NO_RESULT):
        raise UnusableInputError(
            f"{path}: the formula {quoted(html.unescape(formula[1].decode()))} has no saved "
            "result; calculate and save the workbook"
        )


def _found(
    archive: zipfile.ZipFile, name: str, pattern: re.Pattern[bytes]
) -> re.Match[bytes] | None:
    with archive.open(name) as part:
        text = b""
        while chunk := part.read(2**20):
            if match := pattern.search(text := text[-(2**14) :] + chunk):
                return match
    return None


def _quick_sheet(data: bytes, path: Path, title: str | None, reading: Reading) -> Table:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _reporting_damage(path, CalamineError):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [
            each.name
            for each in book.sheets_metadata
            if (each.typ, each.visible) == (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        ]
        sheet = book.get_sheet_by_name(_chosen_title(titles, title, path, reading))

    def rows() -> Iterator[list[Cell]]:
        if sheet.start:
            margin: list[Cell] = [""] * sheet.start[1]
            yield from (margin + [_cell(value) for value in row] for row in sheet.iter_rows())

    return Table(Grid(path, other_sheets=titles[1:] if title is None else ()), rows)


def _careful_sheet(data: bytes, path: Path, title: str | None, reading: Reading) -> Table:
    import openpyxl

    def opened(*, results: bool) -> Any:
        return closing(openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=results))

    with opened(results=False) as book:
        titles = [each.title for each in book.worksheets if each.sheet_state == "visible"]
        chosen = _chosen_title(titles, title, path, reading)

    def lines(*, results: bool) -> Iterator[Sequence[Any]]:
        with opened(results=results) as book:
            # Some programs state a sheet's size wrongly, which would cut it short.
            book[chosen].reset_dimensions()
            yield from book[chosen].iter_rows()

    def rows() -> Iterator[list[Cell]]:
        # The results are read only as far as there are formulas.
        results = enumerate(lines(results=True))
        with _reporting_damage(path):
            for index, line in enumerate(lines(results=False)):
                if any(cell.data_type == "f" for cell in line):
                    saved = next(row for at, row in results if at == index)
                    yield [_calculated(*cells) for cells in zip(line, saved, strict=True)]
                else:
                    yield [_cell(cell.value) for cell in line]

    return Table(Grid(path, other_sheets=titles[1:] if title is None else ()), rows)


def _calculated(written: Any, saved: Any) -> Cell:
    """A formula that was never calculated stays as text, or it would pass for 0."""
    has_result = saved.value is not None or saved.data_type == "str"
    return _cell(saved.value if has_result else written.value)


def _old_sheet(data: bytes, path: Path, title: str | None, reading: Reading) -> Table:
    import xlrd

    with _reporting_damage(path, xlrd.XLRDError, xlrd.compdoc.CompDocError):
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO(), ragged_rows=True)
    titles = [each.name for each in book.sheets() if not each.visibility]
    sheet = book.sheet_by_name(_chosen_title(titles, title, path, reading))

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 1e6:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows() -> Iterator[list[Cell]]:
        return ([_cell(value(cell)) for cell in row] for row in sheet.get_rows())

    return Table(Grid(path, other_sheets=titles[1:] if title is None else ()), rows)


def _chosen_title(titles: list[str], wanted: str | None, path: Path, reading: Reading) -> str:
    if wanted is None:
        if len(titles) > 1:
            reading.assume(f"The first sheet of {path.name} is the one meant: {quoted(titles[0])}.")
        return titles[0]
    for title in titles:
        if folded(title) == folded(wanted):
            return title
    raise UnusableInputError(f"{path}: has no sheet {quoted(wanted)}; choose from {named(titles)}")


def _cell(value: Any) -> Cell:
    if value is None:
        return ""
    if type(value) in (int, float):
        return float(value)
    # calamine gives midnight as a date, which would not read like the times beside it.
    if type(value) is datetime.date:
        value = datetime.datetime.combine(value, datetime.time())
    if isinstance(value, datetime.datetime) and _DAY_ZERO <= value < _LAST_TIME:
        value -= _DAY_ZERO
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:02.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(value, str | datetime.time | datetime.datetime | bool):
        return str(value)
    return "={array formula}"
