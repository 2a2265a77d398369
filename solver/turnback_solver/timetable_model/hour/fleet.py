"""The trains and train-km of a cycle, and the phase between its directions that needs fewest."""

import math

from turnback_solver.arrays.railway import KM_TOLERANCE
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.compiled.arrays import Floats, Records
from turnback_solver.compiled.draws import below
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.schemes.operator import round_trip
from turnback_solver.timetable_model.hour.cycle import Cycle, period_of, trips_in
from turnback_solver.timetable_model.hour.model import PlanModel
from turnback_solver.timetable_model.links import Linking, link_trips, turn_seconds
from turnback_solver.timetable_model.trips import THROUGH
from turnback_solver.track import INBOUND, OUTBOUND

# Trains that cost nothing still count for this much, so that the fewest are used.
_LEAST_TRAIN_COST = 1e-7


@subroutine
def fit_inbound_phase(
    stations: Records, trains: Records, cycle: Cycle, tries: int, space: Linking, fleets: Floats
) -> None:
    """Moves the inbound trips if that saves trains. Fills `fleets` by type."""
    summary, period, least = cycle.summary[0], period_of(cycle), 0.0
    outbound, inbound = trips_in(cycle, OUTBOUND), trips_in(cycle, INBOUND)
    for kind in range(len(trains)):
        fewest = math.ceil(_busy_trains(stations, cycle, kind) - SECONDS_TOLERANCE)
        least += (trains[kind].cost_per_hour + _LEAST_TRAIN_COST) * fewest
    phase, best = summary.inbound_phase, math.inf
    for _ in range(tries + 1):
        link_trips(stations, cycle.trips[: 2 * len(outbound)], period, phase, space)
        cost = 0.0
        for trip in cycle.trips[: 2 * len(outbound)]:
            if trip.role != THROUGH:
                cost += (trains[trip.train].cost_per_hour + _LEAST_TRAIN_COST) * trip.cycles
        if cost < best - _LEAST_TRAIN_COST / 2:
            best, summary.inbound_phase = cost, phase
            _count_trains(cycle, fleets)
        if best <= least + _LEAST_TRAIN_COST / 2:
            return
        # Some best phase has a train leave the far end of its route as soon as it has turned.
        ending, starting = below(len(outbound)), below(len(inbound))
        far = stations[outbound[ending].destination]
        starting = starting if inbound[starting].origin == outbound[ending].destination else ending
        turn = 2 * far.half_stop + turn_seconds(far, outbound[ending], period)
        phase = float(math.ceil(outbound[ending].arrives + turn - inbound[starting].leaves))


@subroutine
def _count_trains(cycle: Cycle, fleets: Floats) -> None:
    for kind in range(len(fleets)):
        fleets[kind] = 0.0
    for trip in cycle.trips[: 2 * cycle.summary[0].trip_count]:
        if trip.role != THROUGH:
            fleets[trip.train] += trip.cycles


@subroutine
def _busy_trains(stations: Records, cycle: Cycle, kind: int) -> float:
    """The mean number of trains of a type that are running or turning."""
    trains = 0.0
    for trip in cycle.trips[: 2 * cycle.summary[0].trip_count]:
        trains += _busy_share(stations, trip, period_of(cycle)) * (trip.train == kind)
    return trains


@inlined
def _busy_share(stations: Records, trip: Records, period: float) -> float:
    near, far = stations[trip.origin], stations[trip.destination]
    seconds: float = trip.arrives - trip.leaves + near.half_stop + far.half_stop
    seconds += turn_seconds(far, trip, period) * (trip.origin != trip.destination)
    return float(seconds / period)


@subroutine
def busy_beyond_fleet(model: PlanModel, cycle: Cycle, kind: int, space: Linking) -> float:
    """The running and turning, in trains, that must go before any times could fit a type's fleet.

    Routes that share no turn-back share no trains, so each such part needs a whole number.
    """
    trips, parts = cycle.trips[: 2 * cycle.summary[0].trip_count], space.order
    for index in range(len(trips)):
        trip, parts[index] = trips[index], index
        for number in range(index if trip.train == kind else 0):
            other, merged = trips[number], parts[number]
            meet = other.origin == trip.destination or other.destination == trip.origin
            for each in range(index if meet and other.train == kind and merged != index else 0):
                parts[each] = index if parts[each] == merged else parts[each]
    whole, least_rest = 0, 1.0
    for part in range(len(trips)):
        busy = -SECONDS_TOLERANCE
        for index in range(len(trips)):
            if parts[index] == part and trips[index].train == kind:
                busy += _busy_share(model.track.stations, trips[index], period_of(cycle))
        whole, least_rest = whole + math.ceil(busy), min(least_rest, busy % 1)
    return float(max(0.0, whole - model.limits.fleet_sizes[kind] - 1 + least_rest))


@subroutine
def trains_lacking(model: PlanModel, cycle: Cycle, space: Linking, fleets: Floats) -> float:
    """At its present phase. Fills `fleets` by type."""
    trips, lacking = cycle.trips[: 2 * cycle.summary[0].trip_count], 0.0
    link_trips(model.track.stations, trips, period_of(cycle), cycle.summary[0].inbound_phase, space)
    _count_trains(cycle, fleets)
    for kind in range(len(fleets)):
        lacking += max(0.0, fleets[kind] - model.limits.fleet_sizes[kind])
    return lacking


@subroutine
def km_excess(model: PlanModel, scheme: SchemeArray) -> float:
    """The share of its train-km that are beyond the limit."""
    km = 0.0
    for route in scheme[: len(scheme) * (model.limits.km < math.inf)]:
        if route.frequency:
            km += route.frequency * round_trip(model.railway, route)[2]
    return 1 - model.limits.km / km if km > model.limits.km + KM_TOLERANCE / 2 else 0.0
