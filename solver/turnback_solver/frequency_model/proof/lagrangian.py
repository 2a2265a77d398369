"""The tables of the Lagrangian relaxation that bounds the cost at a node.

In a scheme, all passengers meet the same stops. The relaxation drops that: each pair of stations
chooses for itself which open stops its trains skip and the patterns at its two ends, and each
station chooses its own pattern. A multiplier for each choice is added to one subproblem's cost and
taken off another's. Where all choose alike these cancel, so for any multipliers the sum of the
subproblems' optima is a lower bound.
"""

from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, Railway
from turnback_solver.compiled.arrays import Floats, Ints, aligned_zeros
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.compiled.lanes import WIDTH
from turnback_solver.frequency_model.proof.node import Node, has
from turnback_solver.frequency_model.proof.open_stops import is_free_stop
from turnback_solver.frequency_model.proof.pairs import FAR, PROHIBITIVE, Pairs, by_far_station
from turnback_solver.frequency_model.proof.tolls import Tolls, empty_tolls
from turnback_solver.limits import MAX_ROUTES

# Rows of `Lagrangian.by_station`. The sums run over the stations before this one.
INDEX, HEADWAY, FAR_DETOUR, FAR_WAIT, PASSED_SUM, STOP_COST_SUM, TIMED_POSITION = range(7)
# Rows of `Lagrangian.by_route`.
MAY_STOP, SKIPPED_SUM, SKIP_MULTIPLIER_SUM, SKIP_SHARE, MEAN_SKIP_SHARE = range(5)
# Rows of `Lagrangian.by_pattern`. The first two are indexed by NEAR and FAR.
TRANSFER_WAIT, EXCLUSION, STATION_COST, SHARE = 0, 2, 3, 4
# Rows of `Lagrangian.totals`.
LOWEST, HIGHEST, ROOM = range(3)
# Rows of `Lagrangian.by_pair`, for a route that stops at neither station: what the pair is charged
# for that, and the share of its nearly cheapest choices in which it is so.
NEITHER_CHARGE, NEITHER_SHARE = range(2)
# The two multipliers of a skip: paid once, and paid for each end of the pair at which the route
# stops.
PLAIN, PER_END = range(2)
# Rows of `Lagrangian.by_set`. The first six are indexed by NEAR and FAR.
END_COST, END_LEAST, END_SHARE = 0, 2, 4
RIDE_COST, CHARGE, COMMON_SHARE, EITHER_SHARE, RIDERS, UNPLACED = range(6, 12)
# These are indexed by direction. Without tolls, the first stands for both.
WAY_COST, DIRECT_PART, DROPPED = 12, 14, 16
# Rows of `Lagrangian.by_skip`, which go on with one for each route.
PLAIN_GAIN, ONE_END_GAIN, DIRECT_PRICE = range(3)

# A line too long or with too many routes for this gets no Lagrangian bound.
_MOST_MULTIPLIER_BYTES = 64e6


class Lagrangian(NamedTuple):
    # [row, station], [row, route, station], [row, pattern, station] and [row, route, near, far]
    by_station: Floats
    by_route: Floats
    by_pattern: Floats
    by_pair: Floats
    # [row, routes], and [routes, route]: the most that the route can have of their trains.
    totals: Floats
    shares: Floats
    # [block]: the routes that may stop somewhere in it.
    reach: Ints
    # [station] and then [block]: the patterns that are allowed there, and then 0.
    patterns: Ints
    # [route]: the stations where its stop is open, and [route, station]: how many lie before.
    open_stations: Ints
    open_before: Ints
    # Working space for one block of pairs: [row, routes, lane] and [row, station, lane].
    by_set: Floats
    by_skip: Floats
    # And two lists of sets of routes.
    chosen_sets: Ints
    # [near, far]: what the pair pays in the open-stop bound.
    floors: Floats
    # Per passenger. [skip, kind, lane], where `skip_offset` numbers the skips; and last steps.
    skip_multipliers: Floats
    skip_steps: Floats
    skip_starts: Ints
    # Per unit of the pair's weight. [near, block, end, pattern, lane]
    end_multipliers: Floats
    tolls: Tolls


