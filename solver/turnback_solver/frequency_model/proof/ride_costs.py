"""The least that a pair's passenger pays, multipliers included, given the routes at both its ends.

Costs count from the reference cost: waiting for any direct train, and riding it with every stop.
Each function serves the pairs from one near station to a block of far ones. docs/proof.md argues
each option.
"""

from typing import NamedTuple

from turnback_solver.compiled.arrays import Records
from turnback_solver.compiled.jit import inlined
from turnback_solver.compiled.lanes import (
    Lanes,
    any_less,
    if_less,
    load,
    maximum,
    minimum,
    repeat,
    store,
)
from turnback_solver.frequency_model.proof.lagrangian import (
    DIRECT_PART,
    DIRECT_PRICE,
    DROPPED,
    FAR_DETOUR,
    FAR_WAIT,
    HEADWAY,
    HIGHEST,
    LOWEST,
    MAY_STOP,
    ONE_END_GAIN,
    PASSED_SUM,
    PER_END,
    PLAIN,
    PLAIN_GAIN,
    RIDE_COST,
    SKIPPED_SUM,
    TIMED_POSITION,
    TRANSFER_WAIT,
    WAY_COST,
    Lagrangian,
    first_far,
    last_far,
    open_between,
    skip_offset,
)
from turnback_solver.frequency_model.proof.node import Node, has, next_subset
from turnback_solver.frequency_model.proof.open_stops import is_free_stop
from turnback_solver.frequency_model.proof.pairs import NEAR, PROHIBITIVE, Pairs
from turnback_solver.frequency_model.proof.tolls import CHARGED, toll_between, way_count

NONE_DROPPED = -1.0


class Changing(NamedTuple):
    """For a passenger who changes trains."""

    # The cost apart from waiting.
    cost: Lanes
    # 1 if changing once is the cheapest way, and 0 if changing more often is.
    once: Lanes
    # No way to travel is cheaper than the open-stop bound allows.
    floor: Lanes


@inlined
def fill_ride_costs(
    terms: Records, pairs: Pairs, node: Node, lagrangian: Lagrangian, near: int, block: int
) -> Changing:
    """Sets RIDE_COST for each set of routes that could stop at both ends.

    DROPPED is a route of the set that the passenger does better to let go, if there is one.
    Otherwise DIRECT_PART is the share of passengers who ride straight there.
    """
    far, rows, table = first_far(lagrangian, block), lagrangian.by_station, lagrangian.by_set
    direct_routes, direct = node.stops[near].may & lagrangian.reach[block], repeat(0.0)
    for route in range(len(node.routes)):
        if has(direct_routes, route):
            direct += node.routes[route].low * load(lagrangian.by_route, (MAY_STOP, route, far))
    most_reference = if_less(0.0, direct, terms.wait_cost / direct, 0.0)
    changing = _changing(terms, pairs, node, lagrangian, near, block, most_reference)

    waits = lagrangian.by_pattern[TRANSFER_WAIT, node.stops[near].may, near] + load(
        rows, (FAR_WAIT, far)
    )
    for row in (RIDE_COST, WAY_COST, WAY_COST + 1):
        store(table, (row, 0), maximum(changing.floor, changing.cost + waits))
    near_headway, far_headway = repeat(rows[HEADWAY, near]), load(rows, (HEADWAY, far))
    # From the moment of boarding a train that is left again: outbound, and inbound.
    outbound = changing.cost + terms.wait_cost * far_headway
    inbound = changing.cost + terms.wait_cost * near_headway
    near_detour, far_detour = repeat(pairs.places[near].detour[NEAR]), load(rows, (FAR_DETOUR, far))

    routes = next_subset(0, direct_routes)
    while routes > 0:
        lowest, highest = lagrangian.totals[LOWEST, routes], lagrangian.totals[HIGHEST, routes]
        let_go = maximum(0.0, direct - lowest)
        untolled = terms.wait_cost * let_go / (highest * (highest + let_go))
        untolled = untolled - _saving(pairs, node, lagrangian, near, block, routes)
        ride_cost = repeat(0.0)
        for way in range(way_count(lagrangian.tolls)):
            cost = untolled + _mean_toll(node, lagrangian, way, near, block, routes)
            part = repeat(1.0)
            if any_less(minimum(outbound, inbound), cost):
                one, one_part = _mixed(cost, lowest * near_headway, outbound, near_detour)
                other, other_part = _mixed(cost, lowest * far_headway, inbound, far_detour)
                cost, part = minimum(one, other), if_less(one, other, one_part, other_part)
            store(table, (DIRECT_PART + way, routes), if_less(cost, changing.floor, 0.0, part))
            cost, dropped = maximum(cost, changing.floor), repeat(NONE_DROPPED)
            for route in range(len(node.routes)):
                if has(routes, route):
                    without = load(table, (WAY_COST + way, routes - (1 << route)))
                    dropped = if_less(without, cost, route, dropped)
                    cost = minimum(without, cost)
            store(table, (WAY_COST + way, routes), cost)
            store(table, (DROPPED + way, routes), dropped)
            ride_cost += cost * way_share(pairs, lagrangian, way, near, block)
        store(table, (RIDE_COST, routes), ride_cost)
        routes = next_subset(routes, direct_routes)
    return changing


