"""The earliest times at which trips can run without conflict, and no earlier than was asked.

A first pass along the line settles the order of the trains, and so their precedences. Moments are
then put off until all of those hold, and with them the limits on holds, run times and intervals. If
they keep being put off, that order has no timetable.
"""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.compiled.arrays import Floats, Records
from turnback_solver.compiled.jit import inlined, kernel, subroutine
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.timetable_model.links import Linking, empty_linking, link_circuits
from turnback_solver.timetable_model.precedences import (
    Precedences,
    empty_precedences,
    events_at,
    group_by_platform,
    order_platform,
)
from turnback_solver.timetable_model.track_limits import TrackLimits
from turnback_solver.timetable_model.trips import NONE, THROUGH, Trips
from turnback_solver.track import OUTBOUND

_NO_LIMIT = 1e30


class Dispatching(NamedTuple):
    """Working space."""

    precedences: Precedences
    linking: Linking
    # [moment]: the least and the most time since the trip's moment before.
    steps: Floats


def empty_dispatching(track: TrackLimits, trips: int, events: int) -> Dispatching:
    steps = np.zeros((2 * events + 1, 2))
    return Dispatching(empty_precedences(track, events), empty_linking(trips), steps)


@kernel
def dispatch(track: TrackLimits, trips: Trips, space: Dispatching, rounds: int) -> bool:
    """Changes their times, and tells whether those settled within so many rounds of putting off.

    The trips all run in one direction.
    """
    _note_steps(track, trips, space.steps)
    link_circuits(track.stations, trips.records, trips.period, space.linking)
    group_by_platform(trips, space.precedences)
    on_ring, unsettled = len(track.order) > len(track.stations), False
    if on_ring:
        # A circuit's long wait must be spread along it before its order can be told.
        _keep_upper_limits(trips, space.steps)
    direction = trips.records[0].direction
    for step in range(len(track.order)):
        station = track.order[step if direction == OUTBOUND else -1 - step]
        order_platform(track, trips, 2 * station + direction, space.precedences)
        # A delay that is carried round the period needs a second look.
        if _keep_at(trips, 2 * station + direction, space):
            _keep_at(trips, 2 * station + direction, space)
            unsettled = True
    unsettled |= on_ring
    for _ in range(rounds):
        if unsettled:
            unsettled = _keep_upper_limits(trips, space.steps)
            for step in range(len(track.order)):
                station = track.order[step if direction == OUTBOUND else -1 - step]
                unsettled |= _keep_at(trips, 2 * station + direction, space)
        unsettled |= _keep_intervals(track, trips) | _keep_repeats(trips)
        if not unsettled:
            for trip in trips.records:
                trip.leaves, trip.arrives = (
                    trips.times[2 * trip.first + 1],
                    trips.times[2 * trip.last],
                )
            return True
    return False


@inlined
def _note_steps(track: TrackLimits, trips: Trips, steps: Floats) -> None:
    """No step may be shorter than it is. We cannot hold or slow another line's train."""
    for trip in trips.records:
        steps[2 * trip.first, 0], steps[2 * trip.first, 1] = -_NO_LIMIT, _NO_LIMIT
        for moment in range(2 * trip.first + 1, 2 * trip.last + 2):
            event = trips.events[(moment - 1) >> 1]
            least = most = trips.times[moment] - trips.times[moment - 1]
            if trip.role != THROUGH and not moment & 1:
                most = track.ways[event.way].most_run
            elif (
                trip.role != THROUGH and event.stops and 2 * trip.first + 1 < moment < 2 * trip.last
            ):
                most = track.stations[event.station].most_dwell
            steps[moment, 0], steps[moment, 1] = least, max(least, most)
        if trip.origin == trip.destination:
            # The rest of one stop's longest time, less a second if the period is rounded.
            limits, last = track.stations[trip.origin], 2 * trip.last + 1
            longest = limits.most_dwell - limits.end_dwell - (trips.period % 1 > 0)
            steps[last, 1] = max(steps[last, 0], longest)


@inlined
def _put_off(times: Floats, moment: int, earliest: float) -> bool:
    if times[moment] >= earliest - SECONDS_TOLERANCE:
        return False
    times[moment] = earliest
    return True


@subroutine
def _keep_at(trips: Trips, platform: int, space: Dispatching) -> bool:
    """There, and on to the next station. Each of these four tells whether it put anything off."""
    times, table, changed = trips.times, space.precedences.table, False
    for event in events_at(space.precedences, platform):
        for moment in range(2 * event, 2 * event + 2 + 2 * (trips.events[event].way != NONE)):
            earliest = times[moment - 1] + space.steps[moment, 0]
            for kind in range(2):
                earliest = max(
                    earliest, times[table[moment, kind].leader] + table[moment, kind].seconds
                )
            changed |= _put_off(times, moment, earliest)
    return changed


@subroutine
def _keep_upper_limits(trips: Trips, steps: Floats) -> bool:
    times, changed = trips.times, False
    for trip in trips.records:
        if trip.next != NONE:
            following = trips.records[trip.next]
            later = math.floor(following.cycles * trips.period + SECONDS_TOLERANCE)
            changed |= _put_off(times, 2 * trip.last + 1, times[2 * following.first] + later)
        for moment in range(2 * trip.last + 1, 2 * trip.first, -1):
            changed |= _put_off(times, moment - 1, times[moment] - steps[moment, 1])
    return changed


@inlined
def _keep_intervals(track: TrackLimits, trips: Trips) -> bool:
    times, changed = trips.times, False
    for index in range(len(trips.records)):
        trip = trips.records[index]
        if not trip.frequency:
            continue
        follower, cycles = _next_of_route(trips.records, index, trips.period)
        apart, shift = cycles * trips.period, 2 * (trips.records[follower].first - trip.first)
        least = track.intervals[trip.frequency, 0] - math.floor(apart + SECONDS_TOLERANCE)
        most = track.intervals[trip.frequency, 1] - math.ceil(apart - SECONDS_TOLERANCE)
        for moment in range(2 * trip.first, 2 * trip.last + 2 if shift else 0):
            changed |= _put_off(times, moment + shift, times[moment] + least)
            changed |= _put_off(times, moment, times[moment + shift] - most)
    return changed


@inlined
def _next_of_route(records: Records, leader: int, period: float) -> tuple[int, int]:
    """The route's next trip, and by how many periods its times must be moved to follow."""
    follower, cycles, soonest = leader, 1, period
    for other in range(len(records)):
        if other != leader and records[other].route == records[leader].route:
            # Trips that ask for the same time go in the order of their numbers.
            gap = records[other].earliest - records[leader].earliest
            gap += (other - leader) * SECONDS_TOLERANCE
            moved = math.ceil(-gap / period)
            if gap + moved * period < soonest:
                follower, cycles, soonest = other, moved, gap + moved * period
    return follower, cycles


@inlined
def _keep_repeats(trips: Trips) -> bool:
    """An original takes the latest of its repeats' times, and then they all follow it."""
    times, changed = trips.times, False
    for sign in range(-1, 2, 2):
        for trip in trips.records:
            shift = 2 * (trips.records[trip.repeated_trip].first - trip.first)
            for moment in range(2 * trip.first, 2 * trip.last + 2 if trip.repeat_seconds else 0):
                late, early = (moment + shift, moment) if sign < 0 else (moment, moment + shift)
                changed |= _put_off(times, late, times[early] + sign * trip.repeat_seconds)
    return changed
