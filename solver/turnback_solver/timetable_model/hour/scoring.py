"""What a cycle costs, and how far it is from keeping a plan's limits.

The *quick* cost takes each direction alone, so a change in one leaves the other's cost as it was.
Nobody then rides the wrong way first, and those who must change direction come to their second
train at a random time. The *exact* cost is that of the hour's timetable. Between the two, the
*two-way* cost takes both directions of one cycle, though it be no whole number of seconds.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import LOAD_FACTOR_TOLERANCE, SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Flags, Floats, Ints
from turnback_solver.compiled.draws import uniform
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.schemes.operator import round_trip
from turnback_solver.schemes.slots import train_capacity
from turnback_solver.timetable_model.delays.estimate import estimate_delays, weigh_moments
from turnback_solver.timetable_model.delays.propagation import (
    Propagation,
    empty_propagation,
    list_steps,
)
from turnback_solver.timetable_model.dispatch import Dispatching, dispatch, empty_dispatching
from turnback_solver.timetable_model.hour.cycle import Cycle, trips_in
from turnback_solver.timetable_model.hour.fleet import (
    busy_beyond_fleet,
    fit_inbound_phase,
    km_excess,
)
from turnback_solver.timetable_model.hour.joint import joint_repeats, lay_out_trips
from turnback_solver.timetable_model.hour.model import PlanModel
from turnback_solver.timetable_model.hour.rough_cost import RoughSpace, empty_rough_space
from turnback_solver.timetable_model.journeys.crowding import crowding_cost
from turnback_solver.timetable_model.journeys.hops import list_hops, longest_intervals
from turnback_solver.timetable_model.journeys.labels import BOTH_WAYS
from turnback_solver.timetable_model.journeys.travel import Travel, empty_travel, travel
from turnback_solver.timetable_model.links import link_circuits, link_trips
from turnback_solver.timetable_model.precedences import list_precedences
from turnback_solver.timetable_model.trips import (
    AS_TIMED,
    Trips,
    copy_trip,
    empty_trips,
    events_before,
    first_trips,
)

# Enough to settle nearly every order that has a timetable.
DISPATCH_ROUNDS = 12
MOST_DISPATCH_ROUNDS = 200
# Of lateness, at the least. A table seldom fills its room, and then more are.
_PERIODS_KEPT = 4
_HOPE = 0.2
# Beside a train that is lacking. Each skipped stop saves only a small part of one.
_BUSY_WEIGHT = 12
# Punctuality takes more runs to tell than a cost does.
_BATCHES_FOR_PUNCTUALITY = 3


class Accuracy(IntEnum):
    QUICK = 0
    TWO_WAY = 1
    EXACT = 2


class Workspace(NamedTuple):
    """One thread's arrays for scoring cycles."""

    # By direction: room for the joint cycle's trips one way, and for those of both; and how many
    # each has.
    tables: tuple[Trips, ...]
    counts: Ints
    dispatching: Dispatching
    rough: RoughSpace
    # One for each direction. Both together use the first.
    travels: tuple[Travel, ...]
    # [train type]
    fleets: Floats
    # For delays. [direction]: whether its table and loads are those of another cycle.
    propagation: Propagation
    weights: Floats
    are_stale: Flags
    accuracy: int
    never: Flags


def workspace(model: PlanModel, repeats: int, trips: int, accuracy: Accuracy) -> Workspace:
    """For a joint cycle of up to so many trips each way, which repeats so often."""
    stations = len(model.railway.stations)
    cycles = repeats // math.gcd(repeats, SECONDS_PER_HOUR) if accuracy is Accuracy.EXACT else 1
    sizes = trips, trips, 2 * trips * cycles
    priced = sizes[:2] if accuracy is Accuracy.QUICK else (sizes[BOTH_WAYS], 0)
    events = sizes[BOTH_WAYS] * (stations + 1) if model.delays.has_delays else 0
    return Workspace(
        tuple(empty_trips(size, size * (stations + 1)) for size in sizes),
        np.zeros(3, np.int64),
        empty_dispatching(model.track, sizes[BOTH_WAYS], max(events, trips * (stations + 1))),
        empty_rough_space(len(model.railway.sections), trips),
        tuple(empty_travel(stations, size * (stations + 1)) for size in priced),
        np.zeros(len(model.railway.trains)),
        empty_propagation(events, 2 * events * _PERIODS_KEPT),
        np.zeros(2 * events),
        np.zeros(2, np.bool_),
        int(accuracy),
        np.zeros(1, np.bool_),
    )


