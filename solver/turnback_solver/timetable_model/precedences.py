"""What keeps trains apart: for each moment, the moments of other trains that it must come after.

A *platform* is a station in one direction, and is numbered `2 * station + direction`. Trains take
it in the order of their arrivals, and leave in the same order unless one overtakes another. They
keep that order, a headway apart, over the next section.

A period need not be a whole number of seconds. Its repeats then begin on the whole second before,
so each precedence across periods allows for the worse of the two roundings.
"""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.compiled.arrays import Floats, Ints, Records
from turnback_solver.compiled.jit import inlined, kernel, subroutine, view
from turnback_solver.compiled.sorting import sort_by
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.timetable_model.track_limits import TrackLimits
from turnback_solver.timetable_model.trips import ALWAYS, AS_TIMED, NONE, THROUGH, Trips, cycle_of

HEADWAY, PLATFORM = 0, 1
_PRECEDENCE = np.dtype(
    [
        # The moment that comes first, and how many periods before. With none, it is its own.
        ("leader", "i4"),
        ("cycles", "i4"),
        # The least difference of the two times, as the table has them.
        ("seconds", "f8"),
    ]
)
# The period in which it arrives, and the event that it overtakes or NONE.
_VISIT = np.dtype([("cycle", "i4"), ("overtakes", "i4")])


class Precedences(NamedTuple):
    # [moment, HEADWAY or PLATFORM]
    table: Records
    # [event]
    visits: Records
    phases: Floats
    # The events at each platform, once ordered in the order of leaving; and [platform]: its first.
    order: Ints
    firsts: Ints
    sorting: Ints


def empty_precedences(track: TrackLimits, events: int) -> Precedences:
    return Precedences(
        np.zeros((2 * events, 2), _PRECEDENCE),
        np.zeros(events, _VISIT),
        np.zeros(events),
        np.zeros(events, np.int64),
        np.zeros(2 * len(track.stations) + 2, np.int64),
        np.zeros(2 * events + 2 * len(track.ways) + 1, np.int64),
    )


@kernel
def list_precedences(track: TrackLimits, trips: Trips, found: Precedences) -> None:
    """In the order that their times give. Circuits must have been linked."""
    group_by_platform(trips, found)
    for platform in range(2 * len(track.stations)):
        order_platform(track, trips, platform, found)


@subroutine
def group_by_platform(trips: Trips, found: Precedences) -> None:
    """This also drops all precedences."""
    firsts = found.firsts
    for platform in range(len(firsts)):
        firsts[platform] = 0
    for trip in trips.records:
        for event in range(trip.first, trip.last + 1):
            firsts[2 * trips.events[event].station + trip.direction + 2] += 1
    for platform in range(2, len(firsts)):
        firsts[platform] += firsts[platform - 1]
    for trip in trips.records:
        for event in range(trip.first, trip.last + 1):
            platform = 2 * trips.events[event].station + trip.direction
            found.order[firsts[platform + 1]] = event
            firsts[platform + 1] += 1
            for moment in range(2 * event, 2 * event + 2):
                _require(found, moment, HEADWAY, moment, 0, 0.0)
                _require(found, moment, PLATFORM, moment, 0, 0.0)


@view
def events_at(found: Precedences, platform: int) -> Ints:
    return found.order[found.firsts[platform] : found.firsts[platform + 1]]


@subroutine
def order_platform(track: TrackLimits, trips: Trips, platform: int, found: Precedences) -> None:
    """Lists the precedences at a platform, and over the sections that leave it."""
    order = events_at(found, platform)
    for event in order:
        trip, arrival = trips.records[trips.events[event].trip], 2 * event
        # A circuit's next trip is the same train, so nothing comes between them.
        runs_on = trip.runs_on and event == trip.first
        arrival = 2 * trips.records[trip.previous].last if runs_on else arrival
        cycle = cycle_of(trips.times[arrival], trips.period)
        # Of two that arrive together, one that passes is first.
        tie = 2 if runs_on else min(1.0, trips.times[arrival + 1] - trips.times[arrival])
        found.phases[event] = trips.times[arrival] - cycle * trips.period + tie * SECONDS_TOLERANCE
        found.visits[event].cycle = cycle - (trip.cycles if runs_on else 0)
        found.visits[event].overtakes = NONE
    sort_by(found.phases, order, found.sorting)
    passing = track.stations[platform >> 1].has_passing_track
    if passing:
        _find_overtakes(track, trips, order, found)
    _take_turns(trips, order, found)
    for position in range(1, len(order) if passing else 0):
        if found.visits[order[position]].overtakes != NONE:
            order[position - 1], order[position] = order[position], order[position - 1]
    _keep_headways(track, trips, order, found)


@inlined
def _require(
    found: Precedences, moment: int, kind: int, leader: int, cycles: int, seconds: float
) -> None:
    precedence = found.table[moment, kind]
    precedence.leader, precedence.cycles, precedence.seconds = leader, cycles, seconds


@inlined
def _whole_seconds(cycles: int, period: float) -> float:
    return float(math.floor(cycles * period + SECONDS_TOLERANCE))


