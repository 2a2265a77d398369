"""Tables in memory, as the grids of cells that the importer reads from files."""

import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np

from turnback_service.files.importing.names import folded
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.stations.columns import station_role
from turnback_service.files.importing.tables.grid import Cell, Grid, Row
from turnback_service.files.importing.tables.table import Table
from turnback_service.library.arguments import refuse
from turnback_solver.service_api import quoted

_HEADINGS_ROW = -1


@dataclass(frozen=True)
class _MemoryGrid(Grid):
    """Counts rows from 0, as `iloc` does, and calls a column by its heading."""

    def place(self, row: Row, column: int | None = None) -> str:
        parts = [] if row.number == _HEADINGS_ROW else [f"row {row.number}"]
        if column is not None:
            parts.append(f"column {quoted(self.rows[0].text(column))}")
        return f"{self.path} {', '.join(parts)}".rstrip()


def station_grid(table: Any, argument: str) -> Grid:
    if _is_records(table):
        return _table(argument, _record_rows(table)).whole()
    if not _is_frame(table):
        wanted = "a DataFrame, a list of dicts or a file's name"
        refuse(argument, f"must be {wanted}, not a {type(table).__name__}")
    roles = {station_role(folded(str(heading))) for heading in table.columns}
    if any(table.index.names):
        index = [name for name in table.index.names if name not in table.columns]
        table = table.reset_index(index) if index else table
    elif not (_has_row_numbers(table) or roles & {"id", "name"}):
        table = table.reset_index(names="station")
    return _table(argument, _frame_rows(table)).whole()


def demand_table(table: Any, station_ids: Sequence[str], reading: Reading) -> Table:
    if _is_records(table):
        return _table("demand", _record_rows(table))
    if hasattr(table, "to_frame"):
        table = _series_as_frame(table)
    if not _is_frame(table) or _is_unlabelled(table, station_ids):
        reading.assume("The rows and columns of demand are in the order of the stations.")
        return _table("demand", _matrix_rows(table, station_ids))
    if table.index.nlevels > 1:
        table = table.reset_index(allow_duplicates=True)
    elif not _has_row_numbers(table) or _texts(table.index) & _texts(table.columns):
        # The names of the axes make the corner, which says whether origins are rows or columns.
        corner = " \\ ".join(str(axis.name) for axis in table.axes if axis.name)
        table = table.reset_index(names=corner, allow_duplicates=True)
    elif len(table) == len(table.columns) and _texts(table.columns) <= set(station_ids):
        refuse("demand", "has stations as its columns but not as its rows; set its index to them")
    return _table("demand", _frame_rows(table))


def _series_as_frame(series: Any) -> Any:
    """`groupby` gives a Series whose levels have names, and `stack` often one without."""
    index = series.index
    is_stacked = index.nlevels == 2 and not all(index.names) and index.is_unique
    return series.unstack() if is_stacked else series.to_frame("trips")


def _is_frame(table: Any) -> bool:
    return hasattr(table, "itertuples")


def _is_records(table: Any) -> bool:
    return isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table)


def _has_row_numbers(frame: Any) -> bool:
    return frame.index.name is None and frame.index.dtype.kind in "iu"


def _is_unlabelled(frame: Any, station_ids: Sequence[str]) -> bool:
    """pandas labels a bare matrix 0, 1, 2 and so on. Those may also be the stations' ids."""
    counted = all(list(axis) == list(range(len(axis))) for axis in frame.axes)
    return counted and not _texts(frame.columns) <= set(station_ids)


def _texts(labels: Iterable[Any]) -> set[str]:
    return set(Row(0, [_cell(label) for label in labels]).texts())


def _record_rows(records: Sequence[Mapping[Any, Any]]) -> list[list[Any]]:
    headings = list(dict.fromkeys(key for record in records for key in record))
    return [headings, *([record.get(key) for key in headings] for record in records)]


def _frame_rows(frame: Any) -> list[list[Any]]:
    filled = frame.astype(object).where(frame.notna(), None)
    return [list(frame.columns), *map(list, filled.itertuples(index=False, name=None))]


def _matrix_rows(matrix: Any, station_ids: Sequence[str]) -> list[list[Any]]:
    cells, count = np.asarray(matrix, dtype=object), len(station_ids)
    if not cells.shape:
        wanted = "a matrix, a DataFrame, a list of dicts or a file's name"
        refuse("demand", f"must be {wanted}, not a {type(matrix).__name__}")
    if cells.shape != (count, count):
        refuse(
            "demand",
            f"has the shape {cells.shape}, but {count} stations need ({count}, {count}); "
            "give each a row and a column, or label them in a DataFrame",
        )
    rows = ([id_, *row] for id_, row in zip(station_ids, cells, strict=True))
    return [["", *station_ids], *rows]


def _table(name: str, rows: Sequence[Iterable[Any]]) -> Table:
    def lines() -> Iterator[list[Cell]]:
        return ([_cell(value) for value in row] for row in rows)

    # The limit on cells guards against files that swell. This table is in memory already.
    return Table(_MemoryGrid(Path(name)), lines, _HEADINGS_ROW, most_cells=np.inf)


def _cell(value: Any) -> Cell:
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes:.0f}:{seconds:06.3f}"
    # Whole numbers go as text, so that a long id loses no digit.
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return "" if np.isnan(number := float(value)) else number
    return "" if value is None else str(value)
