"""How late each moment of a timetable is, in `WIDTH` runs at once.

A moment is as late as each moment that it must follow, less the *slack* between the two: the time
that is planned beyond the least that the rules allow. A stop may also overrun. Trips that repeat
are listed once, and run for as many periods as are asked.
"""

from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Floats, Ints, Records, aligned_zeros
from turnback_solver.compiled.jit import inlined, kernel, subroutine
from turnback_solver.compiled.lanes import WIDTH, load, maximum, store
from turnback_solver.compiled.sorting import sort_by
from turnback_solver.conditions import Conditions
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.timetable_model.precedences import PLATFORM, Precedences, events_at
from turnback_solver.timetable_model.track_limits import TrackLimits
from turnback_solver.timetable_model.trips import NONE, Trips, cycle_of

# An hour's timetable starts on time at 0, and is measured between these times.
MEASURED_SECONDS = SECONDS_PER_HOUR, 3 * SECONDS_PER_HOUR
# Of a moment's leaders: its own train's moment before. The others are its two precedences.
OWN = 0
_UNLIMITED = 1e30
_UNSEEN, _WAITING, _PLACED = range(3)

_STEP = np.dtype(
    [
        # As positions: a moment's number, less the count of moments for each period before.
        ("leaders", "i4", 3),
        # Where passengers board: the arrival of the stopping train ahead, and a row of overruns,
        # which is `NONE` elsewhere; and the seconds added for each that it arrives further behind.
        ("ahead", "i4"),
        ("overruns", "i4"),
        ("state", "i4"),
        ("boarding_share", "f8"),
        ("slacks", "f8", 3),
    ]
)


class Propagation(NamedTuple):
    # [moment]
    steps: Records
    phases: Floats
    # The moments of a period, each after its leaders.
    order: Ints
    sorting: Ints
    # [position, run], which positions wrap round.
    lateness: Floats


def empty_propagation(events: int, positions: int) -> Propagation:
    moments = 2 * events
    order, sorting = np.zeros(moments, np.int64), np.zeros(3 * moments + 1, np.int64)
    return Propagation(
        np.zeros(moments, _STEP), np.zeros(moments), order, sorting, wrapping_rows(positions)
    )


def wrapping_rows(least: int) -> Floats:
    """[row, run], with a power of two of rows."""
    return aligned_zeros(1 << (least - 1).bit_length(), WIDTH)


def overruns_of(conditions: Conditions, chances: Floats) -> Floats:
    """In seconds, for numbers that are uniform from 0 to 1."""
    seconds, overrun = np.zeros(chances.shape), chances < conditions.delay_probability
    shares = chances[overrun] / conditions.delay_probability
    seconds[overrun] = -conditions.mean_delay_seconds * np.log1p(-shares)
    return seconds


@kernel
def list_steps(
    track: TrackLimits, trips: Trips, found: Precedences, recovery_share: float, space: Propagation
) -> None:
    """For linked trips and their precedences. Each event has the row of overruns of its number."""
    times = trips.times
    for moment in range(len(times)):
        space.phases[moment] = times[moment] - cycle_of(times[moment], trips.period) * trips.period
        space.steps[moment].overruns, space.steps[moment].state = NONE, _UNSEEN
        for kind in range(2):
            _follow_other_train(trips, found.table[moment, kind], moment, kind, space)
    for trip in trips.records:
        for moment in range(2 * trip.first + 1, 2 * trip.last + 2):
            event = trips.events[(moment - 1) >> 1]
            if moment & 1:
                halves = 1 + (2 * trip.first + 1 < moment < 2 * trip.last)
                least = halves * event.stops * track.stations[event.station].half_stop
            else:
                least = (1 - recovery_share) * track.ways[event.way].run
            _follow(trips, moment, OWN, moment - 1, 0, least, space)
        if trip.previous == NONE:
            _follow(trips, 2 * trip.first, OWN, 2 * trip.first, 0, -_UNLIMITED, space)
        else:
            turn = 0.0 if trip.runs_on else track.stations[trip.origin].turn
            leader, least = (
                2 * trips.records[trip.previous].last + 1,
                turn - trip.cycles * trips.period,
            )
            _follow(trips, 2 * trip.first, OWN, leader, trip.cycles, least, space)
    for platform in range(2 * len(track.stations)):
        _note_boarding(trips, found, platform, space)
    _put_in_order(len(times), space)


