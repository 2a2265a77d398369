"""Fresh draws of when a cycle's trips start.

A trip's *phase* is when an all-stop train that kept pace with it would leave the line's first
station, so trips with different ends can be spaced by their phases. Among other lines' trains,
their order settles most of the cost, and few orders overfill no train. There the phases are
annealed on the rough cost.
"""

import math

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.arrays.scheme import RouteRecord
from turnback_solver.compiled.arrays import Floats, Records
from turnback_solver.compiled.draws import below, uniform
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.schemes.slots import route_at
from turnback_solver.timetable_model.hour.cycle import Cycle, period_of, trips_in
from turnback_solver.timetable_model.hour.fleet import trains_lacking
from turnback_solver.timetable_model.hour.joint import joint_repeats
from turnback_solver.timetable_model.hour.model import PlanModel
from turnback_solver.timetable_model.hour.rough_cost import list_groups, list_trains, rough_cost
from turnback_solver.timetable_model.hour.scoring import Workspace
from turnback_solver.track import INBOUND, OUTBOUND

_STEPS_PER_TRIP = 100
# These three are shares of the rough cost of the first phases.
_FIRST_TEMPERATURE, _LAST_TEMPERATURE, _PER_TRAIN_LACKING = 0.1, 0.003, 0.2
_QUIETER_DIRECTION_SHARE = 0.9


@subroutine
def draw_starts(
    model: PlanModel, cycle: Cycle, evenly: bool, spaced: bool, space: Workspace
) -> None:
    """Each route runs at even intervals from a random time. Inbound, the order is reversed.

    With `evenly`, our trips keep that order, but all of them are spaced evenly. If `spaced`, each
    direction is then annealed.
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
    for direction in range(2 if spaced else 0):
        _anneal_phases(model, cycle, direction, False, space)
    for trip in cycle.trips[: 2 * len(outbound)]:
        trip.earliest = round(lag_of(model, cycle, trip) + trip.earliest)


@subroutine
def space_for_fleet(model: PlanModel, cycle: Cycle, space: Workspace) -> int:
    """Gives one direction of a scored cycle new times that suit the other's. Tells which.

    No series of small changes does that, since each trip must move to another gap at once.
    """
    costs = cycle.summary[0].passenger_cost_by_way
    direction = int((costs[INBOUND] < costs[OUTBOUND]) == (uniform() < _QUIETER_DIRECTION_SHARE))
    trips = trips_in(cycle, direction)
    for index in range(len(trips)):
        trip = trips[index]
        trip.earliest = trip.leaves - lag_of(model, cycle, trip)
        for wish in cycle.wishes[direction * len(trips) + index]:
            trip.arrives -= wish.hold
            wish.hold = 0
    _anneal_phases(model, cycle, direction, True, space)
    for trip in trips:
        trip.earliest = round(lag_of(model, cycle, trip) + trip.earliest)
    return direction


@subroutine
def _anneal_phases(
    model: PlanModel, cycle: Cycle, direction: int, counts_trains: bool, space: Workspace
) -> None:
    """Those that the trips' `earliest` holds. To count trains, the trips must have their times."""
    trips, rough = trips_in(cycle, direction), space.rough
    period = SECONDS_PER_HOUR / joint_repeats(model.railway, cycle)
    groups, trains = (
        list_groups(model, cycle, direction, rough),
        list_trains(model, cycle, direction, rough),
    )
    now, trial, steps = rough.trials[0], rough.trials[1], _STEPS_PER_TRIP * len(trips)
    for index in range(len(trips)):
        now[index] = trips[index].earliest
    temperature, cooling = (
        _FIRST_TEMPERATURE,
        (_LAST_TEMPERATURE / _FIRST_TEMPERATURE) ** (1 / steps),
    )
    first_cost, present, least = 0.0, math.inf, math.inf
    for _ in range(steps):
        temperature *= cooling
        _change_phases(trips, period, now, trial)
        cost, excess = rough_cost(model, groups, trains, trial, period, rough)
        first_cost = first_cost or cost + 1e-9
        score, most = cost / first_cost + excess, present - temperature * math.log(1 - uniform())
        if counts_trains and score <= most:
            for index in range(len(trips)):
                trip = trips[index]
                shift = round(trial[index] + lag_of(model, cycle, trip)) - trip.leaves
                trip.leaves, trip.arrives = trip.leaves + shift, trip.arrives + shift
            lacking = trains_lacking(model, cycle, space.dispatching.linking, space.fleets)
            score += _PER_TRAIN_LACKING * lacking
        if score <= most:
            now, trial, present = trial, now, score
            for index in range(len(trips) if score < least else 0):
                trips[index].earliest = now[index]
            least = min(least, score)


@inlined
def _change_phases(trips: Records, period: float, now: Floats, trial: Floats) -> None:
    """Moves a trip, two trips or a route, mostly far. Or has two trips change places."""
    moved, other, choice = below(len(trips)), below(len(trips)), uniform()
    reach = 1.0 if uniform() < 0.75 else 0.3 * uniform() ** 2
    seconds = reach * period * (uniform() - 0.5)
    for index in range(len(trips)):
        goes_along = trips[index].route == trips[moved].route if choice < 0.2 else index == other
        trial[index] = now[index] + seconds * (index == moved or (goes_along and choice < 0.35))
    if choice > 0.9:
        trial[moved], trial[other] = now[other], now[moved]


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
