"""The rows of a long table, held by column.

A column keeps each different cell once, and a small number for each row. So millions of rows fit
in memory, and whatever is worked out from a cell is worked out once.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice, zip_longest
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables.grid import Cell, Grid, Row, text_of, trimmed
from turnback_service.files.importing.tables.headings import check_width
from turnback_service.files.importing.tables.margins import MAX_TITLE_ROWS, without_footnotes
from turnback_service.files.importing.tables.moments import is_timestamp
from turnback_service.files.importing.tables.numbers import Numbers
from turnback_service.files.importing.tables.table import Table

Array = NDArray[Any]
_BATCH_ROWS = 500
_SECONDS = re.compile(r":(?<=:\d\d:)\d\d(?:[.,]\d+)?")


@dataclass(frozen=True, eq=False)
class Column:
    """`codes` has, for each row, the position of its cell in `cells`."""

    position: int
    cells: Sequence[Cell]
    codes: Array

    def mapped(self, change: Callable[[Cell], Cell]) -> "Column":
        cells = list(map(change, self.cells))
        if cells == self.cells:
            return self
        index: dict[Cell, int] = defaultdict(count().__next__)
        codes = _coded(cells, index)[self.codes]
        return Column(self.position, list(index), codes)

    def reworded(self, change: Callable[[str], str]) -> "Column":
        return self.mapped(lambda cell: change(text_of(cell)))


class Group(NamedTuple):
    """Rows that agree in some columns."""

    texts: tuple[str, ...]
    first_row: int
    row_count: int
    total: float


@dataclass(frozen=True)
class Records:
    """Some of a table's rows, by their positions in its columns. Position 0 is row `offset`."""

    rows: Array
    offset: int

    def __len__(self) -> int:
        return len(self.rows)

    def keeping(self, column: Column, texts: Container[str]) -> "Records":
        return Records(self.rows[_holds(column, texts)[column.codes[self.rows]]], self.offset)

    def values(self, column: Column) -> list[str]:
        """In the order of the file."""
        firsts = self._groups([column])[1]
        return [text_of(column.cells[code]) for code in column.codes[np.sort(firsts)].tolist()]

    def count(self, columns: Sequence[Column]) -> int:
        """How many combinations of values the rows have."""
        return len(self._groups(columns)[1])

    def follows(self, column: Column, keys: Sequence[Column]) -> bool:
        """Whether rows that agree in `keys` always agree in `column`."""
        return self.count([*keys, column]) == self.count(keys)

    def groups(self, columns: Sequence[Column], amounts: Array | None = None) -> list[Group]:
        """In the order of the file. `amounts` has one for each of these rows, and is added up."""
        ids, firsts = self._groups(columns)
        sizes = np.bincount(ids)
        totals = sizes if amounts is None else np.bincount(ids, amounts)
        order = firsts.argsort()
        firsts = firsts[order]
        texts = zip(
            *([text_of(each.cells[at]) for at in each.codes[firsts].tolist()] for each in columns),
            strict=True,
        )
        figures = (each.tolist() for each in (firsts + self.offset, sizes[order], totals[order]))
        return list(map(Group, texts, *figures))

    def numbers(self, column: Column, numbers: Numbers) -> Array:
        """One for each of these rows. A blank is 0."""
        values, firsts = np.zeros(len(column.cells)), np.sort(self._groups([column])[1])
        margin: list[Cell] = [""] * column.position
        for first, code in zip(firsts.tolist(), column.codes[firsts].tolist(), strict=True):
            row = Row(first + self.offset, [*margin, column.cells[code]])
            values[code] = numbers.optional(row, column.position) or 0
        return values[column.codes[self.rows]]

    def _groups(self, columns: Sequence[Column]) -> tuple[Array, Array]:
        """Each row's group, and each group's first row."""
        keys, size = np.zeros(len(self), np.int64), 1
        for column in columns:
            keys *= len(column.cells)
            keys += column.codes[self.rows]
            size *= len(column.cells)
            # Sorting is slow, so it waits until there are more possible keys than rows.
            if size > len(self):
                present, keys = np.unique(keys, return_inverse=True)
                size = len(present)
        never = np.iinfo(self.rows.dtype).max
        firsts = np.full(size, never, self.rows.dtype)
        np.minimum.at(firsts, keys, self.rows)
        is_present = firsts != never
        return (is_present.cumsum(dtype=np.int32) - 1)[keys], firsts[is_present]


def records_below(table: Table, header: Row, reading: Reading) -> tuple[list[Column], Records]:
    """Without blank rows, footnotes, or the headings repeated on a new page."""
    grid, offset = table.head, header.number + 1
    rows = [header] if grid.separator else [row for row in grid.rows if row.number >= header.number]
    width = max(len(row.cells) for row in (header, *rows))
    lines = islice(table.lines(), offset - table.first_number, None)
    columns, too_wide = _columns(lines, width, offset)
    blank = np.all([_holds(each, {""})[each.codes] for each in columns], axis=0)
    repeated = np.all([_holds(c, {header.text(c.position)})[c.codes] for c in columns], axis=0)
    body = np.flatnonzero(~(blank | repeated)).astype(np.int32)
    body = _above_footnotes(body, columns, offset, grid, reading)
    if too_wide and len(body) and too_wide.number <= body[-1] + offset:
        check_width(grid, header, too_wide)
    return columns, Records(body, offset)


def _columns(
    lines: Iterator[Sequence[Cell]], width: int, offset: int
) -> tuple[list[Column], Row | None]:
    """With the first row that has a cell beyond them."""
    indexes: list[dict[Cell, int]] = [defaultdict(count().__next__) for _ in range(width)]
    codes: list[list[Array]] = [[np.zeros(0, np.uint8)] for _ in range(width)]
    too_wide = None
    while batch := list(islice(lines, _BATCH_ROWS)):
        down = list(zip_longest(*batch, fillvalue=""))
        if not too_wide and any(map(any, down[width:])):
            rows = (Row(at, list(map(_tidied, cells))) for at, cells in enumerate(batch, offset))
            too_wide = next((row for row in rows if any(row.texts()[width:])), None)
        down += [("",) * len(batch)] * (width - len(down))
        for cells, index, parts in zip(down, indexes, codes, strict=False):
            parts.append(_coded(_to_the_minute(cells), index))
        offset += len(batch)
    columns = (
        Column(at, list(indexes.pop(0)), np.concatenate(codes.pop(0))) for at in range(width)
    )
    return [column.mapped(_tidied) for column in columns], too_wide


def _coded(cells: Iterable[Cell], index: dict[Cell, int]) -> Array:
    codes = np.fromiter(map(index.__getitem__, cells), np.uint32)
    return codes.astype(np.min_scalar_type(len(index)))


def _to_the_minute(cells: Sequence[Cell]) -> Sequence[Cell]:
    """A timestamp's seconds would make nearly every row differ."""
    if not is_timestamp(text_of(cells[0])):
        return cells
    return [_SECONDS.sub("", each) if isinstance(each, str) else each for each in cells]


def _tidied(cell: Cell) -> Cell:
    return trimmed(cell) if isinstance(cell, str) else cell


def _holds(column: Column, texts: Container[str]) -> Array:
    return np.array([text_of(cell) in texts for cell in column.cells], bool)


def _above_footnotes(
    body: Array, columns: Sequence[Column], offset: int, grid: Grid, reading: Reading
) -> Array:
    last = [
        Row(at + offset, [each.cells[each.codes[at]] for each in columns])
        for at in body[-MAX_TITLE_ROWS:].tolist()
    ]
    return body[: len(body) - len(last) + len(without_footnotes(last, grid, reading))]