@inlined
def _position(trips: Trips, moment: int, leader: int, cycles: int) -> int:
    """Of a leader that runs so many periods before its time in the table."""
    cycles += cycle_of(trips.times[moment], trips.period) - cycle_of(
        trips.times[leader], trips.period
    )
    return leader - max(0, cycles) * len(trips.times)


@subroutine
def _follow(
    trips: Trips, moment: int, kind: int, leader: int, cycles: int, least: float, space: Propagation
) -> None:
    """`least` is a difference of the table's times. A plan that is tighter sets the limit."""
    step = space.steps[moment]
    step.leaders[kind] = (
        moment if leader == moment and not cycles else _position(trips, moment, leader, cycles)
    )
    step.slacks[kind] = max(0.0, trips.times[moment] - trips.times[leader] - least)


@inlined
def _follow_other_train(
    trips: Trips, precedence: Records, moment: int, kind: int, space: Propagation
) -> None:
    """Published trips may share a platform, or pass on a section. None waits for a later moment."""
    leader, cycles, least = precedence.leader, precedence.cycles, precedence.seconds
    latest = trips.times[moment] + cycles * trips.period + SECONDS_TOLERANCE
    if kind == PLATFORM and trips.times[leader] > latest:
        leader, least = leader - 1, _UNLIMITED
    if trips.times[leader] > latest or (leader == moment and not cycles):
        leader, cycles, least = moment, 0, -_UNLIMITED
    _follow(trips, moment, 1 + kind, leader, cycles, least, space)


@inlined
def _note_boarding(trips: Trips, found: Precedences, platform: int, space: Propagation) -> None:
    order, ahead, its_cycle = events_at(found, platform), NONE, 0
    for turn in range(-len(order) if trips.period else 0, len(order)):
        event = order[turn]
        if trips.events[event].stops and trips.events[event].way != NONE:
            step, cycle = space.steps[2 * event + 1], found.visits[event].cycle + (turn < 0)
            step.overruns, step.ahead = event, step.leaders[OWN]
            if ahead != NONE:
                step.ahead = _position(trips, 2 * event + 1, 2 * ahead, its_cycle - cycle)
            ahead, its_cycle = event, cycle


@inlined
def _put_in_order(count: int, space: Propagation) -> None:
    """By time. Among moments of the same time, a search in depth puts leaders first."""
    by_time, stack, placed = space.sorting[2 * count + 1 : 3 * count + 1], space.sorting, 0
    for moment in range(count):
        by_time[moment] = moment
    sort_by(space.phases, by_time, space.sorting)
    for start in by_time:
        stack[0], depth = start, int(space.steps[start].state == _UNSEEN)
        while depth:
            step = space.steps[stack[depth - 1]]
            step.state, before = _WAITING, depth
            for leader in step.leaders:
                if depth == before and leader >= 0 and space.steps[leader].state == _UNSEEN:
                    stack[depth] = leader
                    depth += 1
            if depth == before:
                depth -= 1
                space.order[placed], step.state = stack[depth], _PLACED
                placed += 1


@kernel
def run_period(
    count: int, period: int, overruns: Floats, first_row: int, space: Propagation
) -> None:
    """Sets the lateness of its `count` moments. Rows of overruns wrap round as positions do."""
    late, first, mask = space.lateness, period * count, len(space.lateness) - 1
    for moment in space.order[:count]:
        step = space.steps[moment]
        before = load(late, (first + step.leaders[OWN]) & mask)
        own = before - step.slacks[OWN]
        if step.overruns != NONE:
            behind = maximum(0.0, before - load(late, (first + step.ahead) & mask))
            own += load(overruns, (first_row + step.overruns) & (len(overruns) - 1))
            own += step.boarding_share * behind
        headway = load(late, (first + step.leaders[1]) & mask) - step.slacks[1]
        platform = load(late, (first + step.leaders[2]) & mask) - step.slacks[2]
        store(late, (first + moment) & mask, maximum(own, maximum(0.0, maximum(headway, platform))))
