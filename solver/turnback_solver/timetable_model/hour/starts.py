"""Fresh draws of when a cycle's trips start.

A trip's *phase* is when an all-stop train that kept pace with it would leave the line's first
station, so trips with different ends can be spaced by their phases.
"""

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

_THROUGH_PHASES_TRIED = 6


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
    for index in range(len(own), len(outbound)):
        outbound[index].earliest = _clearest_phase(model, cycle, index)
    for index in range(len(outbound)):
        phase = outbound[index].earliest
        outbound[index].earliest = round(lag_of(model, cycle, outbound[index]) + phase)
        inbound[index].earliest = round(lag_of(model, cycle, inbound[index]) - phase)


@inlined
def _clearest_phase(model: PlanModel, cycle: Cycle, index: int) -> float:
    """For a through route: of a few, the one that is furthest from the trips before it."""
    railway, best, widest = model.railway, 0.0, -1.0
    route = route_at(railway, cycle.scheme, cycle.trips[index].route)
    for _ in range(_THROUGH_PHASES_TRIED):
        phase, room = uniform() * SECONDS_PER_HOUR / route.frequency, float(SECONDS_PER_HOUR)
        for trip in cycle.trips[:index]:
            other, apart = route_at(railway, cycle.scheme, trip.route), phase - trip.earliest
            if share_track(railway, route, other):
                repeats = other.frequency if trip.role == THROUGH else cycle.summary[0].repeats
                step = meeting_seconds(route.frequency, repeats)
                room = min(room, abs(apart - round(apart / step) * step))
        if room > widest:
            best, widest = phase, room
    return best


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