@inlined
def _take_turns(trips: Trips, order: Ints, found: Precedences) -> None:
    """A train that overtakes has the other track, so it follows only the last one to pass."""
    main = side = NONE
    main_cycle = side_cycle = 0
    for step in range(-len(order) if trips.period else 0, len(order)):
        event = order[step]
        cycle, overtakes = (
            found.visits[event].cycle + (step < 0),
            found.visits[event].overtakes != NONE,
        )
        leader, cycles = (side, side_cycle - cycle) if overtakes else (main, main_cycle - cycle)
        if leader == NONE:
            _require(found, 2 * event, PLATFORM, 2 * event, 0, 0.0)
        elif step >= 0:
            seconds = -_whole_seconds(cycles, trips.period)
            _require(found, 2 * event, PLATFORM, 2 * leader + 1, cycles, seconds)
        side, side_cycle = (event, cycle) if overtakes else (main, main_cycle)
        main, main_cycle = (main, main_cycle) if overtakes else (event, cycle)


@inlined
def _keep_headways(track: TrackLimits, trips: Trips, order: Ints, found: Precedences) -> None:
    # [2 * way]: the last train to enter it, and then its cycle.
    latest = found.sorting
    for event in order:
        latest[2 * max(0, trips.events[event].way)] = NONE
    for step in range(-len(order) if trips.period else 0, len(order)):
        event = order[step]
        way, cycle = trips.events[event].way, found.visits[event].cycle + (step < 0)
        if way != NONE:
            leader, cycles = latest[2 * way], latest[2 * way + 1] - cycle
            seconds = track.headway - _whole_seconds(cycles, trips.period)
            if leader == NONE:
                leader, cycles, seconds = event, 0, 0.0
            for later in range(1, 3 if step >= 0 else 0):
                _require(found, 2 * event + later, HEADWAY, 2 * leader + later, cycles, seconds)
            latest[2 * way], latest[2 * way + 1] = event, cycle


@subroutine
def _find_overtakes(track: TrackLimits, trips: Trips, order: Ints, found: Precedences) -> None:
    """There are two tracks, so no train both overtakes and is overtaken."""
    visits, count = found.visits, len(order)
    for _ in range(count if trips.period else 0):
        # The order must begin with a train that does not overtake.
        if not _is_overtaking_at_start(track, trips, order, found):
            break
        first = order[0]
        for position in range(1, count):
            order[position - 1] = order[position]
        order[count - 1] = first
        visits[first].cycle -= 1
    waiting = 0
    for position in range(1, count):
        cycles = visits[order[waiting]].cycle - visits[order[position]].cycle
        is_next = position == waiting + 1
        if _overtakes(track, trips, order[waiting], order[position], cycles, is_next):
            visits[order[position]].overtakes = order[waiting]
        else:
            waiting = position


@inlined
def _is_overtaking_at_start(
    track: TrackLimits, trips: Trips, order: Ints, found: Precedences
) -> bool:
    overtaking = False
    for before in range(1, len(order)):
        cycles = found.visits[order[-before]].cycle + 1 - found.visits[order[0]].cycle
        overtaking |= _overtakes(track, trips, order[-before], order[0], cycles, before == 1)
    return overtaking


@subroutine
def _overtakes(
    track: TrackLimits, trips: Trips, waiting: int, passing: int, cycles: int, is_next: bool
) -> bool:
    """Whether it does by its times, or the waiting train is asked to let it."""
    events, times = trips.events, trips.times
    slow, fast = trips.records[events[waiting].trip], trips.records[events[passing].trip]
    if not (slow.first < waiting < slow.last and fast.first < passing < fast.last):
        return False
    for step in range(-1, 1):
        if events[waiting + step].way != events[passing + step].way or slow.role == THROUGH:
            return False
    if slow.frequency and slow.route == fast.route:
        return False
    if times[2 * passing + 1] + cycles * trips.period < times[2 * waiting + 1]:
        return True
    wish = events[waiting].waits
    if wish == AS_TIMED or not (is_next and events[waiting].stops):
        return False
    behind = (
        0.0 if wish == ALWAYS else times[2 * passing] + cycles * trips.period - times[2 * waiting]
    )
    dwell = max(track.headway, behind) + times[2 * passing + 1] - times[2 * passing] + track.headway
    stops_saved, step = 0, 1
    while events[waiting + step].way == events[passing + step].way != NONE:
        stops_saved += events[waiting + step].stops - events[passing + step].stops
        step += 1
    can_wait = dwell <= track.stations[events[waiting].station].most_dwell
    return bool(can_wait and (wish == ALWAYS or stops_saved > 0))


def conflicts(trips: Trips, found: Precedences) -> tuple[Ints, Ints]:
    """The events at or just beyond which a train is too close to the one ahead, and that one's."""
    table = found.table[: len(trips.times)]
    lack = trips.times[table["leader"]] + table["seconds"] - trips.times[:, None]
    moments, kinds = np.nonzero(lack > SECONDS_TOLERANCE)
    # The headway on leaving a section counts for the station before.
    back = kinds == HEADWAY
    return (moments - back) // 2, (table["leader"][moments, kinds] - back) // 2
