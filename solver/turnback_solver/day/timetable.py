"""A day as the search holds it: each band's pattern, limits and phases, and any extra trips."""

from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import OUTBOUND, SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Floats, Records
from turnback_solver.day.depots import depot_seconds
from turnback_solver.day.model import DayModel
from turnback_solver.day.patterns import HourOfTrips, Pattern
from turnback_solver.day.routes import Family
from turnback_solver.day.trips import EXTRA, sign_of

Part = tuple[Records, Floats]


class Span(NamedTuple):
    """A band in one direction. Its times are those at the busiest section."""

    pattern: Pattern
    # The pattern's trips run this much later.
    phase: int
    start: int
    end: int


class Extra(NamedTuple):
    """A copy of one of its band's trips, at another time."""

    pattern: Pattern
    trip: int
    seconds: int


class Way(NamedTuple):
    """One direction's service."""

    spans: tuple[Span, ...]
    extras: tuple[Extra, ...] = ()


# Outbound and inbound. Their bands share patterns and limits, but each opens and closes by itself.
Day = tuple[Way, ...]


def family_of(day: Day) -> Family:
    return frozenset().union(*(span.pattern.family for span in day[OUTBOUND].spans))


class TripLister:
    """Lists a direction's trips, and remembers the bands that it has lately listed."""

    def __init__(self, model: DayModel) -> None:
        # No time can come before midnight, not even that of the run from the depot.
        self._earliest = 2 * depot_seconds(model).max()
        self._of_span = lru_cache(96)(partial(_list_span, self._earliest))

    def parts(self, way: Way, direction: int) -> Iterator[Part]:
        for number, span in enumerate(way.spans):
            yield self._of_span(span, direction, number)
        for number, extra in enumerate(way.extras, len(way.spans)):
            hour, own = extra.pattern.hours[direction], slice(extra.trip, extra.trip + 1)
            records = hour.records[own].copy()
            records["role"], records["group"] = EXTRA, number
            delay = extra.seconds - hour.band_seconds[extra.trip]
            yield _in_time(
                self._earliest, records, hour.times[own] + sign_of(direction) * delay, direction
            )


def _list_span(earliest: float, span: Span, direction: int, number: int) -> Part:
    hour: HourOfTrips = span.pattern.hours[direction]
    numbers = np.arange(*(hour.first_from(each - span.phase) for each in span[2:]))
    hours, indices = np.divmod(numbers, max(1, len(hour.records)))
    records = hour.records[indices]
    records["group"] = number
    delays = sign_of(direction) * (span.phase + SECONDS_PER_HOUR * hours)
    return _in_time(earliest, records, hour.times[indices] + delays[:, None], direction)


def _in_time(earliest: float, records: Records, times: Floats, direction: int) -> Part:
    events = 2 * records["first"] if direction == OUTBOUND else 2 * records["last"] + 1
    kept = sign_of(direction) * times[np.arange(len(times)), events] >= earliest
    return (records, times) if kept.all() else (records[kept], times[kept])
