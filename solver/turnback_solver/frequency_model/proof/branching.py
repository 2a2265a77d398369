"""What the multipliers say about a node's open stops: which to fix, and which to branch on."""

import math

from turnback_solver.compiled.jit import subroutine
from turnback_solver.frequency_model.proof.lagrangian import (
    MEAN_SKIP_SHARE,
    STATION_COST,
    Lagrangian,
)
from turnback_solver.frequency_model.proof.node import Node, decide, has
from turnback_solver.frequency_model.proof.pairs import PROHIBITIVE, Pairs

# What a station's own passenger has at stake there, beside one who rides through.
_OWN_PASSENGER_WEIGHT = 4.0
# Even a stop that the bound is sure of is worth something to decide.
_LEAST_FRACTIONALITY = 0.05


@subroutine
def fix_by_reduced_cost(node: Node, lagrangian: Lagrangian, slack: float) -> float:
    """Decides each stop whose other choice would add `slack` or more to the last bound.

    Gives the least that any choice so ruled out would add: infinity if there is none.
    """
    least_excluded = math.inf
    for station in range(len(node.stops)):
        stops = node.stops[station]
        for route in range(len(node.routes)):
            if not has(stops.may & ~stops.must, route):
                continue
            stopping = skipping = PROHIBITIVE
            for pattern in range(1, 1 << len(node.routes)):
                excess = lagrangian.by_pattern[STATION_COST, pattern, station]
                if has(pattern, route):
                    stopping = min(stopping, excess)
                else:
                    skipping = min(skipping, excess)
            if max(stopping, skipping) >= slack:
                decide(stops, 1 << route, stopping < skipping)
                least_excluded = min(least_excluded, max(stopping, skipping))
    return least_excluded


@subroutine
def choose_branch(
    pairs: Pairs, node: Node, lagrangian: Lagrangian, has_multipliers: bool
) -> tuple[int, int]:
    """The open stop with the most fractional choice and the highest cost, as station and route."""
    chosen_station = chosen_route = 0
    highest = -1.0
    for station in range(len(node.stops)):
        stops, place = node.stops[station], pairs.places[station]
        cost_at_stake = place.stop_cost * (
            place.through_trips + _OWN_PASSENGER_WEIGHT * place.own_trips
        )
        for route in range(len(node.routes)):
            if has(stops.may & ~stops.must, route):
                share = (
                    lagrangian.by_route[MEAN_SKIP_SHARE, route, station] if has_multipliers else 0.5
                )
                score = cost_at_stake * (_LEAST_FRACTIONALITY + min(share, 1 - share))
                score *= node.routes[route].high ** 2
                if score > highest:
                    chosen_station, chosen_route, highest = station, route, score
    return chosen_station, chosen_route


@subroutine
def symmetric_routes(node: Node, route: int) -> int:
    """The routes, itself included, that could swap stops with this one and change nothing."""
    symmetric, own = 0, node.routes[route]
    for slot in range(len(node.routes)):
        other = node.routes[slot]
        alike = other.first == own.first and other.last == own.last
        alike &= other.train == own.train and other.high == own.high
        for station in range(len(node.stops) if alike else 0):
            stops = node.stops[station]
            alike &= has(stops.must, slot) == has(stops.must, route)
            alike &= has(stops.may, slot) == has(stops.may, route)
        symmetric |= alike << slot
    return symmetric