def empty_lagrangian(station_count: int, slots: int) -> Lagrangian:
    """With multipliers for as many routes as memory allows, which may be none."""
    blocks = -(-station_count // WIDTH)
    padded = blocks * WIDTH
    block_ends = station_count - WIDTH * np.arange(blocks)[::-1]
    between = np.maximum(0, block_ends - 2 - np.arange(station_count)[:, None])
    skips, routes = int(between.sum()), min(slots, MAX_ROUTES)
    while routes and (
        8 * (4 * WIDTH * skips * routes + 2 * station_count * padded * (routes + 2**routes))
        > _MOST_MULTIPLIER_BYTES
    ):
        routes -= 1
    sets = 2**routes
    return Lagrangian(
        by_far_station(7, station_count),
        by_far_station(5, routes, station_count),
        by_far_station(5, sets, station_count),
        by_far_station(2, routes, station_count, station_count),
        np.zeros((3, sets)),
        np.zeros((sets, routes)),
        np.zeros(blocks, np.int64),
        np.zeros((station_count + blocks, sets), np.int64),
        np.zeros((routes, station_count), np.int64),
        np.zeros((routes, station_count + 1), np.int64),
        aligned_zeros(18, sets, WIDTH),
        aligned_zeros(DIRECT_PRICE + routes, station_count, WIDTH),
        np.zeros((2, sets), np.int64),
        by_far_station(station_count, station_count),
        aligned_zeros(skips * routes, 2, WIDTH),
        aligned_zeros(skips * routes, 2, WIDTH),
        routes * (between.cumsum().reshape(between.shape) - between),
        aligned_zeros(station_count, blocks, 2, sets, WIDTH),
        empty_tolls(routes, station_count),
    )


@inlined
def first_far(lagrangian: Lagrangian, block: int) -> int:
    """The station of the block's first lane. It may be negative, as `by_far_station` allows."""
    return len(lagrangian.floors) - (len(lagrangian.reach) - block) * WIDTH


@inlined
def last_far(lagrangian: Lagrangian, block: int) -> int:
    return first_far(lagrangian, block) + WIDTH - 1


@inlined
def block_of(lagrangian: Lagrangian, far: int) -> int:
    return (far - first_far(lagrangian, 0)) // WIDTH


@inlined
def skip_offset(lagrangian: Lagrangian, near: int, block: int, route: int) -> int:
    """Plus a station between `near` and the block's last, the number of the route's skip there."""
    between = last_far(lagrangian, block) - near - 1
    offset: int = lagrangian.skip_starts[near, block] + route * between - near - 1
    return offset


@inlined
def open_between(lagrangian: Lagrangian, near: int, block: int, route: int) -> range:
    """The part of `open_stations[route]` that lies between `near` and the block's last station."""
    before = lagrangian.open_before
    return range(before[route, near + 1], before[route, last_far(lagrangian, block)])


@subroutine
def describe_node(
    railway: Railway, demand: HourlyDemand, pairs: Pairs, node: Node, lagrangian: Lagrangian
) -> None:
    """Fills the rows that depend on the node but not on the multipliers."""
    _describe_sets(node, lagrangian)
    _describe_patterns(railway, demand, pairs, node, lagrangian)
    rows, by_route, count = lagrangian.by_station, lagrangian.by_route, len(node.stops)
    passed = timed = stopped = 0.0
    for index in range(count):
        stops, place, block = node.stops[index], pairs.places[index], block_of(lagrangian, index)
        begins = index == max(0, first_far(lagrangian, block))
        lagrangian.reach[block] = stops.may | (0 if begins else lagrangian.reach[block])
        timed_cost = 0.0 if is_free_stop(stops) else place.stop_cost
        run_cost = railway.terms[0].ride_cost * railway.stations[index].run_hours
        rows[INDEX, index] = index
        rows[HEADWAY, index] = 1.0 / lagrangian.totals[HIGHEST, stops.may]
        rows[FAR_DETOUR, index] = place.detour[FAR]
        rows[FAR_WAIT, index] = lagrangian.by_pattern[TRANSFER_WAIT + FAR, stops.may, index]
        rows[PASSED_SUM, index], rows[STOP_COST_SUM, index] = passed, stopped
        rows[TIMED_POSITION, index] = run_cost + timed + timed_cost / 2
        timed += timed_cost
        stopped += place.stop_cost
        passed += place.stop_cost * (stops.passes != 0)
        for route in range(len(node.routes)):
            by_route[MAY_STOP, route, index] = has(stops.may, route)
            before = lagrangian.open_before[route, index]
            lagrangian.open_stations[route, before] = index
            lagrangian.open_before[route, index + 1] = before + has(stops.may & ~stops.must, route)
            if index + 1 < count:
                skipped = has(stops.passes, route) * place.stop_cost
                by_route[SKIPPED_SUM, route, index + 1] = (
                    by_route[SKIPPED_SUM, route, index] + skipped
                )


@inlined
def _describe_sets(node: Node, lagrangian: Lagrangian) -> None:
    totals = lagrangian.totals
    for routes in range(1, 1 << len(node.routes)):
        lowest = highest = room = 0.0
        for slot in range(len(node.routes)):
            lowest += has(routes, slot) * node.routes[slot].low
            highest += has(routes, slot) * node.routes[slot].high
            room += has(routes, slot) * node.routes[slot].room
        totals[LOWEST, routes], totals[HIGHEST, routes], totals[ROOM, routes] = (
            lowest,
            highest,
            room,
        )
        for slot in range(len(node.routes)):
            route = node.routes[slot]
            lagrangian.shares[routes, slot] = route.high / (lowest + route.high - route.low)


@inlined
def _describe_patterns(
    railway: Railway, demand: HourlyDemand, pairs: Pairs, node: Node, lagrangian: Lagrangian
) -> None:
    table, count = lagrangian.by_pattern, len(node.stops)
    for index in range(count):
        stops, listed = node.stops[index], 0
        needed = demand.largest_flow[index] - 2 * CAPACITY_TOLERANCE
        for pattern in range(1, 1 << len(node.routes)):
            allowed = (pattern | stops.must) & stops.may == pattern
            allowed &= pattern == stops.may or lagrangian.totals[ROOM, pattern] >= needed
            table[EXCLUSION, pattern, index] = 0.0 if allowed else PROHIBITIVE
            lagrangian.patterns[index, listed] = pattern
            listed += allowed
            wait = railway.terms[0].wait_cost / lagrangian.totals[HIGHEST, pattern]
            for end in range(2):
                # Trains going the wrong way may halve the wait, at the cost of a detour.
                both_ways = (wait + pairs.places[index].detour[end]) / 2
                table[TRANSFER_WAIT + end, pattern, index] = min(wait, both_ways)
        lagrangian.patterns[index, listed] = 0
    for block in range(len(lagrangian.reach)):
        first, listed = max(0, first_far(lagrangian, block)), 0
        for pattern in range(1, 1 << len(node.routes)):
            allowed = False
            for index in range(first, last_far(lagrangian, block) + 1):
                allowed |= not table[EXCLUSION, pattern, index]
            lagrangian.patterns[count + block, listed] = pattern
            listed += allowed
        lagrangian.patterns[count + block, listed] = 0
