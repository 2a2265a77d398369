"""Who rides which routes in the pairs' nearly cheapest choices. It guides steps, not bounds."""

from turnback_solver.compiled.jit import inlined
from turnback_solver.compiled.lanes import Lanes, any_less, if_equal, load, repeat, store
from turnback_solver.frequency_model.proof.lagrangian import (
    COMMON_SHARE,
    DIRECT_PART,
    DROPPED,
    RIDERS,
    UNPLACED,
    Lagrangian,
    first_far,
)
from turnback_solver.frequency_model.proof.node import Node, has, next_subset
from turnback_solver.frequency_model.proof.pairs import Pairs
from turnback_solver.frequency_model.proof.ride_costs import NONE_DROPPED, way_share
from turnback_solver.frequency_model.proof.tolls import CHARGED, add_riders, way_count


@inlined
def share_among_sets(
    pairs: Pairs, node: Node, lagrangian: Lagrangian, near: int, block: int, scale: Lanes
) -> tuple[Lanes, int]:
    """Sets RIDERS to the share who ride direct on each set, and lists the sets with any.

    Gives the share who change trains, and the length of the list.
    """
    table, direct_routes = lagrangian.by_set, node.stops[near].may & lagrangian.reach[block]
    changers = repeat(0.0)
    for way in range(way_count(lagrangian.tolls)):
        routes, share = 0, scale * way_share(pairs, lagrangian, way, near, block)
        while routes >= 0:
            store(table, (UNPLACED, routes), share * load(table, (COMMON_SHARE, routes)))
            if not way:
                store(table, (RIDERS, routes), 0.0)
            routes = next_subset(routes, direct_routes)
        changers += _place(pairs, node, lagrangian, way, near, block)
    routes, count = direct_routes, 0
    while routes:
        lagrangian.chosen_sets[0, count] = routes
        count += any_less(0.0, load(table, (RIDERS, routes)))
        routes = (routes - 1) & direct_routes
    return changers, count


@inlined
def _place(
    pairs: Pairs, node: Node, lagrangian: Lagrangian, way: int, near: int, block: int
) -> Lanes:
    """Moves UNPLACED to RIDERS, larger sets first. Gives the rest, who change trains."""
    table, direct_routes = lagrangian.by_set, node.stops[near].may & lagrangian.reach[block]
    routes, changers, far = direct_routes, repeat(0.0), first_far(lagrangian, block)
    trips = load(pairs.trips, (near, far))
    while routes:
        share = load(table, (UNPLACED, routes))
        if any_less(0.0, share):
            dropped = load(table, (DROPPED + way, routes))
            staying = if_equal(dropped, NONE_DROPPED, share, 0.0)
            riders = staying * load(table, (DIRECT_PART + way, routes))
            changers += staying - riders
            store(table, (RIDERS, routes), load(table, (RIDERS, routes)) + riders)
            for route in range(len(node.routes)):
                if has(routes, route):
                    place = (UNPLACED, routes - (1 << route))
                    store(table, place, load(table, place) + if_equal(dropped, route, share, 0.0))
                    if lagrangian.tolls.flags[CHARGED]:
                        on_board = riders * trips * lagrangian.shares[routes, route]
                        add_riders(lagrangian.tolls, way, route, near, far, on_board)
        routes = (routes - 1) & direct_routes
    return changers + load(table, (UNPLACED, 0))
