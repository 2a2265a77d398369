"""The pairs' subproblems of the Lagrangian relaxation: the cheapest patterns at their two ends.

Costs are per unit of a pair's weight. Each function serves the pairs from one near station to a
block of far ones.
"""

from turnback_solver.compiled.arrays import Records
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.compiled.lanes import (
    Lanes,
    any_less,
    if_less,
    load,
    maximum,
    minimum,
    repeat,
    store,
    total,
)
from turnback_solver.frequency_model.proof.lagrangian import (
    CHARGE,
    COMMON_SHARE,
    EITHER_SHARE,
    END_COST,
    END_LEAST,
    END_SHARE,
    EXCLUSION,
    NEITHER_CHARGE,
    NEITHER_SHARE,
    RIDE_COST,
    SHARE,
    STATION_COST,
    TRANSFER_WAIT,
    Lagrangian,
    block_of,
    first_far,
)
from turnback_solver.frequency_model.proof.node import Node, has, next_subset
from turnback_solver.frequency_model.proof.pairs import FAR, NEAR, PROHIBITIVE, Pairs
from turnback_solver.frequency_model.proof.ride_costs import Changing, fill_ride_costs
from turnback_solver.frequency_model.proof.skip_multipliers import step_skip_multipliers
from turnback_solver.frequency_model.proof.step import Step


@subroutine
def solve_pair_subproblems(
    terms: Records, pairs: Pairs, node: Node, lagrangian: Lagrangian, step: Step
) -> float:
    """The cost of all pairs' cheapest choices. Then moves each multiplier toward agreement."""
    cost = repeat(0.0)
    # In this order, the pairs within a pair have made their choices before it takes its step.
    for near in range(len(node.stops) - 2, -1, -1):
        for block in range(block_of(lagrangian, near + 1), len(lagrangian.reach)):
            changing = fill_ride_costs(terms, pairs, node, lagrangian, near, block)
            _fill_costs(pairs, node, lagrangian, near, block)
            least = _cheapest_ends(pairs, node, lagrangian, near, block, changing)
            cost += least * load(pairs.weights, (near, first_far(lagrangian, block)))
            scale = _share_out(pairs, node, lagrangian, near, block, changing, least, step.width)
            _step_end_multipliers(pairs, node, lagrangian, near, block, least, scale, step)
            step_skip_multipliers(pairs, node, lagrangian, near, block, changing, scale, step)
    return total(cost)


@inlined
def _fill_costs(pairs: Pairs, node: Node, lagrangian: Lagrangian, near: int, block: int) -> None:
    """Brings RIDE_COST to the pair's weight, and sets CHARGE by the routes at either end."""
    table, far, every = lagrangian.by_set, first_far(lagrangian, block), (1 << len(node.routes)) - 1
    direct_routes, routes = node.stops[near].may & lagrangian.reach[block], 0
    trips = load(pairs.trips_per_weight, (near, far))
    while routes >= 0:
        store(table, (RIDE_COST, routes), trips * load(table, (RIDE_COST, routes)))
        store(table, (COMMON_SHARE, routes), 0.0)
        routes = next_subset(routes, direct_routes)
    store(table, (CHARGE, every), 0.0)
    store(table, (EITHER_SHARE, every), 0.0)
    for route in range(len(node.routes)):
        charge = load(lagrangian.by_pair, (NEITHER_CHARGE, route, near, far))
        charge = charge * load(pairs.inverse_weights, (near, far))
        for absent in range(1 << route):
            either = every - absent - (1 << route)
            store(table, (CHARGE, either), load(table, (CHARGE, every - absent)) + charge)
            store(table, (EITHER_SHARE, either), 0.0)


@inlined
def _choice_cost(
    pairs: Pairs,
    lagrangian: Lagrangian,
    near: int,
    block: int,
    changing: Changing,
    here: int,
    there: int,
) -> Lanes:
    """With pattern `here` at the near end and `there` at the far one."""
    table, waits, far = lagrangian.by_set, lagrangian.by_pattern, first_far(lagrangian, block)
    if here & there:
        cost = load(table, (RIDE_COST, here & there))
    else:
        cost = changing.cost + waits[TRANSFER_WAIT + NEAR, here, near]
        cost += load(waits, (TRANSFER_WAIT + FAR, there, far))
        cost = maximum(cost, changing.floor) * load(pairs.trips_per_weight, (near, far))
    ends = load(table, (END_COST + NEAR, here)) + load(table, (END_COST + FAR, there))
    return cost + load(table, (CHARGE, here | there)) + ends


