"""Fresh draws of when a cycle's trips start.

A trip's *phase* is when an all-stop train that kept pace with it would leave the line's first
station, so trips with different ends can be spaced by their phases.
"""

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.arrays.scheme import RouteRecord
from turnback_solver.compiled.arrays import Records
from turnback_solver.compiled.draws import uniform
from turnback_solver.compiled.jit import subroutine
from turnback_solver.schemes.slots import route_at
from turnback_solver.timetable_model.hour.cycle import Cycle, period_of, trips_in
from turnback_solver.timetable_model.hour.model import PlanModel
from turnback_solver.timetable_model.hour.spacing import Spacing, space_trips
from turnback_solver.track import INBOUND, OUTBOUND


@subroutine
def draw_starts(
    model: PlanModel, cycle: Cycle, evenly: bool, is_spaced: bool, space: Spacing
) -> None:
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
    for index in range(len(outbound)):
        inbound[index].earliest = -outbound[index].earliest
    for direction in range(2 if is_spaced else 0):
        space_trips(model, cycle, direction, space)
    for trip in cycle.trips[: 2 * len(outbound)]:
        trip.earliest = round(lag_of(model, cycle, trip) + trip.earliest)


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
