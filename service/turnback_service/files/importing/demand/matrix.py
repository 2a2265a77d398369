"""Demand with stations down the side and along the top."""

import math
from collections.abc import Iterable, Sequence

from turnback_service.files.importing.demand.counts import Count, DemandSource, Label
from turnback_service.files.importing.demand.orientation import origins_are_columns
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import StationFinder, folded
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables.grid import Cell, Grid, Row
from turnback_service.files.importing.tables.margins import MAX_TITLE_ROWS, is_total, rows_below
from turnback_service.files.importing.tables.numbers import Numbers, is_blank, is_number
from turnback_service.files.importing.tables.table import Table
from turnback_service.files.importing.wording import listed, named
from turnback_solver.service_api import quoted

_MOST_LABEL_COLUMNS = 4
# Totals and their parts are often rounded apart.
_ROUNDING = 0.01


def matrix_counts(
    table: Table, source: DemandSource, finder: StationFinder, reading: Reading
) -> list[Count]:
    header, side = _corner(table.head, finder)
    grid = table.whole()
    body = rows_below(grid, header, reading)
    header = _aligned(grid, header, side, body, reading)
    labels = [*header.texts()[side + 1 :], *(row.text(side) for row in body)]
    totals = {label: None for label in labels if is_total(label) and not finder.candidates(label)}
    if totals:
        reading.assume(f"These are totals in {grid.path.name}, not stations: {named(totals)}.")
    rows = [row for row in body if row.text(side) not in totals]
    width = max(len(row.cells) for row in (header, *rows))
    columns = [column for column in range(side + 1, width) if header.text(column) not in totals]
    rows, columns = _without_remarks(grid, header, side, rows, columns, finder, reading)
    _check_rows_differ(grid, rows, side)
    _check_columns_differ(grid, header, columns)
    _note_gaps(grid, header, side, rows, columns, finder, reading)
    numbers = Numbers(grid, (row.cell(column) for row in rows for column in columns), reading)
    rows, columns = _without_sums(grid, header, side, rows, columns, numbers, reading)
    tops = {column: Label(header.text(column), grid.place(header, column)) for column in columns}
    counts = []
    for row in rows:
        left = Label(row.text(side), grid.place(row))
        for column, top in tops.items():
            if (trips := numbers.optional(row, column)) is None:
                continue
            if not (left.text and top.text):
                raise UnusableInputError(
                    f"{grid.place(row, column)}: {quoted(row.text(column))} has no station "
                    f'{"above" if left.text else "beside"} it; name one, or write "Total" there'
                )
            counts.append(Count(left, top, trips))
    if origins_are_columns(grid, header, side, source, reading):
        return [count.reversed() for count in counts]
    return counts


def _corner(grid: Grid, finder: StationFinder) -> tuple[Row, int]:
    """The row and the column that have the most labels in common, or most stations each."""

    def keys(texts: Sequence[str]) -> set[str]:
        return {_key(text, finder) for text in texts if text}

    best, corner = 1, None
    for index, row in enumerate(grid.rows[:MAX_TITLE_ROWS]):
        below = grid.rows[index + 1 : index + 1000]
        for side in reversed(range(_MOST_LABEL_COLUMNS)):
            top, left = keys(row.texts()[side + 1 :]), keys([each.text(side) for each in below])
            score = max(len(top & left), min(len(top & finder.ids), len(left & finder.ids)))
            if score > best:
                best, corner = score, (row, side)
    if corner is None:
        raise UnusableInputError(
            f"{grid.path}: is neither a matrix, with the same stations down the side and along the "
            'top, nor a table headed "origin", "destination" and "trips"; '
            "name other headings as in --column origin=HEADING" + grid.sheet_hint("--sheet")
        )
    return corner


def _key(label: str, finder: StationFinder) -> str:
    """The same for two labels of one station."""
    return min(finder.candidates(label), default=folded(label))


def _aligned(grid: Grid, header: Row, side: int, body: Sequence[Row], reading: Reading) -> Row:
    """R writes no cell for the corner, which puts every heading one column to the left."""
    labels = [row.text(side) for row in body]
    corner = header.text(side)
    if not corner or corner not in labels or corner in header.texts()[side + 1 :]:
        return header
    if not set(header.texts()[side:]) <= set(labels):
        return header
    # With fewer cells than headings, the corner may merely have been given a station's name.
    if all(len(row.cells) <= len(header.cells) for row in body) and is_number(corner):
        return header
    reading.assume(
        f"{grid.path.name} has no corner cell, so {quoted(corner)} heads its first column."
    )
    return Row(header.number, [*header.cells[:side], "", *header.cells[side:]])


