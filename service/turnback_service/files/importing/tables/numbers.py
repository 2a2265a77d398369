"""Numbers in cells, with a decimal point or a decimal comma."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NoReturn

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables.grid import Cell, Grid, Row
from turnback_solver.service_api import MAX_NUMBER, quoted

_SPACES = " '\u2019"
_GROUPING = {".": "," + _SPACES, ",": "." + _SPACES}
# Groups of two are Indian: 1,23,456.
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?=[.,]?\d)(\d*|[1-9]\d{{0,2}}([{group}]\d\d)*([{group}]\d{{3}})+)"
        rf"([{mark}]\d*)?([eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, group in _GROUPING.items()
}
# What `float` reads rightly, by the table's decimal mark. Most cells are so, and it is quicker.
_DIGITS = re.compile("[0-9]+")
_PLAIN = {".": re.compile(r"[0-9]+(\.[0-9]+)?"), ",": _DIGITS, None: _DIGITS}
_MARK_NAMES = {".": "point", ",": "comma"}
_NOTHING = {"", "-", "\u2013", "\u2014"}


class Numbers:
    """Reads a table's numbers all one way, which the unambiguous ones among `cells` settle."""

    def __init__(self, grid: Grid, cells: Iterable[Cell], reading: Reading) -> None:
        self._grid = grid
        self._mark = _evident_mark(cells) or reading.decimal_mark or grid.decimal_mark

    def optional(
        self, row: Row, column: int, *, least: float = 0, most: float = MAX_NUMBER
    ) -> float | None:
        cell = row.cell(column)
        if is_blank(cell):
            return None
        value = self._parsed(cell, row, column) if isinstance(cell, str) else cell
        if not least <= value <= most:
            self._refuse(row, column, f"must be from {least:,.0f} to {most:,.0f}")
        return value

    def _parsed(self, text: str, row: Row, column: int) -> float:
        if _PLAIN[self._mark].fullmatch(text):
            return float(text)
        readings = _readings(text)
        if not readings:
            formula = text.startswith("=")
            advice = (
                "calculate and save the workbook" if formula else "correct it, or leave it blank"
            )
            self._refuse(row, column, f"is not a number; {advice}")
        if self._mark:
            if self._mark not in readings:
                cause = f"does not fit the table's decimal {_MARK_NAMES[self._mark]}"
                self._refuse(row, column, f"{cause}; write all its numbers one way")
            return readings[self._mark]
        # Where commas separate cells, a point is the decimal mark.
        if len(set(readings.values())) > 1 and not (self._grid.separator == "," and "." in text):
            choices = " or ".join(f"{value:g}" for value in readings.values())
            self._refuse(row, column, f"could be {choices}; give --decimal point or comma")
        return next(iter(readings.values()))

    def _refuse(self, row: Row, column: int, complaint: str) -> NoReturn:
        place = self._grid.place(row, column)
        raise UnusableInputError(f"{place}: {quoted(row.text(column))} {complaint}")


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(_readings(cell))


def is_blank(cell: Cell) -> bool:
    return cell in _NOTHING


def _readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark that it fits."""
    text = unicodedata.normalize("NFKC", text).replace("\u2212", "-")
    return {
        mark: float(re.sub(f"[{_GROUPING[mark]}]", "", text).replace(mark, "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(text)
    }


def _evident_mark(cells: Iterable[Cell]) -> str | None:
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit() and len(marks := _readings(cell)) == 1:
            return next(iter(marks))
    return None