@inlined
def _cheapest_ends(
    pairs: Pairs, node: Node, lagrangian: Lagrangian, near: int, block: int, changing: Changing
) -> Lanes:
    """The least cost of any choice. Sets END_LEAST to the least with each pattern at each end."""
    table, multipliers = lagrangian.by_set, lagrangian.end_multipliers
    near_patterns = lagrangian.patterns[near]
    far_patterns = lagrangian.patterns[len(node.stops) + block]
    for there in far_patterns:
        if not there:
            break
        exclusion = load(lagrangian.by_pattern, (EXCLUSION, there, first_far(lagrangian, block)))
        multiplier = load(multipliers, (near, block, FAR, there))
        store(table, (END_COST + FAR, there), multiplier + exclusion)
        store(table, (END_LEAST + FAR, there), PROHIBITIVE)
        store(table, (END_SHARE + FAR, there), 0.0)
    least = repeat(PROHIBITIVE)
    for here in near_patterns:
        if not here:
            break
        store(table, (END_COST + NEAR, here), load(multipliers, (near, block, NEAR, here)))
        least_here = repeat(PROHIBITIVE)
        for there in far_patterns:
            if not there:
                break
            cost = _choice_cost(pairs, lagrangian, near, block, changing, here, there)
            least_here = minimum(cost, least_here)
            place = (END_LEAST + FAR, there)
            store(table, place, minimum(cost, load(table, place)))
        store(table, (END_LEAST + NEAR, here), least_here)
        least = minimum(least_here, least)
    return least


@inlined
def _share_out(
    pairs: Pairs,
    node: Node,
    lagrangian: Lagrangian,
    near: int,
    block: int,
    changing: Changing,
    least: Lanes,
    width: float,
) -> Lanes:
    """Weighs the choices that cost less than `width` over the least, as `Step` describes.

    The shares in `lagrangian.by_set` are still to be multiplied by the scale that it gives.
    """
    table, weights, sharpness = lagrangian.by_set, repeat(0.0), 1.0 / width
    for here in lagrangian.patterns[near]:
        if not here:
            break
        share = repeat(0.0)
        if any_less(load(table, (END_LEAST + NEAR, here)) - least, width):
            for there in lagrangian.patterns[len(node.stops) + block]:
                if not there:
                    break
                cost = _choice_cost(pairs, lagrangian, near, block, changing, here, there)
                weight = maximum(0.0, 1.0 - (cost - least) * sharpness)
                weight = weight * weight
                share += weight
                _add(lagrangian, END_SHARE + FAR, there, weight)
                _add(lagrangian, COMMON_SHARE, here & there, weight)
                _add(lagrangian, EITHER_SHARE, here | there, weight)
        store(table, (END_SHARE + NEAR, here), share)
        weights += share
    scale, far = 1.0 / maximum(weights, 1.0), first_far(lagrangian, block)
    for route in range(len(node.routes)):
        share = repeat(0.0)
        for either in range(1, 1 << len(node.routes)):
            if not has(either, route):
                share += load(table, (EITHER_SHARE, either))
        store(lagrangian.by_pair, (NEITHER_SHARE, route, near, far), share * scale)
    return scale


@inlined
def _add(lagrangian: Lagrangian, row: int, routes: int, weight: Lanes) -> None:
    store(lagrangian.by_set, (row, routes), load(lagrangian.by_set, (row, routes)) + weight)


@inlined
def _step_end_multipliers(
    pairs: Pairs,
    node: Node,
    lagrangian: Lagrangian,
    near: int,
    block: int,
    least: Lanes,
    scale: Lanes,
    step: Step,
) -> None:
    table, stations, far = lagrangian.by_set, lagrangian.by_pattern, first_far(lagrangian, block)
    weights = load(pairs.weights, (near, far))
    for end in range(2):
        for pattern in lagrangian.patterns[near if end == NEAR else len(node.stops) + block]:
            if not pattern:
                break
            if end == NEAR:
                offered = repeat(stations[SHARE, pattern, near])
                excess = stations[STATION_COST, pattern, near] * pairs.inverse_station_weights[near]
                station_excess = repeat(excess)
            else:
                offered = load(stations, (SHARE, pattern, far))
                station_excess = load(stations, (STATION_COST, pattern, far))
                station_excess = station_excess * load(pairs.inverse_station_weights, far)
            pair_excess = load(table, (END_LEAST + end, pattern)) - least
            change = step.end * (scale * load(table, (END_SHARE + end, pattern)) - offered)
            change += step.levelling * (station_excess - pair_excess)
            # Lanes that are no pair, or whose station cannot have the pattern, stay as they are.
            change = if_less(pair_excess, PROHIBITIVE / 2, if_less(0.0, weights, change, 0.0), 0.0)
            place = (near, block, end, pattern)
            store(
                lagrangian.end_multipliers, place, load(lagrangian.end_multipliers, place) + change
            )
