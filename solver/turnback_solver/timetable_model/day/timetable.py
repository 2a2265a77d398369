"""A day as the search holds it: each band's pattern, limits and phases, and any extra trips."""

from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Floats, Ints
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.timetable_model.day.model import DayModel
from turnback_solver.timetable_model.day.patterns import Pattern
from turnback_solver.timetable_model.dispatch import dispatch, empty_dispatching
from turnback_solver.timetable_model.hour.scoring import DISPATCH_ROUNDS
from turnback_solver.timetable_model.links import LEAST_REST_SECONDS
from turnback_solver.timetable_model.precedences import conflicts
from turnback_solver.timetable_model.pricing import linked
from turnback_solver.timetable_model.routes import Family
from turnback_solver.timetable_model.trips import EXTRA, NONE, THROUGH, Trips, joined, selected
from turnback_solver.timetable_model.violations import trains_gained
from turnback_solver.track import OUTBOUND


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


class OneWay(NamedTuple):
    """One direction's service."""

    spans: tuple[Span, ...]
    extras: tuple[Extra, ...] = ()


# Outbound and inbound. Their bands share patterns and limits, but each opens and closes by itself.
Day = tuple[OneWay, ...]


def family_of(day: Day) -> Family:
    return frozenset().union(*(span.pattern.family for span in day[OUTBOUND].spans))


class Part(NamedTuple):
    """Some of a pattern's trips one way, each so much later."""

    hour: Trips
    indices: Ints
    delays: Floats


def parts_of(model: DayModel, way: OneWay, direction: int) -> list[Part]:
    """One for each band, and then for each extra trip."""
    parts = []
    for span in way.spans:
        hour = span.pattern.hours[direction]
        numbers = np.arange(*(hour.first_from(each - span.phase) for each in span[2:]))
        hours, indices = np.divmod(numbers, max(1, len(hour.band_seconds)))
        parts.append(Part(hour.trips, indices, span.phase + float(SECONDS_PER_HOUR) * hours))
    for extra in way.extras:
        hour = extra.pattern.hours[direction]
        delay = extra.seconds - hour.band_seconds[extra.trip]
        parts.append(Part(hour.trips, np.array([extra.trip]), np.array([delay])))
    # No time can come before midnight, not even that of the run from the depot.
    earliest = 2 * model.depots.longest_seconds
    kept = (
        hour.times[2 * hour.records["first"][at]] + delays >= earliest for hour, at, delays in parts
    )
    return [
        Part(hour, at[own], delays[own])
        for (hour, at, delays), own in zip(parts, kept, strict=True)
    ]


def trains_moved(model: DayModel, way: OneWay, direction: int) -> Ints:
    """As `trains_gained` gives them."""
    parts = parts_of(model, way, direction)
    return sum((trains_gained(model, hour.records[at]) for hour, at, _ in parts), np.zeros(1, int))


def trips_and_faults(model: DayModel, way: OneWay, direction: int) -> tuple[Trips, int]:
    """Faults are conflicts, and circuits that cannot go straight on."""
    tables = [selected(*part) for part in parts_of(model, way, direction)]
    for extra in tables[len(way.spans) :]:
        extra.records["role"] = EXTRA
    faults = _faults(model, trips := joined(tables))
    # Here no phase may let two bands meet at both ends of a way, unless some trains are held.
    if faults and (model.track.ring or model.track.has_choice_of_way):
        held, others = joined(tables), trips.records["role"] == THROUGH
        space = empty_dispatching(model.limits, len(held.records), len(held.events))
        settled = dispatch(model.limits, held, space, DISPATCH_ROUNDS)
        # Each band keeps its cycle at the busiest section, and other lines' trains their times.
        if settled and (held.records["leaves"] == trips.records["leaves"])[others].all():
            before, after = (model.band_seconds(each, direction) for each in (trips, held))
            if np.array_equal(before, after):
                return held, _faults(model, held)
    return trips, faults


def _faults(model: DayModel, trips: Trips) -> int:
    links, records = linked(model, trips), trips.records
    followers, leaders = (
        trips.events["trip"][each] for each in conflicts(trips, links.precedences)
    )
    circuits, seams = (
        records["origin"] == records["destination"],
        model.limits.stations[records["origin"]],
    )
    goes_on = circuits & circuits[records["previous"]] & (records["previous"] != NONE)
    hold = links.layovers + 2 * seams["half_stop"] - seams["most_dwell"] - SECONDS_TOLERANCE
    held_up = (
        goes_on & (links.layovers < LEAST_REST_SECONDS) & ((hold > 0) | (records["runs_on"] == 0))
    )
    return len(np.unique(followers * len(records) + leaders)) + int(held_up.sum())