def _without_remarks(
    grid: Grid,
    header: Row,
    side: int,
    rows: Sequence[Row],
    columns: Sequence[int],
    finder: StationFinder,
    reading: Reading,
) -> tuple[list[Row], list[int]]:
    """Text in a station's own row or column is left in, to be refused."""
    tops, lefts = set(header.texts()[side + 1 :]), {row.text(side) for row in rows}

    def is_remark(label: str, opposite: set[str], cells: Iterable[Cell]) -> bool:
        if label and (label in opposite or finder.candidates(label)):
            return False
        kinds = [is_number(cell) for cell in cells if not is_blank(cell)]
        return 2 * sum(kinds) < len(kinds)

    noted = [
        at for at in columns if is_remark(header.text(at), lefts, (row.cell(at) for row in rows))
    ]
    columns = [at for at in columns if at not in noted]
    notes = [row for row in rows if is_remark(row.text(side), tops, map(row.cell, columns))]
    for kind, names in (
        ("columns", [header.text(at) or grid.letters(at) for at in noted]),
        ("rows", [row.text(side) or str(row.number) for row in notes]),
    ):
        if names:
            reading.assume(
                f"These {kind} of {grid.path.name} hold text, and are skipped: {named(names)}."
            )
    return [row for row in rows if row not in notes], columns


def _without_sums(
    grid: Grid,
    header: Row,
    side: int,
    rows: list[Row],
    columns: list[int],
    numbers: Numbers,
    reading: Reading,
) -> tuple[list[Row], list[int]]:
    """A column or a row that has no label, and is the sum of those that have one."""

    def is_sum(total: tuple[Row, int], parts: Iterable[tuple[Row, int]]) -> bool:
        added = sum(numbers.optional(*cell) or 0 for cell in parts)
        return math.isclose(numbers.optional(*total) or 0, added, rel_tol=_ROUNDING)

    named_rows = [row for row in rows if row.text(side)]
    named_columns = [at for at in columns if header.text(at)]
    sums = [
        at
        for at in set(columns) - set(named_columns)
        if all(is_sum((row, at), ((row, c) for c in named_columns)) for row in named_rows)
    ]
    sum_rows = [
        row
        for row in rows
        if not row.text(side)
        and all(is_sum((row, at), ((r, at) for r in named_rows)) for at in named_columns)
    ]
    if places := [f"column {grid.letters(at)}" for at in sorted(sums)] + [
        f"row {row.number}" for row in sum_rows
    ]:
        reading.assume(f"These hold the sums of the others in {grid.path.name}: {listed(places)}.")
    return [row for row in rows if row not in sum_rows], [at for at in columns if at not in sums]


def _note_gaps(
    grid: Grid,
    header: Row,
    side: int,
    rows: Sequence[Row],
    columns: Sequence[int],
    finder: StationFinder,
    reading: Reading,
) -> None:
    """A file that was cut short loses its last rows or columns, or the end of a row."""
    tops = {_key(text, finder): text for at in columns if (text := header.text(at))}
    lefts = {_key(text, finder): text for row in rows if (text := row.text(side))}
    for ours, theirs, gap in (
        (tops, lefts, "column but no row"),
        (lefts, tops, "row but no column"),
    ):
        if lone := [label for key, label in ours.items() if key not in theirs]:
            reading.assume(
                f"In {grid.path.name}, {named(lone)} {'has' if len(lone) == 1 else 'have'} "
                f"a {gap}, so the trips there are taken for none. Is the file cut short?"
            )

    def is_full(row: Row) -> bool:
        own = _key(row.text(side), finder)
        empty = (at for at in columns if row.cell(at) == "" and header.text(at))
        return all(_key(header.text(at), finder) == own for at in empty)

    if len(rows) > 2 and not is_full(rows[-1]) and all(map(is_full, rows[:-1])):
        reading.assume(
            f"Only the last row of {grid.path.name}, {quoted(rows[-1].text(side))}, has blanks, "
            "which are taken for no trips. Is the file cut short?"
        )


def _check_columns_differ(grid: Grid, header: Row, columns: Sequence[int]) -> None:
    first_columns: dict[str, int] = {}
    for column in columns:
        label = header.text(column)
        if label and first_columns.setdefault(label, column) != column:
            raise UnusableInputError(
                f"{grid.place(header, column)}: {quoted(label)} is also in column "
                f"{grid.letters(first_columns[label])}; keep one matrix to a sheet, with one "
                "column for each station"
            )


def _check_rows_differ(grid: Grid, rows: Sequence[Row], side: int) -> None:
    """A label that comes twice down the side is the sign of a second matrix below the first."""
    first_rows: dict[str, int] = {}
    for row in rows:
        label = row.text(side)
        if label and first_rows.setdefault(label, row.number) != row.number:
            raise UnusableInputError(
                f"{grid.place(row)}: {quoted(label)} is also in row {first_rows[label]}; "
                "keep one matrix to a sheet, with one row for each station"
            )
