"""Fresh draws of when a cycle's trips start.

A trip's *phase* is when an all-stop train that kept pace with it would leave the line's first
station, so trips with different ends can be spaced by their phases.
"""

import math

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.arrays.scheme import RouteRecord
from turnback_solver.compiled.arrays import Records
from turnback_solver.compiled.draws import uniform
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.schemes.paths import share_track
from turnback_solver.schemes.slots import route_at
from turnback_solver.timetable_model.hour.cycle import Cycle, period_of, trips_in
from turnback_solver.timetable_model.hour.joint import meeting_seconds
from turnback_solver.timetable_model.hour.model import PlanModel
from turnback_solver.timetable_model.trips import THROUGH
from turnback_solver.track import INBOUND, OUTBOUND

_SPACED_SHARE, _SPACING_ROUNDS, _PHASES_TRIED = 0.7, 3, 9


@subroutine
def draw_starts(model: PlanModel, cycle: Cycle, evenly: bool) -> None:
    """Each route runs at even intervals from a random time. Inbound, the order is reversed.

    With `evenly`, our trips keep that order, but all of them are spaced evenly.
    """
    outbound, inbound = trips_in(cycle, OUTBOUND), trips_in(cycle, INBOUND)
    own, phase = outbound[: len(outbound) - len(model.railway.through)], 0.0
    for index in range(len(own)):
        interval = SECONDS_PER_HOUR / own[index].frequency
        same_route = index > 0 and own[index - 1].route == own[index].route
        own[index].leaves = phase = phase + interval if same_route else uniform() * interval
    for trip in own:
        earlier = 0
        for other in own:
            earlier += other.leaves < trip.leaves
        trip.earliest = earlier * period_of(cycle) / len(own) if evenly else trip.leaves
    for trip in outbound[len(own) :]:
        trip.earliest = uniform() * SECONDS_PER_HOUR
    # Among other lines' trains, few timetables are even enough, so each trip in turn finds room.
    # Not in every draw, since a train that must be overtaken has nearly the other's phase.
    is_spaced = len(own) < len(outbound) and uniform() < _SPACED_SHARE
    for turn in range(_SPACING_ROUNDS * len(outbound) * is_spaced):
        _space_out(model, cycle, len(outbound) - 1 - turn % len(outbound))
    for index in range(len(outbound)):
        phase = outbound[index].earliest
        outbound[index].earliest = round(lag_of(model, cycle, outbound[index]) + phase)
        inbound[index].earliest = round(lag_of(model, cycle, inbound[index]) - phase)


@inlined
def _space_out(model: PlanModel, cycle: Cycle, index: int) -> None:
    """Gives that trip, of a few phases, the one at which it is least near the others."""
    railway, trips, least = model.railway, trips_in(cycle, OUTBOUND), math.inf
    route, start = route_at(railway, cycle.scheme, trips[index].route), trips[index].earliest
    repeats = _repeats_of(cycle, trips[index], route)
    for attempt in range(_PHASES_TRIED):
        reach = (attempt > 0) * SECONDS_PER_HOUR / repeats / (1 + 7 * (attempt & 1))
        phase, nearness = start + (uniform() - 0.5) * reach, 0.0
        for number in range(len(trips)):
            other = route_at(railway, cycle.scheme, trips[number].route)
            if number != index and share_track(railway, route, other):
                theirs = _repeats_of(cycle, trips[number], other)
                step, apart = meeting_seconds(repeats, theirs), phase - trips[number].earliest
                gap = abs(apart - round(apart / step) * step)
                nearness += math.gcd(repeats, theirs) * (
                    1 / (gap + 1) ** 2 + 1 / (step - gap + 1) ** 2
                )
        if nearness < least:
            trips[index].earliest, least = phase, nearness


@inlined
def _repeats_of(cycle: Cycle, trip: Records, route: RouteRecord) -> int:
    return int(route.frequency if trip.role == THROUGH else cycle.summary[0].repeats)


@subroutine
def lag_of(model: PlanModel, cycle: Cycle, trip: Records) -> float:
    """From a trip's phase to its start."""
    skipped = skipped_seconds(
        model.track.stations, route_at(model.railway, cycle.scheme, trip.route)
    )
    return float(model.all_stop_times[trip.direction, trip.origin] + skipped / 2)


@subroutine
def skipped_seconds(stations: Records, route: RouteRecord) -> float:
    seconds = 0.0
    for position in range(1, route.length):
        station = route.path[position]
        seconds += 0.0 if route.stops[station] else stations[station].least_dwell
    return seconds
