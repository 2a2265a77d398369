"""Depth-first branch and bound over a skeleton's frequencies and stops, as far as a target."""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway
from turnback_solver.compiled.arrays import Flags, Floats, Records
from turnback_solver.compiled.jit import inlined, kernel, subroutine
from turnback_solver.frequency_model.proof.branching import choose_branch, symmetric_routes
from turnback_solver.frequency_model.proof.frequency_limits import set_limits
from turnback_solver.frequency_model.proof.node import (
    STOPS,
    Node,
    apply_rules,
    decide,
    empty_node,
    has_fixed_frequencies,
    has_open_stops,
    next_subset,
    open_root,
    route_count,
)
from turnback_solver.frequency_model.proof.node_bound import Workspace, bound_node, has_multipliers
from turnback_solver.frequency_model.proof.pairs import Pairs
from turnback_solver.frequency_model.proof.skeleton_array import Skeletons
from turnback_solver.frequency_model.proof.skeleton_stack import SkeletonStack, halve_top, push
from turnback_solver.frequency_model.proof.station_bound import station_bound

# Why `branch_and_bound` returned.
FINISHED, PAUSED, FOUND_SCHEME = range(3)
# Evaluations of the station bound, times stations, that take as long as one step of the search.
_STATION_VISITS_PER_WORK = 150

_CURSOR = np.dtype(
    [
        # Set by the caller.
        ("target", "f8"),
        ("next_target", "f8"),  # a higher bound, taken if it comes cheaply
        ("far_target", "f8"),  # a higher one still, for the cheapest of the bounds
        ("work_limit", "i8"),
        # Kept by the search.
        ("work", "i8"),
        ("unfinished", "i8"),  # of the skeletons that were first due, which lie below their halves
        ("under_way", "?"),
        ("route_count", "i8"),
        ("depth", "i8"),
        ("roots", "i8"),  # nodes at the bottom of the stack that no branch on a stop has made
        ("least", "f8"),  # of the bounds on all that the search has set aside in this skeleton
    ],
    align=True,
)


class SearchState(NamedTuple):
    """All that the search needs to go on after it has returned."""

    cursor: Records
    # [depth, station]: the nodes still to visit, and [depth]: their parents' bounds.
    stack: Records
    stack_bounds: Floats
    node: Node


