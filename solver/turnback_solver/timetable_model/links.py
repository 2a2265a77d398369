"""Which train works which trips.

Any rule that gives a trip a waiting train, where there is one, needs the fewest. Among the trains
that stay in service, the one that came first leaves first, which shares the layovers out evenly.
"""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Floats, Ints, Records
from turnback_solver.compiled.jit import inlined, kernel, subroutine
from turnback_solver.compiled.sorting import sort_by
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.timetable_model.trips import EMPTY, NONE, THROUGH, cycle_of

LEAST_REST_SECONDS = SECONDS_PER_HOUR
# That a search may ask for at a turn-back.
MOST_SLACK_SECONDS = 1200.0
# A circuit that no other follows sooner ends there, and its passengers get off.
_LONGEST_CIRCUIT_HOLD_SECONDS = 900


class Linking(NamedTuple):
    """Working space. *Item* `2 * trip` is a trip's start, and the next is its train being ready."""

    # [item]
    times: Floats
    phases: Floats
    places: Floats
    order: Ints
    sorting: Ints


def empty_linking(trips: int) -> Linking:
    floats, ints = np.zeros((3, 2 * trips)), np.zeros(6 * trips + 1, np.int64)
    return Linking(floats[0], floats[1], floats[2], ints[: 2 * trips], ints[2 * trips :])


@kernel
def link_trips(
    stations: Records, records: Records, period: float, inbound_phase: float, space: Linking
) -> None:
    """The inbound trips run so much later than their times."""
    if link_circuits(stations, records, period, space) < len(records):
        _link(stations, records, period, inbound_phase, False, space)


@subroutine
def link_circuits(stations: Records, records: Records, period: float, space: Linking) -> int:
    """Only those that go straight on. Tells how many do."""
    circuits = 0
    for trip in records:
        trip.previous = trip.next = NONE
        trip.cycles = trip.runs_on = 0
        circuits += trip.origin == trip.destination
    if circuits:
        _link(stations, records, period, 0.0, True, space)
    return circuits if period else 0


@inlined
def turn_seconds(station: Records, trip: Records, period: float) -> float:
    """A period that is no whole number of seconds may be repeated a second early."""
    return float(station.turn + trip.least_slack + (period != math.floor(period)))


@subroutine
def _link(
    stations: Records, records: Records, period: float, phase: float, circuits: bool, space: Linking
) -> None:
    count = 0
    for index in range(len(records)):
        trip = records[index]
        is_circuit = trip.origin == trip.destination and trip.role != EMPTY
        if not is_circuit if circuits else trip.role == THROUGH:
            continue
        near, far, delay = stations[trip.origin], stations[trip.destination], phase * trip.direction
        turn = 0.0 if circuits else turn_seconds(far, trip, period)
        start = trip.leaves - near.half_stop + delay
        ready = trip.arrives + far.half_stop + turn + delay - SECONDS_TOLERANCE
        for item in range(2 * index, 2 * index + 2):
            ends = item & 1
            if (trip.next if ends else trip.previous) == NONE:
                time = space.times[item] = max(ready, start + SECONDS_TOLERANCE) if ends else start
                space.phases[item] = time - cycle_of(time, period) * period
                # Trips that repeat always turn back. In a day, a train may also go on.
                leaving = trip.direction ^ (0 if circuits else ends) if period or circuits else 0
                station = trip.destination if ends else trip.origin
                space.places[item] = 2 * (trip.train * len(stations) + station) + leaving
                space.order[count] = item
                count += 1
    order, first = space.order[:count], 0
    sort_by(space.phases, order, space.sorting)
    sort_by(space.places, order, space.sorting)
    for beyond in range(1, count + 1):
        if beyond == count or space.places[order[beyond]] != space.places[order[first]]:
            if period:
                _match_round_the_clock(records, order[first:beyond], period, circuits, space)
            elif circuits:
                _match_neighbours(records, order[first:beyond], space)
            else:
                _match_once(records, order[first:beyond], space)
            first = beyond


@inlined
def _join(records: Records, ready: int, start: int, runs_on: bool) -> None:
    records[ready >> 1].next, records[start >> 1].previous = start >> 1, ready >> 1
    records[start >> 1].runs_on = runs_on


@inlined
def _match_round_the_clock(
    records: Records, items: Ints, period: float, runs_on: bool, space: Linking
) -> None:
    """From a moment at which no train is waiting."""
    waiting = fewest = begin = 0
    for position in range(len(items)):
        waiting += 2 * (items[position] & 1) - 1
        if waiting < fewest:
            fewest, begin = waiting, position + 1
    queue, head, tail = space.sorting, 0, 0
    for step in range(len(items)):
        item = items[(begin + step) % len(items)]
        if item & 1:
            queue[tail] = item
            tail += 1
        elif head < tail:
            # Of the trains that the place gains in a period, those that came first leave service.
            spare = max(0, min(waiting, tail - head - 1))
            head, waiting = head + spare, waiting - spare
            _join(records, queue[head], item, runs_on)
            lack = space.times[queue[head]] - space.times[item]
            records[item >> 1].cycles = math.ceil(lack / period)
            head += 1


@inlined
def _match_neighbours(records: Records, items: Ints, space: Linking) -> None:
    for position in range(1, len(items)):
        ready, start = items[position - 1], items[position]
        is_soon = space.times[start] - space.times[ready] <= _LONGEST_CIRCUIT_HOLD_SECONDS
        if ready & 1 and not start & 1 and is_soon:
            _join(records, ready, start, True)


@inlined
def _match_once(records: Records, items: Ints, space: Linking) -> None:
    """Taking the train that came last leaves long waits to as few as possible, which can rest."""
    waiting, count = space.sorting, 0
    for item in items:
        if item & 1:
            waiting[count] = item
            count += 1
        elif count:
            count -= 1
            _join(records, waiting[count], item, False)
    head = tail = 0
    for item in items:
        trip = records[item >> 1]
        ready, start = (item, 2 * trip.next) if item & 1 else (2 * trip.previous + 1, item)
        if min(ready, start) >= 0 and _stays_in_service(records, ready >> 1, start >> 1):
            if item & 1:
                waiting[tail] = item
                tail += 1
            else:
                _join(records, waiting[head], item, False)
                head += 1


@inlined
def _stays_in_service(records: Records, trip: int, following: int) -> bool:
    return bool(records[following].leaves - records[trip].arrives < LEAST_REST_SECONDS)
