"""An open table, of any format and size."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from turnback_service.files.importing.tables.grid import MAX_CELLS, Cell, Grid, Row, filled_rows

# The first rows, from which a table's layout is told.
HEAD_ROWS = 1000


@dataclass(frozen=True)
class Table:
    """`lines` reads it from the top, blank rows included. `frame` is a grid without its rows."""

    frame: Grid
    lines: Callable[[], Iterable[Sequence[Cell]]]
    first_number: int = 1
    most_cells: float = MAX_CELLS

    @cached_property
    def head(self) -> Grid:
        return self._grid(HEAD_ROWS)

    def whole(self) -> Grid:
        return self._grid(None)

    def _grid(self, most_rows: int | None) -> Grid:
        rows = filled_rows(self.frame.path, self.lines(), most_rows, self.most_cells)
        numbered = [Row(row.number - 1 + self.first_number, row.cells) for row in rows]
        return replace(self.frame, rows=numbered)
