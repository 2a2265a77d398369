"""Demand with a row for each pair of stations, and perhaps for each day and hour."""

import re
from collections.abc import Sequence
from dataclasses import replace

from turnback_service.files.importing.demand.counts import DemandSource, Matrix
from turnback_service.files.importing.demand.fields import PERIOD_HEADING, Fields, is_time
from turnback_service.files.importing.demand.period_columns import COLUMNS, period_columns
from turnback_service.files.importing.demand.selection import Selection
from turnback_service.files.importing.demand.sums import matrices_of
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import StationFinder, folded, words_of
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables.grid import Grid, Row
from turnback_service.files.importing.tables.headings import Header, check_renamings
from turnback_service.files.importing.tables.margins import is_total
from turnback_service.files.importing.tables.numbers import is_number
from turnback_service.files.importing.tables.records import (
    Column,
    Records,
    records_below,
)
from turnback_service.files.importing.tables.table import Table
from turnback_service.files.importing.wording import named
from turnback_solver.service_api import quoted

_PLACE = r"(station|stn|stop|zone)"
_SUFFIX = rf"{_PLACE}?(id|code|name)?"
_PATTERNS = {
    "origin": rf"(origin|orig|from|entry|o){_SUFFIX}|(ent|start|source|boarding){_PLACE}{_SUFFIX}"
    r"|von|origen|origine|起点站?",
    "destination": rf"(destination|dest|to|exit|d){_SUFFIX}|(ext|end|alighting){_PLACE}{_SUFFIX}"
    r"|nach|destino|终点站?",
    "trips": r"(trips|passengers|pax|riders|ridership|journeys|demand|flow|count|volume)"
    r"(perhour|h)?|客流量?",
}
_TRIP_WORDS = re.compile(
    r"\b(trips|passengers|pax|riders|ridership|journeys|fahrgaste|viajes)\b"
    r"|(trip|rider|passenger) ?count"
)
_ENDS = ("origin", "destination")


def pair_role(heading: str) -> str | None:
    return next((role for role, form in _PATTERNS.items() if re.fullmatch(form, heading)), None)


def demand_role(heading: str) -> str | None:
    return "period" if re.fullmatch(PERIOD_HEADING, heading) else pair_role(heading)


def is_long_table(header: Header, finder: StationFinder) -> bool:
    """A matrix may have "From" and "To" in its corner, or stations that are called O and D."""
    stations = sum(bool(finder.candidates(text)) for text in header.row.texts())
    return set(_ENDS) <= header.columns.keys() and stations < 2


def long_table_counts(
    table: Table, header: Header, source: DemandSource, finder: StationFinder, reading: Reading
) -> list[Matrix]:
    grid, choice = table.head, source.choice
    check_renamings(grid, header, demand_role, reading)
    units = None if choice.count_rows else _row_of_units(grid, header, finder)
    is_wide = choice.by_period == COLUMNS and COLUMNS not in map(folded, header.row.texts())
    if is_wide or choice.count_rows:
        header = replace(header, columns={role: header.columns[role] for role in _ENDS})
    elif "trips" not in header.columns:
        header = with_trips(grid, header, reading)
    columns, records = records_below(table, header.row, reading)
    if units:
        reading.assume(f"Row {units.number} of {grid.path.name} holds units, not trips.")
        records = replace(records, rows=records.rows[1:])
    records = _without_totals(records, columns, grid, header, finder, reading)
    if not records:
        raise UnusableInputError(f"{grid.place(header.row)}: has no trips below these headings")
    fields = Fields(columns, records, grid, header, reading)
    choice = replace(choice, by_period=None) if is_wide else choice
    selection = Selection(records, grid, fields, choice, reading)
    wide = period_columns(selection, source) if is_wide else {}
    return matrices_of(selection, wide, columns, header, units, source, reading)


def _row_of_units(grid: Grid, header: Header, finder: StationFinder) -> Row | None:
    """The first below the headings, if it has neither a station nor a figure."""
    row = next((row for row in grid.rows if row.number > header.row.number), None)
    if row is None or row.cells == header.row.cells or re.search(r"[\d=#]", "".join(row.texts())):
        return None
    return None if any(finder.candidates(text) for text in row.texts() if text) else row


def with_trips(grid: Grid, header: Header, reading: Reading) -> Header:
    """A heading may say more than ours do, as "Riders, average weekday" does."""
    rows, headings = (
        [row for row in grid.rows if row.number > header.row.number],
        header.row.texts(),
    )
    columns = [
        column
        for column, text in enumerate(headings)
        if _TRIP_WORDS.search(" ".join(words_of(text)))
        and any(is_number(row.cell(column)) for row in rows)
    ]
    if len(columns) != 1:
        has_periods = any(is_time(text) or text.isdecimal() for text in headings)
        raise UnusableInputError(
            f'{grid.place(header.row)}: has no "trips" column among {named(headings)}; '
            "name it with --column trips=HEADING, or give --count-rows if each row is one trip"
            + f", or --by-period {COLUMNS} if each column is a period"
            * has_periods
        )
    heading = quoted(headings[columns[0]])
    reading.assume(f"The trips in {grid.path.name} are the column {heading} (see --column).")
    return replace(header, columns={**header.columns, "trips": columns[0]})


def _without_totals(
    records: Records,
    columns: Sequence[Column],
    grid: Grid,
    header: Header,
    finder: StationFinder,
    reading: Reading,
) -> Records:
    before = len(records)
    origins, destinations = (columns[header.columns[role]] for role in _ENDS)
    for column in (origins, destinations):
        labels = set(records.values(column))
        if totals := {text for text in labels if is_total(text) and not finder.candidates(text)}:
            records = records.keeping(column, labels - totals)
    # "Total" may also stand in a first column of dates, with no station beside it.
    unplaced = records.keeping(origins, {""})
    if unplaced and all(map(is_total, unplaced.values(columns[0]))):
        records = records.keeping(origins, set(records.values(origins)) - {""})
    if left_out := before - len(records):
        reading.assume(f"Rows of totals in {grid.path.name} are left out: {left_out:,}.")
    return records
