"""The trains that a cycle needs, and the phase between its directions that needs the fewest."""

import math

from turnback_solver.compiled.arrays import Floats, Records
from turnback_solver.compiled.draws import below
from turnback_solver.compiled.jit import subroutine
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.timetable_model.hour.cycle import Cycle, period_of, trips_in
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
        fewest = math.ceil(busy_trains(stations, cycle, kind) - SECONDS_TOLERANCE)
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
def busy_trains(stations: Records, cycle: Cycle, kind: int) -> float:
    """The mean number of trains of a type that are running or turning."""
    seconds, period = 0.0, period_of(cycle)
    for trip in cycle.trips[: 2 * cycle.summary[0].trip_count]:
        if trip.train == kind:
            near, far = stations[trip.origin], stations[trip.destination]
            seconds += trip.arrives - trip.leaves + near.half_stop + far.half_stop
            seconds += turn_seconds(far, trip, period) * (trip.origin != trip.destination)
    return seconds / period
