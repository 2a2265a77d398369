"""Bounds one node of the tree: first by its open stops, and then by the Lagrangian relaxation."""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway
from turnback_solver.compiled.arrays import Flags, Floats, Ints, Records
from turnback_solver.compiled.jit import inlined
from turnback_solver.frequency_model.proof.branching import fix_by_reduced_cost
from turnback_solver.frequency_model.proof.frequency_search import FrequencySearch, empty_search
from turnback_solver.frequency_model.proof.initial_multipliers import carry_multipliers_over
from turnback_solver.frequency_model.proof.lagrangian import (
    Lagrangian,
    describe_node,
    empty_lagrangian,
)
from turnback_solver.frequency_model.proof.node import (
    Node,
    empty_node,
    has,
    has_fixed_frequencies,
    has_open_stops,
    least_operator_cost,
)
from turnback_solver.frequency_model.proof.open_stops import (
    OpenStops,
    empty_open_stops,
    open_stop_cost,
)
from turnback_solver.frequency_model.proof.pairs import PROHIBITIVE, Pairs
from turnback_solver.frequency_model.proof.reference_cost import (
    Reference,
    describe_reference,
    empty_reference,
    least_reference_cost,
)
from turnback_solver.frequency_model.proof.station_bound import StationTables, empty_station_tables
from turnback_solver.frequency_model.proof.subgradient import Goals, ascend
from turnback_solver.frequency_model.proof.tolls import CHARGED, WANTED, clear_tolls

# In steps of the search, which take about as long.
_WORK_PER_NODE = 6
_REFERENCE_VISITS_PER_WORK = 30
# In rounds of the ascent. Halving a range gains more than branching on a stop does.
_PATIENCE = 20
_PATIENCE_WITH_RANGES = 1
# Of the stop time that open stops could save: at fixed frequencies, and per relative width.
_LEAST_DOUBT = 0.02
_DOUBT_PER_WIDTH = 0.3
_LEAST_CAUTION, _MOST_CAUTION = 0.2, 5.0
# These keep about one ascent in four failing.
_CAUTION_RISE, _CAUTION_FALL = 1.03, 0.99
# Ranges are halved untried unless they may get this share of the way on to the next target.
_LOOK_AHEAD = 0.5
# No cost comes near this. A bound beyond it has met a choice that is ruled out.
_MOST_TRUSTED = math.sqrt(PROHIBITIVE)


class Workspace(NamedTuple):
    """The arrays of all the bounds."""

    search: FrequencySearch
    station_tables: StationTables
    open_stops: OpenStops
    reference: Reference
    lagrangian: Lagrangian
    # The routes that the multipliers were made for, and how many they are.
    multiplier_routes: Records
    multiplier_route_count: Ints
    # One number, which scales `_doubt`. It rises when an ascent on ranges fails, and else falls.
    caution: Floats


class NodeBound(NamedTuple):
    # On what is left of the node, and on the choices of stops that were ruled out of it.
    bound: float
    ruled_out: float
    work: int


def empty_workspace(station_count: int, slots: int) -> Workspace:
    lagrangian = empty_lagrangian(station_count, slots)
    return Workspace(
        empty_search(slots),
        empty_station_tables(station_count, slots),
        empty_open_stops(station_count, slots),
        empty_reference(lagrangian.by_route.shape[1]),
        lagrangian,
        empty_node(station_count, slots).routes,
        np.zeros(1, np.int64),
        np.ones(1),
    )


@inlined
def has_multipliers(node: Node, space: Workspace) -> bool:
    return bool(len(node.routes) <= space.lagrangian.by_route.shape[1])