@subroutine
def score_cycle(
    model: PlanModel, cycle: Cycle, changed: int, most_cost: float, rounds: int, space: Workspace
) -> bool:
    """Sets the cycle's cost and excess, after a change to one direction or to `BOTH_WAYS`.

    Gives up, and says so, if it has no timetable, strands somebody, or costs more than the most.
    """
    summary = cycle.summary[0]
    if not model.delays.has_delays:
        return score_as_planned(model, cycle, changed, most_cost, rounds, space)
    # A change seldom saves much of the delays, so most that would have to are given up early.
    likely = summary.delay_cost * uniform() ** _HOPE
    for way in range(changed, changed + 2):
        is_due = way == changed or (changed != BOTH_WAYS and space.are_stale[way & 1])
        if is_due and not score_as_planned(
            model, cycle, way & 1 if way > changed else way, most_cost - likely, rounds, space
        ):
            return False
    summary.delay_cost, punctuality = _delays(model, cycle, space)
    summary.delay_excess = max(0.0, model.limits.punctuality - punctuality)
    summary.cost += summary.delay_cost
    summary.excess += summary.delay_excess
    return True


@inlined
def _delays(model: PlanModel, cycle: Cycle, space: Workspace) -> tuple[float, float]:
    is_quick, moments = space.accuracy == Accuracy.QUICK, 0
    period = _join_directions(model, cycle, space)
    for way in range(0 if is_quick else BOTH_WAYS, BOTH_WAYS + (not is_quick)):
        trips = first_trips(space.tables[way], space.counts[way], period)
        weigh_moments(trips, space.travels[way & 1].loads, moments, space.weights)
        moments += len(trips.times)
    trips, (precedences, linking, _) = (
        first_trips(space.tables[BOTH_WAYS], space.counts[BOTH_WAYS], period),
        space.dispatching,
    )
    link_trips(model.track.stations, trips.records, period, 0.0, linking)
    list_precedences(model.track, trips, precedences)
    list_steps(model.track, trips, precedences, model.delays.recovery_share, space.propagation)
    batches = _BATCHES_FOR_PUNCTUALITY if model.limits.punctuality else 1
    return estimate_delays(
        model.delays, model.prices, trips, space.weights, batches, space.propagation
    )