def empty_state(station_count: int, slots: int, own_slots: int) -> SearchState:
    deepest = station_count * own_slots + math.comb(own_slots, own_slots // 2) + 2
    stack = np.zeros((deepest, station_count), STOPS)
    node = empty_node(station_count, slots)
    return SearchState(np.zeros(1, _CURSOR), stack, np.zeros(deepest), node)


@kernel
def branch_and_bound(
    railway: Railway,
    demand: HourlyDemand,
    pairs: Pairs,
    due: SkeletonStack,
    lifted: SkeletonStack,
    state: SearchState,
    space: Workspace,
    halt: Flags,
) -> int:
    """Moves skeletons from `due` to `lifted`, once all of each is known to cost the target or more.

    One with ranges is halved if its root falls short, so its halves start from its multipliers. On
    FOUND_SCHEME, `space.open_stops.scheme` may cost less than the target, and the caller must lower
    `cursor.least` to its cost.
    """
    cursor = state.cursor[0]
    while due.size[0]:
        if halt[0] or cursor.work >= cursor.work_limit or lifted.size[0] == len(lifted.bounds):
            return PAUSED
        top = due.size[0] - 1
        if not cursor.under_way:
            _begin(railway, demand, pairs, due.skeletons[top], due.bounds[top], state, space)
        if not cursor.depth:
            due.bounds[top], cursor.under_way = max(due.bounds[top], cursor.least), False
            short = due.bounds[top] < cursor.target
            if not (short and halve_top(railway, demand, due, space.search.limits)):
                push(lifted, due.skeletons[top], due.bounds[top])
                due.size[0] = top
            cursor.unfinished = min(cursor.unfinished, due.size[0])
        elif _visit(railway, demand, pairs, state, space, halt):
            return FOUND_SCHEME
    return FINISHED


@inlined
def _begin(
    railway: Railway,
    demand: HourlyDemand,
    pairs: Pairs,
    skeleton: Skeletons,
    bound: float,
    state: SearchState,
    space: Workspace,
) -> None:
    """Sets a skeleton aside by the station bound, or pushes its roots."""
    cursor = state.cursor[0]
    cursor.route_count = open_root(railway, skeleton, state.node)
    cursor.under_way, cursor.least = True, math.inf
    cursor.work += 1
    node = Node(state.node.routes[: cursor.route_count], state.node.stops)
    if bound >= cursor.target:
        cursor.least = bound
        return
    if not apply_rules(railway, demand, node):
        return
    search, tables = space.search, space.station_tables
    set_limits(railway, demand, skeleton, True, search.limits)
    by_stations = station_bound(
        railway, pairs, node, tables, search, cursor.target, cursor.far_target
    )
    cursor.work += search.progress[0].visits * len(node.stops) // _STATION_VISITS_PER_WORK
    bound = max(bound, by_stations)
    if bound >= cursor.target:
        cursor.least = bound
    else:
        _push_roots(railway, node, state, bound)


@inlined
def _push_roots(railway: Railway, node: Node, state: SearchState, bound: float) -> None:
    """One for each largest set of routes that may be expresses. The others stop everywhere."""
    cursor, undecided, expresses = state.cursor[0], 0, 0
    for station in range(len(node.stops)):
        undecided |= node.stops[station].may & ~node.stops[station].must
        expresses |= node.stops[station].passes
    expresses &= (1 << (len(node.routes) - len(railway.through))) - 1
    undecided &= ~expresses
    spare = railway.terms[0].max_express_routes - route_count(expresses)
    chosen = 0
    while chosen >= 0:
        if route_count(chosen) == min(spare, route_count(undecided)):
            _push(state, bound)
            for station in range(len(node.stops)):
                decide(state.stack[cursor.depth - 1, station], undecided - chosen, True)
        chosen = next_subset(chosen, undecided)
    cursor.roots = cursor.depth


@subroutine
def _push(state: SearchState, bound: float) -> None:
    cursor = state.cursor[0]
    copy = state.stack[cursor.depth]
    for station in range(len(copy)):
        copy[station] = state.node.stops[station]
    state.stack_bounds[cursor.depth] = bound
    cursor.depth += 1


@inlined
def _visit(
    railway: Railway,
    demand: HourlyDemand,
    pairs: Pairs,
    state: SearchState,
    space: Workspace,
    halt: Flags,
) -> bool:
    """Bounds the top node, and sets it aside or pushes its parts. Tells if it is one scheme."""
    cursor = state.cursor[0]
    node = Node(state.node.routes[: cursor.route_count], state.node.stops)
    cursor.depth -= 1
    next_target = cursor.next_target if cursor.depth < cursor.roots else cursor.target
    cursor.roots = min(cursor.roots, cursor.depth)
    for station in range(len(node.stops)):
        node.stops[station] = state.stack[cursor.depth, station]
    if not apply_rules(railway, demand, node):
        return False

    bound = state.stack_bounds[cursor.depth]
    fixed, was_open = has_fixed_frequencies(node), has_open_stops(node)
    # Once one root of a skeleton with ranges falls short, those are halved whatever the rest give.
    if bound < cursor.target and (fixed or cursor.least >= cursor.target):
        found = bound_node(railway, demand, pairs, node, space, cursor.target, next_target, halt)
        bound, cursor.least = max(bound, found.bound), min(cursor.least, found.ruled_out)
        cursor.work += found.work
    if bound >= cursor.target or not fixed:
        cursor.least = min(cursor.least, bound)
        return False
    if has_open_stops(node):
        station, route = choose_branch(pairs, node, space.lagrangian, has_multipliers(node, space))
        # If any of several symmetric routes skips the station, it may as well be this one.
        _push(state, bound)
        decide(state.stack[cursor.depth - 1, station], symmetric_routes(node, route), True)
        decide(node.stops[station], 1 << route, False)
    if was_open:
        _push(state, bound)
    return not was_open