@inlined
def bound_node(
    railway: Railway,
    demand: HourlyDemand,
    pairs: Pairs,
    node: Node,
    space: Workspace,
    target: float,
    next_target: float,
    halt: Flags,
) -> NodeBound:
    """With fixed frequencies, it also decides the stops whose other choice reaches the target."""
    operator, lagrangian = least_operator_cost(railway, node), space.lagrangian
    if operator == math.inf:
        return NodeBound(math.inf, math.inf, 1)
    fixed, relaxed = (
        has_fixed_frequencies(node),
        has_open_stops(node) and has_multipliers(node, space),
    )
    reference_cost, work = 0.0, 1
    if relaxed:
        describe_reference(railway, pairs, node, space.reference)
        reference_cost = least_reference_cost(pairs, node, space.reference, space.search)
        work += space.search.progress[0].visits // _REFERENCE_VISITS_PER_WORK
        if reference_cost == math.inf:
            return NodeBound(math.inf, math.inf, work)
        hope = reference_cost - space.caution[0] * _doubt(pairs, node)
        if not fixed and hope < target + _LOOK_AHEAD * (next_target - target):
            return NodeBound(-math.inf, math.inf, work)

    work += _WORK_PER_NODE
    bound = operator + open_stop_cost(
        railway, demand, pairs, node, space.open_stops, lagrangian.floors
    )
    if bound >= target or not relaxed:
        return NodeBound(bound, math.inf, work)
    describe_node(railway, demand, pairs, node, lagrangian)
    _fit_multipliers(railway, pairs, node, space)
    lagrangian.tolls.flags[CHARGED] = fixed and lagrangian.tolls.flags[WANTED]
    goals = Goals(target, next_target, _PATIENCE if fixed else _PATIENCE_WITH_RANGES)
    best, last, steps = ascend(
        railway, pairs, node, lagrangian, space.reference, space.search, reference_cost, goals, halt
    )
    if not abs(last) < _MOST_TRUSTED:
        # Multipliers of that size would cancel only roughly, here and at every later node.
        space.multiplier_route_count[0] = 0
        return NodeBound(bound, math.inf, work + steps)
    ruled_out = math.inf
    if not fixed and best < target:
        space.caution[0] = min(_MOST_CAUTION, space.caution[0] * _CAUTION_RISE)
    elif not fixed and space.caution[0] > _LEAST_CAUTION:
        space.caution[0] *= _CAUTION_FALL
    if fixed and best < target:
        ruled_out = last + fix_by_reduced_cost(node, lagrangian, target - last)
    return NodeBound(max(bound, best), ruled_out, work + steps)


@inlined
def _doubt(pairs: Pairs, node: Node) -> float:
    """About how far below the reference cost the width of the ranges will leave the bound."""
    doubt = 0.0
    for station in range(len(node.stops)):
        stops, place = node.stops[station], pairs.places[station]
        width = frequency = 0.0
        for slot in range(len(node.routes)):
            route = node.routes[slot]
            width += has(stops.may, slot) * (route.high - route.low)
            frequency += has(stops.may, slot) * route.high
        if stops.may != stops.must:
            doubt += (
                place.through_trips
                * place.stop_cost
                * (_LEAST_DOUBT + _DOUBT_PER_WIDTH * width / frequency)
            )
    return doubt


@inlined
def _fit_multipliers(railway: Railway, pairs: Pairs, node: Node, space: Workspace) -> None:
    """Carries them over from the last skeleton, if that had as many routes."""
    count, moved, retimed = len(node.routes), 0, False
    old = space.multiplier_routes[:count]
    for slot in range(count):
        route = node.routes[slot]
        moved += old[slot].first != route.first or old[slot].last != route.last
        retimed |= old[slot].low != route.low or old[slot].high != route.high
    afresh = count != space.multiplier_route_count[0]
    if afresh or moved or retimed:
        clear_tolls(space.lagrangian.tolls)
        kept = old[: 0 if afresh else count]
        carry_multipliers_over(railway.terms[0], pairs, kept, node.routes, space.lagrangian)
        space.multiplier_route_count[0] = count
        for slot in range(count):
            old[slot] = node.routes[slot]
