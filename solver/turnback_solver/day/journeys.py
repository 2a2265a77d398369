"""Passengers on a day's trips. They choose as in an hour, but each period has its own rate."""

from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.periods import DayDemand, rows_of
from turnback_solver.arrays.railway import INBOUND, OUTBOUND, SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Flags, Floats, Ints
from turnback_solver.compiled.jit import inlined, kernel, subroutine
from turnback_solver.compiled.lanes import WIDTH, Lanes, if_less, load, repeat, store, total
from turnback_solver.day.model import DayModel
from turnback_solver.day.trips import EMPTY, DayTrips, ends_of
from turnback_solver.pricing.journeys.calls import (
    Calls,
    add_trip,
    clear_calls,
    empty_calls,
    link_calls,
)
from turnback_solver.pricing.journeys.labels import (
    BOTH_WAYS,
    NO_JOURNEY,
    Labels,
    Prices,
    empty_labels,
    reach,
    set_labels,
)
from turnback_solver.pricing.journeys.loading import (
    Loads,
    clear_loads,
    empty_loads,
    passengers_on_board,
    send_along,
)
from turnback_solver.runtime.threads import Halt, HaltedError

# The calls are those of a repeating timetable, whose next repeat is too far off to wait for.
_NEVER_SECONDS = 1e50
_MOST_LABEL = NO_JOURNEY * 1e-6


class Journeys(NamedTuple):
    passengers: float
    stranded: float
    waiting_hours: float
    riding_hours: float
    transfers: float
    # [trip, station]: on board as it leaves a stop.
    on_board: Floats


def of_both_ways(outbound: Journeys, inbound: Journeys) -> Journeys:
    totals = (one + other for one, other in zip(outbound[:-1], inbound[:-1], strict=True))
    return Journeys._make((*totals, np.concatenate([outbound.on_board, inbound.on_board])))


class Travelling:
    """Finds journeys, and keeps its working space between calls. It is for one thread.

    Once `halt` is set, it raises `HaltedError`.
    """

    def __init__(self, model: DayModel, halt: Halt | None = None) -> None:
        self._model, self._halt, self._room = model, Halt() if halt is None else halt, -1

    def journeys(self, trips: DayTrips, direction: int = BOTH_WAYS) -> Journeys:
        """With one direction, `trips` must hold that one alone, in order of time."""
        model, order = self._model, np.flatnonzero(trips.records["role"] != EMPTY)
        if direction == BOTH_WAYS:
            order = order[ends_of(trips).starts[order].argsort(kind="stable")]
        if len(order) > self._room:
            self._make_room(len(order) + len(order) // 8 + 1)
        on_board = np.zeros((len(trips.times), len(model.depots)))
        passengers, stranded, waiting, riding, boardings = _travel(
            trips,
            order,
            model.demand,
            direction,
            model.plan.prices,
            *self._space,
            on_board,
            self._halt.flag,
        )
        if self._halt:
            raise HaltedError
        hours = waiting / SECONDS_PER_HOUR, riding / SECONDS_PER_HOUR
        # Rounded, so that float noise does not pass for a passenger.
        transfers = max(0.0, round(boardings - passengers, 5))
        return Journeys(passengers, stranded, *hours, transfers, on_board)

    def _make_room(self, trips: int) -> None:
        stations, self._room = self._model.plan.railway.stations, trips
        self._space = (
            empty_calls(stations, trips),
            empty_labels(len(stations), trips, blocks=1),
            empty_loads(len(stations), trips),
        )


@kernel
def _travel(
    trips: DayTrips,
    order: Ints,
    demand: DayDemand,
    direction: int,
    prices: Prices,
    calls: Calls,
    labels: Labels,
    loads: Loads,
    on_board: Floats,
    halt: Flags,
) -> tuple[float, float, float, float, float]:
    """Takes one block of destinations at a time, so that the longest day fits in memory."""
    clear_calls(calls, _NEVER_SECONDS)
    for number in range(len(order)):
        trip, times = trips.records[order[number]], trips.times[order[number]]
        add_trip(calls, number, trips.routes[trip.route], trip.direction, times, 0.0)
    link_calls(calls)
    clear_loads(calls, loads)
    passengers = stranded = 0.0
    for block in range(len(demand.rows)):
        if halt[0]:
            break
        for lane in range(WIDTH):
            labels.destinations[0, lane] = block * WIDTH + lane
        low, high = reach(len(calls.counts), block, direction)
        set_labels(calls, 0, direction, low, high, prices, labels)
        for station in range(low, high + 1):
            here = _turn_up(calls, demand, block, station, direction, labels, loads)
            passengers, stranded = passengers + here[0], stranded + here[1]
        send_along(calls, 0, direction, low, high, prices, labels, loads)

    waiting = riding = boardings = 0.0
    for station in range(len(calls.counts)):
        waiting += total(load(loads.waiting, station))
        for index in range(calls.counts[station]):
            call = calls.records[station, index]
            leaving = passengers_on_board(loads, station, call.trip)
            boarded = total(load(loads.boarded, (station, call.trip)))
            riding += leaving * call.hop_seconds + (leaving - boarded) * call.hold_seconds
            boardings += boarded
            on_board[order[call.trip], station] = leaving
    return passengers, stranded, waiting, riding, boardings


@subroutine
def _turn_up(
    calls: Calls,
    demand: DayDemand,
    block: int,
    station: int,
    direction: int,
    labels: Labels,
    loads: Loads,
) -> tuple[float, float]:
    """Puts each passenger in time for the next call. Counts those with a journey, and the rest."""
    count, since = calls.counts[station], 0.0
    row, beyond = rows_of(demand, block, station)
    passengers, stranded, waiting = repeat(0.0), repeat(0.0), load(loads.waiting, station)
    for index in range(count + 1):
        until = calls.records[station, index].boarding_time if index < count else _NEVER_SECONDS
        people, seconds = repeat(0.0), repeat(0.0)
        while row < beyond and demand.starts[demand.periods[row]] < until:
            period = demand.periods[row]
            start, end = max(since, demand.starts[period]), min(until, demand.ends[period])
            more = _rate(demand, row, station, direction, labels) * max(0.0, end - start)
            people += more
            seconds += more * (until - (start + end) / 2)
            if demand.ends[period] > until:
                break
            row += 1
        label = load(labels.platform, (0, station, index)) if index < count else repeat(NO_JOURNEY)
        stranded += if_less(label, _MOST_LABEL, 0.0, people)
        waiting += if_less(label, _MOST_LABEL, seconds, 0.0)
        people = if_less(label, _MOST_LABEL, people, 0.0)
        passengers += people
        if index < count:
            store(loads.joining, (station, index), people)
        since = until
    store(loads.waiting, station, waiting)
    return total(passengers), total(stranded)


@inlined
def _rate(demand: DayDemand, row: int, station: int, direction: int, labels: Labels) -> Lanes:
    """Passengers a second who travel in that direction."""
    rate = load(demand.trips, row) * (1 / SECONDS_PER_HOUR)
    destinations = load(labels.destinations, 0)
    if direction == OUTBOUND:
        rate = if_less(station, destinations, rate, 0.0)
    if direction == INBOUND:
        rate = if_less(destinations, station, rate, 0.0)
    return rate
