"""The columns of a table of stations or of sections, as values."""

import re

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import folded
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.stations.columns import (
    LINK_ENDS,
    link_role,
    station_role,
    unit_of_heading,
    unit_size,
)
from turnback_service.files.importing.tables.grid import Cell, Grid, Row
from turnback_service.files.importing.tables.headings import (
    check_renamings,
    check_width,
    likeliest_header,
)
from turnback_service.files.importing.tables.margins import is_total, rows_below
from turnback_service.files.importing.tables.numbers import Numbers
from turnback_service.files.importing.wording import named
from turnback_solver.service_api import MAX_STATIONS, quoted

# Each with the headings to offer if its unit is not known.
_MEASURES = {
    "distance": ("distance_km", "distance_m"),
    "run time": ("run_s", "run_min"),
    "stop time": ("stop_s", "stop_min"),
}
_NUMERIC_ROLES = (*_MEASURES, "latitude", "longitude")
_WITH_UNIT = re.compile(r"([\d.,][\d.,' ]*?) ?([^\W\d]+)\.? ?")
_YES = {"yes", "y", "true", "t", "1", "x", "✓", "ja", "oui", "si", "sí", "wahr", "vrai", "是"}
_NO = {"no", "n", "false", "f", "0", "", "-", "nein", "non", "falsch", "faux", "否"}
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):([0-5]\d(?:\.\d+)?)")


class StationTable:
    """Each method gives a value for every row, even if the table has no such column."""

    def __init__(self, grid: Grid, reading: Reading, *, is_outline: bool = False) -> None:
        """The outline of another line needs no distances, nor the columns that --column names."""
        self.grid = grid
        self.header = likeliest_header(grid, station_role, reading)
        self.has_links = False
        if "name" not in self.header.columns:
            links = likeliest_header(grid, link_role, reading)
            self.has_links = set(LINK_ENDS) <= links.columns.keys()
            self.header = links if self.has_links else self.header
        self._columns = self.header.columns
        if not is_outline:
            check_renamings(grid, self.header, station_role, reading)
        self._require({"id", "name", *LINK_ENDS}, "station")
        if self.has_links or not is_outline:
            self._require({"distance"}, "km")
        rows = list(rows_below(grid, self.header.row, reading))
        self._units = self._stated_units(rows[0]) if rows else {}
        self.rows = self._checked(rows[bool(self._units) :], reading)
        numeric = [self._columns[role] for role in _NUMERIC_ROLES if role in self._columns]
        cells = (part for row in self.rows for at in numeric for part, _ in _parts(row.cell(at)))
        self._numbers = Numbers(grid, cells, reading)
        if unread := self.header.unread():
            reading.assume(f"These columns of {grid.path.name} do not matter: {named(unread)}.")

    def place(self, index: int, role: str | None = None) -> str:
        return self.grid.place(self.rows[index], self._columns.get(role or ""))

    def texts(self, role: str) -> list[str]:
        column = self._columns.get(role)
        return ["" if column is None else row.text(column) for row in self.rows]

    def flags(self, role: str) -> list[bool]:
        texts = self.texts(role)
        for index, text in enumerate(texts):
            if text.casefold() not in _YES | _NO:
                place = self.place(index, role)
                raise UnusableInputError(f"{place}: {quoted(text)} must be yes or no")
        return [text.casefold() in _YES for text in texts]

    def degrees(self, role: str, most: float) -> list[float | None]:
        if (column := self._columns.get(role)) is None:
            return [None] * len(self.rows)
        return [self._numbers.optional(row, column, least=-most, most=most) for row in self.rows]

    def kilometres(self) -> list[float | None]:
        return [self._measure(row, "distance") for row in self.rows]

    def seconds(self, role: str) -> list[float | None]:
        return [self._measure(row, role) if role in self._columns else None for row in self.rows]

    def _measure(self, row: Row, role: str) -> float | None:
        """A unit in the cell, as in "2 min 30 s", goes before that of the column."""
        column = self._columns[role]
        if role != "distance" and (clock := _CLOCK.fullmatch(row.text(column))):
            return int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3])
        parts = [(figure, unit_size(role, unit)) for figure, unit in _parts(row.cell(column))]
        if not all(size for _, size in parts):
            value = self._numbers.optional(row, column)
            return value and value * self._unit(role)
        rows = ((row._replace(cells=[figure] * (column + 1)), size) for figure, size in parts)
        return sum((self._numbers.optional(each, column) or 0) * (size or 1) for each, size in rows)

    def _unit(self, role: str) -> float:
        if unit := self._units.get(role) or unit_of_heading(role, self.header.headings[role]):
            return unit
        column = self._columns[role]
        heading = quoted(self.header.row.text(column))
        suggestions = " or ".join(f"--column {ours}={heading}" for ours in _MEASURES[role])
        place = self.grid.place(self.header.row, column)
        raise UnusableInputError(f"{place}: {heading} has no unit; give {suggestions}")

    def _stated_units(self, row: Row) -> dict[str, float]:
        """By role, if this is a row of units."""
        texts = {role: row.text(self._columns[role]) for role in _MEASURES if role in self._columns}
        units = {r: size for r, text in texts.items() if (size := unit_size(r, folded(text)))}
        if re.search(r"\d", "".join(texts.values())):
            return {}
        for role, size in units.items():
            if unit_of_heading(role, self.header.headings[role]) not in (None, size):
                raise UnusableInputError(
                    f"{self.grid.place(row, self._columns[role])}: {quoted(texts[role])} is not "
                    "the unit that the heading has; correct one of them"
                )
        return units

    def _require(self, roles: set[str], heading: str) -> None:
        if not roles & self._columns.keys():
            raise UnusableInputError(
                f"{self.grid.place(self.header.row)}: has no {quoted(heading)} column among "
                f"{named(self.header.row.texts())}; name it with --column {heading}=HEADING"
                + self.grid.sheet_hint("--stations-sheet")
            )

    def _checked(self, rows: list[Row], reading: Reading) -> list[Row]:
        if rows and is_total(label := next(filter(None, rows[-1].texts()))):
            reading.assume(f"The row {quoted(label)} of {self.grid.path.name} is not a station.")
            rows.pop()
        # Sections may be listed both ways.
        least, most = (1, 4 * MAX_STATIONS) if self.has_links else (2, MAX_STATIONS)
        if not least <= len(rows) <= most:
            raise UnusableInputError(
                f"{self.grid.path}: a line has 2 to {MAX_STATIONS} stations, not {len(rows):,}"
            )
        for row in rows:
            check_width(self.grid, self.header.row, row)
        return rows


def _parts(cell: Cell) -> list[tuple[Cell, str]]:
    """Its figures, each with the folded unit after it."""
    if isinstance(cell, str) and cell and not _WITH_UNIT.sub("", cell):
        return [(figure, folded(unit)) for figure, unit in _WITH_UNIT.findall(cell)]
    return [(cell, "")]
