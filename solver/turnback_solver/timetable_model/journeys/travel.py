"""What passengers' journeys cost on a table of trips, and where they ride and wait."""

from typing import NamedTuple

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Flags, Ints
from turnback_solver.compiled.jit import inlined, kernel
from turnback_solver.compiled.lanes import Lanes, if_less, load, repeat, store, total
from turnback_solver.timetable_model.demand import FOR_EVER, TimedDemand, rows_of
from turnback_solver.timetable_model.journeys.hops import Hops, empty_hops, hops_from
from turnback_solver.timetable_model.journeys.labels import (
    NO_JOURNEY,
    Labels,
    Prices,
    empty_labels,
    set_labels,
)
from turnback_solver.timetable_model.journeys.loading import Loads, empty_loads, send_along

_MOST_LABEL = NO_JOURNEY * 1e-6


class Travel(NamedTuple):
    """Working space. It has labels for one block of destinations, so that a long day fits."""

    hops: Hops
    labels: Labels
    loads: Loads


def empty_travel(stations: int, events: int) -> Travel:
    size = stations, events
    return Travel(empty_hops(*size), empty_labels(*size), empty_loads(*size))


@kernel
def travel(
    order: Ints,
    direction: int,
    demand: TimedDemand,
    prices: Prices,
    with_loads: bool,
    space: Travel,
    halt: Flags,
) -> tuple[float, float, float]:
    """For the hops that were listed, and in one period if they have one.

    Gives the cost of those who have a journey, how many they are, and how many have none.
    """
    hops, labels, loads = space
    stations = len(loads.waiting)
    if with_loads:
        for station in range(stations):
            store(loads.waiting, station, 0.0)
        for number in range(hops.summary[0].count):
            loads.on_board[hops.records[number].event] = loads.boarded[
                hops.records[number].event
            ] = 0.0
    cost, passengers, stranded = repeat(0.0), repeat(0.0), repeat(0.0)
    for block in range(0 if halt[0] else len(demand.rows)):
        if rows_of(demand, block, 0)[0] == rows_of(demand, block, stations - 1)[1]:
            continue
        set_labels(hops, order, direction, block, prices, labels)
        for station in range(stations):
            here = _turn_up(demand, block, station, prices, with_loads, space)
            store(loads.costs, (block, station), here[0])
            cost, passengers, stranded = cost + here[0], passengers + here[1], stranded + here[2]
        if with_loads:
            send_along(hops, order, direction, block, prices, labels, loads)
        if halt[0]:
            break
    return total(cost), total(passengers), total(stranded)


@inlined
def _turn_up(
    demand: TimedDemand, block: int, station: int, prices: Prices, with_loads: bool, space: Travel
) -> tuple[Lanes, Lanes, Lanes]:
    """Puts each passenger in time for the next hop. Gives what `travel` does, for one station."""
    hops, here, period = space.hops, hops_from(space.hops, station), space.hops.summary[0].period
    cost, passengers, stranded, waiting = repeat(0.0), repeat(0.0), repeat(0.0), repeat(0.0)
    row, beyond = rows_of(demand, block, station)
    since = (hops.records[here[-1]].time if len(here) else 0.0) - period if period else -FOR_EVER
    # The last span is for those who come after every train.
    for position in range(len(here) + (not (period and len(here))) if row < beyond else 0):
        is_served = position < len(here)
        until = hops.records[here[position]].time if is_served else 0.0 if period else FOR_EVER
        people, seconds = repeat(0.0), repeat(0.0)
        while row < beyond and demand.starts[demand.periods[row]] < until:
            own = demand.periods[row]
            start, end = max(since, demand.starts[own]), min(until, demand.ends[own])
            more = load(demand.trips, row) * (max(0.0, end - start) * (1 / SECONDS_PER_HOUR))
            people, seconds = people + more, seconds + more * (until - (start + end) / 2)
            if demand.ends[own] > until:
                break
            row += 1
        label = load(space.labels.platform, here[position]) if is_served else repeat(NO_JOURNEY)
        stranded += if_less(label, _MOST_LABEL, 0.0, people)
        waiting += if_less(label, _MOST_LABEL, seconds, 0.0)
        people = if_less(label, _MOST_LABEL, people, 0.0)
        cost, passengers, since = cost + people * label, passengers + people, until
        if with_loads and is_served:
            store(space.loads.queueing, here[position], people)
    if with_loads:
        store(space.loads.waiting, station, load(space.loads.waiting, station) + waiting)
    return cost + waiting * prices.wait_second, passengers, stranded
