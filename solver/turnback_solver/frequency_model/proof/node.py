"""A node of the tree: a skeleton, and what has been decided about its stops.

A set of routes is a bit mask. The set that stops at a station is the station's *pattern*.
A node's routes are the skeleton's, and then the through routes, whose stops are all decided.
"""

from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.pins import OPEN_STOP
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, TRAINS_TOLERANCE, Railway
from turnback_solver.compiled.arrays import Records
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.frequency_model.proof.skeleton_array import (
    FIRST,
    HIGH,
    LAST,
    LOW,
    TRAIN,
    Skeletons,
)

# Routes that must stop at a station, that may (including those), and that pass without stopping.
STOPS = np.dtype([("must", "i4"), ("may", "i4"), ("passes", "i4")])
_ROUTE = np.dtype(
    [
        ("first", "i8"),
        ("last", "i8"),
        ("train", "i8"),
        ("low", "i8"),
        ("high", "i8"),
        ("room", "f8"),  # passengers an hour, at the high frequency
        # Of one train an hour. Its cost and its cycle count only the stops that it must make.
        ("hour_cost", "f8"),
        ("train_cost", "f8"),
        ("cycle_hours", "f8"),
        ("open_hours", "f8"),  # what its open stops would add to the cycle
    ]
)


class Node(NamedTuple):
    # Only those in use.
    routes: Records
    # [station]
    stops: Records


def empty_node(station_count: int, slots: int) -> Node:
    return Node(np.zeros(slots, _ROUTE), np.zeros(station_count, STOPS))


@inlined
def has(routes: int, route: int) -> int:
    return (routes >> route) & 1


@inlined
def route_count(routes: int) -> int:
    count = 0
    while routes:
        routes, count = routes & (routes - 1), count + 1
    return count


@inlined
def next_subset(subset: int, routes: int) -> int:
    """Counts up through the subsets of `routes`, from the empty one; -1 follows the last."""
    return -1 if subset == routes else (subset - routes) & routes


@subroutine
def open_root(railway: Railway, skeleton: Skeletons, node: Node) -> int:
    """Sets `node` to all the schemes of a skeleton, and gives the number of routes."""
    for index in range(len(node.stops)):
        stops = node.stops[index]
        stops.must = stops.may = stops.passes = 0
    count = 0
    while count < skeleton.shape[1] and skeleton[LOW, count]:
        route = node.routes[count]
        route.first, route.last = skeleton[FIRST, count], skeleton[LAST, count]
        route.low, route.high = skeleton[LOW, count], skeleton[HIGH, count]
        route.train = skeleton[TRAIN, count]
        train = railway.trains[route.train]
        route.room = route.high * train.capacity
        route.hour_cost = train.cost_per_hour
        for index in range(route.first, route.last + 1):
            node.stops[index].may |= 1 << count
            if index == route.first or index == route.last or railway.stations[index].priority:
                node.stops[index].must |= 1 << count
            elif count < len(railway.pins) and railway.pins[count].stops[index] != OPEN_STOP:
                decide(node.stops[index], 1 << count, railway.pins[count].stops[index] == 1)
        count += 1
    for index in range(len(railway.through)):
        _add_through_route(railway, index, node, count + index)
    return count + len(railway.through)


@inlined
def _add_through_route(railway: Railway, index: int, node: Node, slot: int) -> None:
    """Its train is of none of our types, so it costs nothing and is symmetric to no other."""
    through, route = railway.through[index], node.routes[slot]
    route.first, route.last, route.train = through.first, through.last, through.train
    route.low = route.high = through.frequency
    route.room = through.frequency * railway.through_capacities[index]
    route.hour_cost = route.train_cost = route.cycle_hours = route.open_hours = 0.0
    for station in range(route.first, route.last + 1):
        node.stops[station].may |= 1 << slot
        decide(node.stops[station], 1 << slot, through.stops[station] == 1)


@subroutine
def has_fixed_frequencies(node: Node) -> bool:
    width = 0
    for slot in range(len(node.routes)):
        width += node.routes[slot].high - node.routes[slot].low
    return width == 0


@subroutine
def has_open_stops(node: Node) -> bool:
    open_routes = 0
    for index in range(len(node.stops)):
        open_routes |= node.stops[index].may ^ node.stops[index].must
    return open_routes != 0


@inlined
def decide(stops: Records, routes: int, stopping: bool) -> None:
    """Decides those of `routes` that are still open at a station."""
    routes &= stops.may & ~stops.must
    if stopping:
        stops.must |= routes
    else:
        stops.may &= ~routes
        stops.passes |= routes


@subroutine
def apply_rules(railway: Railway, demand: HourlyDemand, node: Node) -> bool:
    """Decides the stops that the rules leave no choice about, or tells that they cannot hold.

    Then works out each route's cycle and cost.
    """
    terms, expresses = railway.terms[0], 0
    for index in range(len(node.stops)):
        stops, spare = node.stops[index], CAPACITY_TOLERANCE - demand.largest_flow[index]
        expresses |= stops.passes
        for slot in range(len(node.routes)):
            spare += has(stops.may, slot) * node.routes[slot].room
        if spare < 0 or not stops.may:
            return False
        for slot in range(len(node.routes)):
            if stops.may == 1 << slot or node.routes[slot].room > spare * (1 + 1e-12):
                decide(stops, 1 << slot, True)

    own_routes = len(node.routes) - len(railway.through)
    express_count = route_count(expresses & ((1 << own_routes) - 1))
    for slot in range(own_routes):
        spare_stops = terms.max_express_stops
        for index in range(len(node.stops)):
            spare_stops -= has(node.stops[index].must, slot)
        express = has(expresses, slot)
        if express and spare_stops < 0:
            return False
        local = not express and (spare_stops < 0 or express_count >= terms.max_express_routes)
        if local or (express and spare_stops == 0):
            for index in range(len(node.stops)):
                decide(node.stops[index], 1 << slot, local)
        _time_route(railway, node, slot)
    # An express with no stop to spare may just have left a station unserved.
    served = True
    for index in range(len(node.stops)):
        served &= node.stops[index].may != 0
    return served and express_count <= terms.max_express_routes


@inlined
def _time_route(railway: Railway, node: Node, slot: int) -> None:
    stations, route = railway.stations, node.routes[slot]
    cycle, open_hours = (
        stations[route.first].cycle_hours_as_first + stations[route.last].cycle_hours_as_last,
        0.0,
    )
    for index in range(route.first + 1, route.last):
        stops, hours = node.stops[index], stations[index].cycle_hours_as_stop
        cycle += has(stops.must, slot) * hours
        open_hours += has(stops.may & ~stops.must, slot) * hours
    route.cycle_hours, route.open_hours = cycle, open_hours
    km = 2 * (stations[route.last].km - stations[route.first].km)
    route.train_cost = route.hour_cost * cycle + railway.trains[route.train].cost_per_km * km


@subroutine
def least_operator_cost(railway: Railway, node: Node) -> float:
    """With the lowest frequencies and no stop still open. Infinite if that is over the fleet."""
    cost = 0.0
    for kind in range(len(railway.trains)):
        needed = 0.0
        for slot in range(len(node.routes)):
            route = node.routes[slot]
            if route.train == kind:
                needed += np.ceil(route.low * route.cycle_hours - 2 * TRAINS_TOLERANCE)
                cost += route.low * route.train_cost
        if needed > railway.trains[kind].fleet_size:
            return np.inf
    return cost
