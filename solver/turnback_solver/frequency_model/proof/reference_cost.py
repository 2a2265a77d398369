"""The reference cost: the part of the Lagrangian bound that depends on frequencies alone.

It is what the operator pays if every open stop is made, and what passengers pay to wait for a
direct train then. The subproblems bound the rest for all frequencies in the ranges at once.
"""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import Railway
from turnback_solver.compiled.arrays import Floats, Ints, Records
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.frequency_model.proof.frequency_limits import FLEET_MARGIN
from turnback_solver.frequency_model.proof.frequency_search import (
    FrequencySearch,
    next_ranges,
    record_bound,
    start_search,
)
from turnback_solver.frequency_model.proof.node import Node, has
from turnback_solver.frequency_model.proof.pairs import Pairs

NO_TRAIN = -1

_FLEET = np.dtype(
    [
        ("train", "i8"),  # the type whose fleet is priced, or NO_TRAIN
        ("size", "f8"),
        ("price", "f8"),  # of one train: the multiplier of the fleet's limit
        ("skippable", "f8"),  # trains that skipping every open stop would free
        ("excess", "f8"),  # trains over the fleet at the cheapest frequencies, with no such skip
    ]
)


class Reference(NamedTuple):
    # One record.
    fleet: Records
    # The sets of direct routes that pairs have, and then 0.
    direct_sets: Ints
    # [routes]: what the pairs with that set would pay to wait for one train an hour.
    waiting: Floats
    # [route]: working space.
    slopes: Floats


def empty_reference(routes: int) -> Reference:
    sets = 2**routes
    return Reference(
        np.zeros(1, _FLEET), np.zeros(sets, np.int64), np.zeros(sets), np.zeros(routes)
    )


@subroutine
def describe_reference(railway: Railway, pairs: Pairs, node: Node, reference: Reference) -> None:
    waiting, count = reference.waiting, 0
    for routes in range(1 << len(node.routes)):
        waiting[routes] = 0.0
    for near in range(len(node.stops)):
        for far in range(near + 1, len(node.stops)):
            waiting[node.stops[near].may & node.stops[far].may] += pairs.trips[near, far]
    for routes in range(1, 1 << len(node.routes)):
        waiting[routes] *= railway.terms[0].wait_cost
        reference.direct_sets[count] = routes
        count += waiting[routes] > 0
    reference.direct_sets[count] = 0
    _choose_fleet(railway, node, reference.fleet[0])


@inlined
def _choose_fleet(railway: Railway, node: Node, fleet: Records) -> None:
    """The type that could be furthest over its fleet. It keeps its price from the last node."""
    chosen, most_excess = NO_TRAIN, 0.0
    for train in range(len(railway.trains)):
        excess, skippable = -railway.trains[train].fleet_size, 0.0
        for slot in range(len(node.routes)):
            route = node.routes[slot]
            if route.train == train:
                excess += route.high * (route.cycle_hours + route.open_hours)
                skippable += route.high * route.open_hours
        if excess > most_excess and skippable > FLEET_MARGIN:
            chosen, most_excess, fleet.skippable = train, excess, skippable
            fleet.size = railway.trains[train].fleet_size + FLEET_MARGIN
    if chosen != fleet.train or chosen == NO_TRAIN:
        fleet.train, fleet.price = chosen, 0.0


@inlined
def fleet_price(fleet: Records, route: Records) -> float:
    """What the fleet's limit adds to the cost of an hour of the route's cycle."""
    price: float = fleet.price * (route.train == fleet.train)
    return price


@subroutine
def least_reference_cost(
    pairs: Pairs, node: Node, reference: Reference, search: FrequencySearch
) -> float:
    """At any of the node's frequencies, with riding and the priced fleet. Sets `fleet.excess`."""
    fleet = reference.fleet[0]
    start_search(search, node, -math.inf, math.inf)
    while next_ranges(search, node):
        record_bound(search, node, _bound(node, reference, search.limits.low, search.limits.high))
    fleet.excess = -fleet.size
    for slot in range(len(node.routes)):
        route = node.routes[slot]
        if route.train == fleet.train:
            fleet.excess += search.cheapest[slot] * (route.cycle_hours + route.open_hours)
    cost: float = pairs.all_stop_cost + search.progress[0].least - fleet.price * fleet.size
    return cost


@inlined
def _bound(node: Node, reference: Reference, low: Floats, high: Floats) -> float:
    """The cost is convex in the frequencies, so it lies above its tangent at the high ends."""
    cost, slopes = 0.0, reference.slopes
    for slot in range(len(node.routes)):
        route = node.routes[slot]
        slopes[slot] = route.train_cost + route.hour_cost * route.open_hours
        slopes[slot] += fleet_price(reference.fleet[0], route) * (
            route.cycle_hours + route.open_hours
        )
        cost += high[slot] * slopes[slot]
    index = 0
    while reference.direct_sets[index]:
        routes, frequency = reference.direct_sets[index], 0.0
        for slot in range(len(node.routes)):
            frequency += has(routes, slot) * high[slot]
        headway = 1.0 / frequency
        waiting = reference.waiting[routes] * headway
        cost += waiting
        for slot in range(len(node.routes)):
            slopes[slot] -= has(routes, slot) * waiting * headway
        index += 1
    for slot in range(len(node.routes)):
        cost -= max(0.0, slopes[slot]) * (high[slot] - low[slot])
    return cost
