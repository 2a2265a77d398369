"""The table of trips, in which every timetable is held: a cycle, an hour, a day, or today's.

A trip has an *event* at each station of its path, and the events of all trips are numbered in one
list. Event `e` has two *moments*: its arrival `2 * e`, and its departure `2 * e + 1`.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from turnback_solver.compiled.arrays import Flags, Floats, Ints, Records
from turnback_solver.compiled.jit import inlined, kernel, subroutine
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.track import Track

NONE = -1
# A trip's role. An extra one is beside its band's cycle, and a through one is another line's.
REGULAR, EXTRA, EMPTY, THROUGH = range(4)
# When a train waits at a passing track for the next one to overtake it.
AS_TIMED, IF_FASTER, ALWAYS = range(3)

TRIP = np.dtype(
    [
        ("route", "i4"),
        # Each through route has a type of its own, numbered on from the problem's.
        ("train", "i4"),
        ("direction", "i4"),
        ("role", "i4"),
        # Its events, and their stations.
        ("first", "i4"),
        ("last", "i4"),
        ("origin", "i4"),
        ("destination", "i4"),
        # When it leaves its first station and reaches its last; and when it was asked to leave.
        ("leaves", "f8"),
        ("arrives", "f8"),
        ("earliest", "f8"),
        # The least slack that its train must have in turning back after it.
        ("least_slack", "f8"),
        # Set by `link_trips`: its train's trips before and after, how many periods before its own
        # the former runs, and whether this one goes straight on from that, as a circuit does.
        ("previous", "i4"),
        ("next", "i4"),
        ("cycles", "i4"),
        ("runs_on", "i4"),
        # For `dispatch`: unless 0, its route's trains an hour, whose intervals it keeps; and how
        # long after the repeated trip it runs.
        ("frequency", "i4"),
        ("repeat_seconds", "i4"),
        ("repeated_trip", "i8"),
    ]
)
EVENT = np.dtype(
    [
        ("trip", "i4"),
        ("station", "i4"),
        # To its next event. See `TrackLimits.ways`.
        ("way", "i4"),
        # For passengers. An empty run does not, though it may stand there.
        ("stops", "i2"),
        ("waits", "i2"),
    ]
)


class Trips(NamedTuple):
    records: Records
    events: Records
    # [moment]
    times: Floats
    # The seconds after which they all run again, or 0 if they run once.
    period: float


def empty_trips(trips: int, events: int, period: float = 0.0) -> Trips:
    return Trips(np.zeros(trips, TRIP), np.zeros(events, EVENT), np.zeros(2 * events), period)


def one_trip(
    track: Track, path: Sequence[int], direction: int, stops: Flags, times: Floats
) -> Trips:
    """`stops` and `times` go along its path, which is in the order of travel."""
    trip = empty_trips(1, len(path))._replace(times=np.ravel(times).astype(float))
    trip.events["station"], trip.events["stops"] = path, stops
    trip.events["way"] = [*(2 * at + direction for at in track.sections_along(path)), NONE]
    record = trip.records[0]
    record["direction"], record["last"] = direction, len(path) - 1
    record["origin"], record["destination"] = path[0], path[-1]
    record["leaves"], record["arrives"] = trip.times[1], trip.times[-2]
    return trip


def joined(tables: Sequence[Trips]) -> Trips:
    """One after another, with the first one's period. They must be linked anew."""
    # As plain integers, which numpy joins many times faster than records.
    records, events = (
        np.concatenate([getattr(table, part).view(np.int64) for table in tables]).view(kind)
        for part, kind in (("records", TRIP), ("events", EVENT))
    )
    counts = records["last"] - records["first"] + 1
    records["first"], records["last"] = counts.cumsum() - counts, counts.cumsum() - 1
    events["trip"] = np.arange(len(records)).repeat(counts)
    return Trips(records, events, np.concatenate([each.times for each in tables]), tables[0].period)


def selected(trips: Trips, indices: Ints, delays: Floats | float = 0, period: float = 0.0) -> Trips:
    """Those trips, each so much later. They must be linked anew."""
    chosen = trips.records[indices]
    table = empty_trips(len(chosen), int((chosen["last"] - chosen["first"] + 1).sum()), period)
    _copy_trips(trips, np.array(indices, np.int64), delays + np.zeros(len(chosen)), table)
    return table


@kernel
def _copy_trips(source: Trips, indices: Ints, delays: Floats, target: Trips) -> None:
    for slot in range(len(indices)):
        copy_trip(source, indices[slot], delays[slot], target, slot)


@subroutine
def copy_trip(source: Trips, index: int, delay: float, target: Trips, slot: int) -> None:
    """To a slot that follows those already filled."""
    target.records[slot] = source.records[index]
    trip = target.records[slot]
    shift = events_before(target, slot) - trip.first
    for event in range(trip.first, trip.last + 1):
        target.events[event + shift] = source.events[event]
        target.events[event + shift].trip = slot
        for moment in range(2 * event, 2 * event + 2):
            target.times[moment + 2 * shift] = source.times[moment] + delay
    trip.first, trip.last = trip.first + shift, trip.last + shift
    trip.leaves, trip.arrives = trip.leaves + delay, trip.arrives + delay


@inlined
def events_before(trips: Trips, slot: int) -> int:
    return trips.records[slot - 1].last + 1 if slot else 0


@inlined
def first_trips(room: Trips, count: int, period: float) -> Trips:
    """The part of a working space that is filled."""
    events = events_before(room, count)
    return Trips(room.records[:count], room.events[:events], room.times[: 2 * events], period)


@inlined
def cycle_of(time: float, period: float) -> int:
    return math.floor((time + SECONDS_TOLERANCE / 2) / period) if period else 0


def set_end_stops(trips: Trips, half_stops: Floats) -> None:
    """A trip stands for half a stop at each end, or at the end of a circuit until its next."""
    records, times = trips.records, trips.times
    starts = times[2 * records["first"]] = records["leaves"] - half_stops[records["origin"]]
    times[2 * records["last"] + 1] = records["arrives"] + half_stops[records["destination"]]
    going_on = records["runs_on"] > 0
    ends = starts + records["cycles"] * trips.period
    times[2 * records["last"][records["previous"][going_on]] + 1] = ends[going_on]
