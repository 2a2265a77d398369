"""Adds up the chosen rows of a long table, for an hour or for each period."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from turnback_service.files.importing.demand.counts import Count, DemandSource, Label, Matrix
from turnback_service.files.importing.demand.explaining import check_explained, check_no_subtotals
from turnback_service.files.importing.demand.fields import Field
from turnback_service.files.importing.demand.periods import day_of
from turnback_service.files.importing.demand.selection import Selection
from turnback_service.files.importing.demand.timing import hours_of, periods_of
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import folded
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables.grid import Row
from turnback_service.files.importing.tables.headings import Header
from turnback_service.files.importing.tables.moments import Span
from turnback_service.files.importing.tables.numbers import Numbers
from turnback_service.files.importing.tables.records import (
    Array,
    Column,
    Group,
)
from turnback_service.files.importing.wording import times_of
from turnback_solver.service_api import quoted

_RATE = re.compile(r"\w+?(perhour|perh|anhour)|(trips|passengers|pax|riders|flow)h")
_RATE_UNIT = re.compile(r"(/ ?|per )h(ou)?r?\b", re.IGNORECASE)
_ENDS = ("origin", "destination")


def matrices_of(
    selection: Selection,
    wide: Mapping[Field, Span],
    columns: Sequence[Column],
    header: Header,
    units: Row | None,
    source: DemandSource,
    reading: Reading,
) -> list[Matrix]:
    """`wide` has the columns of trips, if there is one for each period."""
    grid, records = selection.grid, selection.everything
    counted = [each.column.position for each in wide] or [
        at for role, at in header.columns.items() if role == "trips"
    ]
    numbers = Numbers(grid, (cell for at in counted for cell in columns[at].cells), reading)
    are_single_trips = not wide and all(records.values(columns[at]) == ["1"] for at in counted)
    check_explained(selection, list(wide), reading, are_single_trips)

    # By the name of each period: its span, and its trips by pair.
    spans = {field.name: span for field, span in wide.items()}
    sums = _Sums(selection)
    groups = {} if counted else sums.by_period(np.ones(len(selection.records)), "")
    for at in counted:
        trips = selection.records.numbers(columns[at], numbers)
        groups |= sums.by_period(trips, header.row.text(at) if wide else "")
    heading, unit = (row.text(counted[0]) if row and counted else "" for row in (header.row, units))
    are_rates = bool(_RATE.fullmatch(folded(heading)) or _RATE_UNIT.search(unit))
    if selection.by_period:
        spans = periods_of(selection, selection.by_period, source)
    if not spans:
        hours = hours_of(selection, source, heading, are_rates=are_rates)
        return [Matrix(sums.counts(groups[""], 1, source), hours)]
    spans = day_of(spans, source.path, reading)
    name, first = next(iter(spans.items()))
    reading.assume(
        f"The period {quoted(name)} is {times_of(first)}, and so on (see --period-times)."
    )
    day: dict[Span, list[Group]] = {}
    for name, span in spans.items():
        day.setdefault(span, []).extend(groups[name])
    return [
        Matrix(sums.counts(each, span.hours if are_rates else 1, source), span.hours, span)
        for span, each in day.items()
    ]


class _Sums:
    """Adds up the chosen rows for each pair of stations."""

    def __init__(self, selection: Selection) -> None:
        self._selection = selection
        self._divisor = selection.divisor()
        self._labels: dict[str, Label] = {}

    def by_period(self, trips: Array, name: str) -> dict[str, list[Group]]:
        """`name` is that of the one period, if the rows do not say."""
        selection = self._selection
        check_no_subtotals(selection, trips)
        period = [selection.by_period.column] if selection.by_period else []
        groups: dict[str, list[Group]] = {}
        for each in selection.records.groups([*selection.fields.ends, *period], trips):
            groups.setdefault(each.texts[2] if period else name, []).append(each)
        return groups

    def counts(self, groups: Sequence[Group], factor: float, source: DemandSource) -> list[Count]:
        counts = [
            Count(self._label(each, 0), self._label(each, 1), each.total * factor / self._divisor)
            for each in groups
        ]
        return [count.reversed() for count in counts] if source.transpose else counts

    def _label(self, group: Group, end: int) -> Label:
        if (text := group.texts[end]) not in self._labels:
            place = self._selection.grid.place(Row(group.first_row, ()))
            if not text:
                raise UnusableInputError(
                    f"{place}: the {_ENDS[end]} is blank; fill it in, or delete the row if it is "
                    "a total"
                )
            self._labels[text] = Label(text, place)
        return self._labels[text]
