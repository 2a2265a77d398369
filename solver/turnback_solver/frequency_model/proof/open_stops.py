"""The open-stop bound: let every undecided stop serve passengers and delay nobody."""

from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import SchemeArray, empty_scheme
from turnback_solver.compiled.arrays import Floats, Records
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.compiled.lanes import WIDTH
from turnback_solver.frequency_model.assignment.network import (
    INSTANT_STOP,
    Network,
    empty_network,
    lay_out,
)
from turnback_solver.frequency_model.assignment.strategies import (
    Strategies,
    choose_strategies,
    empty_strategies,
)
from turnback_solver.frequency_model.proof.node import Node, has
from turnback_solver.frequency_model.proof.pairs import Pairs


class OpenStops(NamedTuple):
    # Once no stop is open, the node's one scheme.
    scheme: SchemeArray
    network: Network
    strategies: Strategies


def empty_open_stops(station_count: int, slots: int) -> OpenStops:
    return OpenStops(
        empty_scheme(slots),
        empty_network(np.arange(station_count), slots),
        empty_strategies(station_count, slots),
    )


@inlined
def is_free_stop(stops: Records) -> bool:
    """Whether no train loses time there in this bound: some are undecided, and none passes.

    The Lagrangian bound can then add back the stop's whole time, unless a route comes to skip it.
    """
    return bool(stops.may != stops.must and not stops.passes)


@subroutine
def open_stop_cost(
    railway: Railway,
    demand: HourlyDemand,
    pairs: Pairs,
    node: Node,
    space: OpenStops,
    floors: Floats,
) -> float:
    """The least that passengers can pay. Also fills `floors[near, far]` with each pair's part."""
    count, cost = len(node.stops), 0.0
    for slot in range(len(space.scheme)):
        space.scheme[slot].frequency = 0
    for slot in range(len(node.routes)):
        route, record = node.routes[slot], space.scheme[slot]
        record.first, record.last, record.length = route.first, route.last, route.last - route.first
        record.train, record.frequency = route.train, route.high
        for index in range(count):
            record.path[index] = route.first + index if index <= record.length else 0
            record.covers[index] = route.first <= index < route.last
            stops = node.stops[index]
            timed = has(stops.must, slot) and not is_free_stop(stops)
            record.stops[index] = 1 if timed else INSTANT_STOP * has(stops.may, slot)
    lay_out(railway, space.scheme, space.network)
    # Nobody is loaded here, so ties need no breaking, and breaking them would overstate the cost.
    space.network.penalties[0].wait = max(railway.terms[0].wait_cost, 1e-300)

    for block in range(len(demand.blocks)):
        choose_strategies(space.network, block, space.strategies)
        for lane in range(min(WIDTH, count - block * WIDTH)):
            destination = block * WIDTH + lane
            for origin in range(count):
                part = demand.blocks[block, origin, lane] * space.strategies.labels[origin, lane]
                cost += part
                if destination < origin:
                    floors[destination, origin] = part
                else:
                    floors[origin, destination] += part
    for index in range(count):
        if is_free_stop(node.stops[index]):
            cost += pairs.places[index].own_trips * pairs.places[index].stop_cost / 2
    return cost


@subroutine
def cost_of_open_stops(pairs: Pairs, node: Node) -> float:
    """About what it would add to make them all, and so the most that a better bound can add."""
    cost = 0.0
    for index in range(len(node.stops)):
        stops, place = node.stops[index], pairs.places[index]
        if stops.may != stops.must:
            cost += place.through_trips * place.stop_cost
    return cost