@subroutine
def score_as_planned(
    model: PlanModel, cycle: Cycle, changed: int, most_cost: float, rounds: int, space: Workspace
) -> bool:
    """The same, without delays."""
    summary, stations, is_quick = (
        cycle.summary[0],
        model.track.stations,
        space.accuracy == Accuracy.QUICK,
    )
    first, beyond = (changed, changed + 1) if is_quick and changed != BOTH_WAYS else (0, 2)
    for way in range(first, beyond):
        trips, own = lay_out_trips(model, cycle, way, space.tables[way]), trips_in(cycle, way)
        space.are_stale[way] = False
        if not dispatch(model.track, trips, space.dispatching, rounds):
            return False
        space.counts[way] = len(trips.records)
        for index in range(len(own)):
            own[index].leaves = trips.records[index].leaves
            own[index].arrives = trips.records[index].arrives
    # The tries are random, and the exact cost must be that of the timetable that is published.
    tries = 0 if space.accuracy == Accuracy.EXACT else min(16, rounds // 4)
    linking = space.dispatching.linking
    fit_inbound_phase(stations, model.railway.trains, cycle, tries, linking, space.fleets)

    period = SECONDS_PER_HOUR / joint_repeats(model.railway, cycle)
    if not is_quick:
        period, first, beyond = (
            _join_directions(model, cycle, space),
            BOTH_WAYS,
            BOTH_WAYS + 1,
        )
        summary.passenger_cost_by_way[1] = summary.excess_by_way[1] = 0.0
    # Where loads only limit a plan, most changes can be given up before those are found.
    loads_cost = model.delays.has_delays or model.seating[0].price > 0
    for with_loads in range(
        int(loads_cost), 1 + (loads_cost or model.limits.load_factor < math.inf)
    ):
        for way in range(first, beyond):
            trips = first_trips(space.tables[way], space.counts[way], period)
            own, demand = space.travels[way & 1], model.journeys[way]
            if with_loads == loads_cost:
                list_hops(stations, trips, own.hops)
                summary.excess_by_way[way & 1] = _interval_excess(model, own)
            cost, _, stranded = travel(
                model.track.order, way, demand, model.prices, with_loads > 0, own, space.never
            )
            if stranded and model.limits.carries_all:
                return False
            if with_loads:
                cost += crowding_cost(model.seating, trips, own)
                summary.excess_by_way[way & 1] += _load_excess(model, trips, own)
            summary.passenger_cost_by_way[way & 1] = cost * SECONDS_PER_HOUR / period
        summary.cost = summary.passenger_cost_by_way[0] + summary.passenger_cost_by_way[1]
        summary.cost += _operator_cost(model, cycle, space.fleets) + is_quick * model.reversal_cost
        if summary.cost > most_cost:
            return False
    summary.excess = summary.excess_by_way[0] + summary.excess_by_way[1]
    summary.excess += _fleet_excess(model, cycle, space) + km_excess(model, cycle.scheme)
    return True


@subroutine
def _join_directions(model: PlanModel, cycle: Cycle, space: Workspace) -> float:
    """For the exact cost, in enough cycles to repeat to the second. Gives that time."""
    repeats, both, count = joint_repeats(model.railway, cycle), space.tables[BOTH_WAYS], 0
    cycles = (
        repeats // math.gcd(repeats, SECONDS_PER_HOUR) if space.accuracy == Accuracy.EXACT else 1
    )
    for way in range(2):
        for repeat in range(cycles):
            delay = repeat * SECONDS_PER_HOUR // repeats + way * cycle.summary[0].inbound_phase
            for index in range(space.counts[way]):
                copy_trip(space.tables[way], index, delay, both, count)
                count += 1
    space.counts[BOTH_WAYS], period = count, cycles * SECONDS_PER_HOUR / repeats
    # Their times now say who overtakes.
    for event in both.events[: events_before(both, count)]:
        event.waits = AS_TIMED
    link_circuits(model.track.stations, both.records[:count], period, space.dispatching.linking)
    return period


@inlined
def _operator_cost(model: PlanModel, cycle: Cycle, fleets: Floats) -> float:
    trains, cost = model.railway.trains, 0.0
    for route in cycle.scheme:
        if route.frequency:
            km = round_trip(model.railway, route)[2]
            cost += route.frequency * km * trains[route.train].cost_per_km
    for kind in range(len(trains)):
        cost += fleets[kind] * trains[kind].cost_per_hour
    return cost


@inlined
def _interval_excess(model: PlanModel, space: Travel) -> float:
    longest, most = 0.0, model.limits.interval_seconds
    for station in range(len(model.railway.stations) if most < math.inf else 0):
        longest = max(longest, longest_intervals(space.hops, model.journeys[0], station)[0])
    return longest / most - 1 if longest > most + SECONDS_TOLERANCE else 0.0


@inlined
def _load_excess(model: PlanModel, trips: Trips, space: Travel) -> float:
    """Over all its trips, so that relieving any one of them shows."""
    excess, most = 0.0, model.limits.load_factor
    for trip in trips.records:
        fullest = 0.0
        for event in range(trip.first, trip.last):
            fullest = max(fullest, space.loads.on_board[event] * trips.events[event].stops)
        factor = fullest / train_capacity(model.railway, trip)
        excess += factor / most - 1 if factor > most + LOAD_FACTOR_TOLERANCE / 2 else 0.0
    return excess


@inlined
def _fleet_excess(model: PlanModel, cycle: Cycle, space: Workspace) -> float:
    excess, fleets = 0.0, space.fleets
    cycle.summary[0].needs_other_times = False
    for kind in range(len(fleets)):
        size = model.limits.fleet_sizes[kind]
        if fleets[kind] > size:
            # The unrounded part rewards each second saved, not only the one that frees a train.
            beyond = busy_beyond_fleet(model, cycle, kind, space.dispatching.linking)
            cycle.summary[0].needs_other_times |= not beyond
            excess += (fleets[kind] - size + _BUSY_WEIGHT * beyond) / (4 * max(1.0, size))
    return excess