@inlined
def way_share(pairs: Pairs, lagrangian: Lagrangian, way: int, near: int, block: int) -> Lanes:
    """Of the pair's trips."""
    if lagrangian.tolls.flags[CHARGED]:
        return load(pairs.direction_shares, (way, near, first_far(lagrangian, block)))
    return repeat(1.0)


@inlined
def _mean_toll(
    node: Node, lagrangian: Lagrangian, way: int, near: int, block: int, routes: int
) -> Lanes:
    """For a passenger who takes the first of these routes."""
    toll, far = repeat(0.0), first_far(lagrangian, block)
    for route in range(len(node.routes) if lagrangian.tolls.flags[CHARGED] else 0):
        if has(routes, route):
            share = lagrangian.shares[routes, route]
            toll += share * toll_between(lagrangian.tolls, way, route, near, far)
    return toll


@inlined
def _mixed(direct: Lanes, share: Lanes, other: Lanes, detour: Lanes) -> tuple[Lanes, Lanes]:
    """The cost if other trains are taken too where that pays, and the share who ride direct."""
    part = if_less(other, direct, share, 1.0)
    cost = other + part * (direct - other)
    backward = other + detour
    return minimum(cost, 0.5 * (cost + backward)), if_less(backward, cost, 0.5 * part, part)


@inlined
def _changing(
    terms: Records,
    pairs: Pairs,
    node: Node,
    lagrangian: Lagrangian,
    near: int,
    block: int,
    most_reference: Lanes,
) -> Changing:
    """Also fills `lagrangian.by_skip`."""
    far, rows, table = first_far(lagrangian, block), lagrangian.by_station, lagrangian.by_skip
    plain_gain, one_end_gain = repeat(0.0), repeat(0.0)
    for station in range(near + 1, last_far(lagrangian, block)):
        stops = node.stops[station]
        if stops.may == stops.must:
            continue
        least_plain, least_one_end = repeat(PROHIBITIVE), repeat(PROHIBITIVE)
        for route in range(len(node.routes)):
            if has(stops.may & ~stops.must, route):
                skip = skip_offset(lagrangian, near, block, route) + station
                plain = load(lagrangian.skip_multipliers, (skip, PLAIN))
                per_end = load(lagrangian.skip_multipliers, (skip, PER_END))
                least_plain = minimum(plain, least_plain)
                least_one_end = minimum(plain + per_end, least_one_end)
                store(table, (DIRECT_PRICE + route, station), plain + per_end + per_end)
        if is_free_stop(stops):
            worth = load(pairs.stop_costs, (station, far))
            store(table, (PLAIN_GAIN, station), worth - least_plain)
            store(table, (ONE_END_GAIN, station), worth - least_one_end)
            plain_gain += maximum(0.0, worth - least_plain)
            one_end_gain += maximum(0.0, worth - least_one_end)

    passed = load(rows, (PASSED_SUM, far)) - rows[PASSED_SUM, near + 1]
    twice_gain = plain_gain - terms.transfer_cost
    cost = terms.transfer_cost - passed - maximum(one_end_gain, twice_gain) - most_reference
    trips = load(pairs.trips, (near, far))
    floor = load(lagrangian.floors, (near, far)) / trips - plain_gain - most_reference
    floor += rows[TIMED_POSITION, near] - load(rows, (TIMED_POSITION, far))
    once = if_less(twice_gain, one_end_gain, 1.0, 0.0)
    return Changing(cost, once, if_less(0.0, trips, floor, 0.0))


@inlined
def _saving(
    pairs: Pairs, node: Node, lagrangian: Lagrangian, near: int, block: int, routes: int
) -> Lanes:
    """The gain from skipped and open stops to a passenger who takes the first of these routes."""
    gain, far = repeat(0.0), first_far(lagrangian, block)
    for route in range(len(node.routes)):
        if has(routes, route):
            share = lagrangian.shares[routes, route]
            skipped = load(lagrangian.by_route, (SKIPPED_SUM, route, far))
            gain += share * (skipped - lagrangian.by_route[SKIPPED_SUM, route, near + 1])
            for index in open_between(lagrangian, near, block, route):
                station = lagrangian.open_stations[route, index]
                worth = share * load(pairs.stop_costs, (station, far))
                price = load(lagrangian.by_skip, (DIRECT_PRICE + route, station))
                gain += maximum(0.0, worth - price)
    return gain
