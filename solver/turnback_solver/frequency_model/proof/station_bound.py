"""The station bound: each station weighs a skip's gain against its own passengers' waiting.

It takes about a microsecond, and so can be tried on millions of layouts. docs/proof.md argues it.
"""

from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import Railway
from turnback_solver.compiled.arrays import Floats, Ints, Records, aligned_zeros
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.compiled.lanes import (
    WIDTH,
    Lanes,
    if_less,
    load,
    maximum,
    minimum,
    repeat,
    store,
    total,
)
from turnback_solver.frequency_model.proof.frequency_search import (
    FrequencySearch,
    next_ranges,
    record_bound,
    start_search,
    trim_highs,
)
from turnback_solver.frequency_model.proof.node import Node, has
from turnback_solver.frequency_model.proof.pairs import PROHIBITIVE, Pairs

# Rows of `StationTables.by_route`: 1 where the route may stop, and where its stop is open.
_MAY, _OPEN = range(2)
# Rows of `StationTables.by_station`.
_SKIP_GAIN, _PASSED, _STOP_CYCLE_HOURS = range(3)


class StationTables(NamedTuple):
    """A *stretch* is a run of stations at which the same routes may stop."""

    # [row, route, station] and [row, station]
    by_route: Floats
    by_station: Floats
    # [stretch]: those routes, and then 0. [stretch, station]: half the trips between the two.
    stretches: Ints
    trips: Floats
    # [route]: working space for what a block of stations pays if that route skips them.
    skipping: Floats


def empty_station_tables(station_count: int, slots: int) -> StationTables:
    padded = -(-station_count // WIDTH) * WIDTH
    return StationTables(
        aligned_zeros(2, slots, padded),
        aligned_zeros(3, padded),
        np.zeros(station_count + 1, np.int64),
        aligned_zeros(station_count, padded),
        aligned_zeros(slots, WIDTH),
    )


@subroutine
def station_bound(
    railway: Railway,
    pairs: Pairs,
    node: Node,
    tables: StationTables,
    search: FrequencySearch,
    floor: float,
    ceiling: float,
) -> float:
    """On the total cost at any of the node's frequencies. See `start_search` for the last two."""
    _describe(railway, pairs, node, tables)
    low, high = search.limits.low, search.limits.high
    start_search(search, node, floor, ceiling)
    while next_ranges(search, node):
        cost = repeat(0.0)
        for start in range(0, len(node.stops), WIDTH):
            cost += _cheapest_choices(railway.terms[0], pairs, node, tables, low, high, start)
        bound = pairs.all_stop_cost + total(cost)
        for slot in range(len(node.routes)):
            bound += low[slot] * node.routes[slot].train_cost
        if not trim_highs(search, node, bound):
            record_bound(search, node, bound)
    least: float = search.progress[0].least
    return least


@inlined
def _describe(railway: Railway, pairs: Pairs, node: Node, tables: StationTables) -> None:
    stretch = -1
    for index in range(len(node.stops)):
        stops, place = node.stops[index], pairs.places[index]
        for slot in range(len(node.routes)):
            tables.by_route[_MAY, slot, index] = has(stops.may, slot)
            tables.by_route[_OPEN, slot, index] = has(stops.may & ~stops.must, slot)
        tables.by_station[_SKIP_GAIN, index] = place.through_trips * place.stop_cost
        tables.by_station[_PASSED, index] = stops.passes != 0
        tables.by_station[_STOP_CYCLE_HOURS, index] = railway.stations[index].cycle_hours_as_stop
        begins = index == 0 or stops.may != node.stops[index - 1].may
        stretch += begins
        tables.stretches[stretch] = stops.may
        for start in range(0, len(node.stops), WIDTH):
            trips = 0.5 * load(pairs.trips_between, (index, start))
            if not begins:
                trips += load(tables.trips, (stretch, start))
            store(tables.trips, (stretch, start), trips)
    tables.stretches[stretch + 1] = 0


@inlined
def _cheapest_choices(
    terms: Records,
    pairs: Pairs,
    node: Node,
    tables: StationTables,
    low: Floats,
    high: Floats,
    start: int,
) -> Lanes:
    """For a block of stations: to have every open stop made, or to be skipped by one route."""
    calling, hour_cost = repeat(0.0), repeat(0.0)
    for slot in range(len(node.routes)):
        calling += high[slot] * load(tables.by_route, (_MAY, slot, start))
        open_stop = load(tables.by_route, (_OPEN, slot, start))
        hour_cost += low[slot] * node.routes[slot].hour_cost * open_stop
        store(tables.skipping, slot, 0.0)
    headway = 1.0 / maximum(1.0, calling)
    stopping = hour_cost * load(tables.by_station, (_STOP_CYCLE_HOURS, start))

    wait_cost, transfer_cost, stretch = terms.wait_cost, terms.transfer_cost, 0
    while tables.stretches[stretch]:
        routes, trips = tables.stretches[stretch], load(tables.trips, (stretch, start))
        direct, calling_there = repeat(0.0), 0.0
        for slot in range(len(node.routes)):
            if has(routes, slot):
                direct += high[slot] * load(tables.by_route, (_MAY, slot, start))
                calling_there += high[slot]
        headway_there = 1.0 / calling_there
        # The trips go both ways, so each term takes the end that makes it least.
        shorter, longer = minimum(headway, headway_there), maximum(headway, headway_there)
        changing = transfer_cost + wait_cost * (headway + headway_there)
        relief = transfer_cost * longer + wait_cost * headway_there * headway
        backward = transfer_cost + wait_cost * shorter + pairs.least_detour
        usual = trips * _boarding_cost(wait_cost, direct, changing, relief, backward)
        stopping += usual
        for slot in range(len(node.routes)):
            cost = usual
            if has(routes, slot):
                rest = direct - high[slot]
                cost = trips * _boarding_cost(wait_cost, rest, changing, relief, backward)
            store(tables.skipping, slot, load(tables.skipping, slot) + cost)
        stretch += 1

    gain = load(tables.by_station, (_SKIP_GAIN, start))
    least = stopping - gain * load(tables.by_station, (_PASSED, start))
    for slot in range(len(node.routes)):
        skipping = minimum(least, load(tables.skipping, slot) - gain)
        least = if_less(0.0, load(tables.by_route, (_OPEN, slot, start)), skipping, least)
    return least


@inlined
def _boarding_cost(
    wait_cost: float, direct: Lanes, changing: Lanes, relief: Lanes, backward: Lanes
) -> Lanes:
    """The least for waits and transfers: on direct trains, on any, or on any in both directions."""
    mixed = changing - relief * direct
    mixed = minimum(mixed, 0.5 * (mixed + backward))
    return minimum(mixed, if_less(0.0, direct, wait_cost / direct, PROHIBITIVE))
