"""The multipliers of skips: who receives what the pairs pay, and the step that moves them.

For a route's skip of a station on its way, a pair pays the PLAIN multiplier, and the PER_END one
for each of its ends at which that route stops. The station receives the first and twice the second.
So if the route does not stop at an end, the station has received too much. That is charged to the
pair made of that end and the station, which is the one subproblem that chooses both patterns.
"""

from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.compiled.lanes import (
    Lanes,
    any_less,
    if_equal,
    if_less,
    load,
    maximum,
    minimum,
    repeat,
    store,
    total,
)
from turnback_solver.frequency_model.proof.lagrangian import (
    DIRECT_PRICE,
    NEITHER_CHARGE,
    NEITHER_SHARE,
    ONE_END_GAIN,
    PER_END,
    PLAIN,
    PLAIN_GAIN,
    RIDERS,
    SKIP_MULTIPLIER_SUM,
    SKIP_SHARE,
    Lagrangian,
    block_of,
    first_far,
    open_between,
    skip_offset,
)
from turnback_solver.frequency_model.proof.node import Node, has
from turnback_solver.frequency_model.proof.open_stops import is_free_stop
from turnback_solver.frequency_model.proof.pairs import Pairs
from turnback_solver.frequency_model.proof.ride_costs import Changing
from turnback_solver.frequency_model.proof.riders import share_among_sets
from turnback_solver.frequency_model.proof.step import Step

# A row of `Lagrangian.by_skip` that is free between rounds: what one near station's pairs pay.
_PAID_PER_END = ONE_END_GAIN


@subroutine
def sum_skip_multipliers(pairs: Pairs, node: Node, lagrangian: Lagrangian) -> None:
    """Fills SKIP_MULTIPLIER_SUM and NEITHER_CHARGE."""
    count, blocks = len(node.stops), len(lagrangian.reach)
    charges, table = lagrangian.by_pair, lagrangian.by_skip
    for route in range(len(node.routes)):
        for near in range(count):
            store(table, (DIRECT_PRICE, near), 0.0)
            store(table, (_PAID_PER_END, near), 0.0)
            for block in range(block_of(lagrangian, near + 1), blocks):
                store(charges, (NEITHER_CHARGE, route, near, first_far(lagrangian, block)), 0.0)
        for near in range(count - 1):
            for block in range(block_of(lagrangian, near + 1), blocks):
                trips = load(pairs.trips, (near, first_far(lagrangian, block)))
                offset = skip_offset(lagrangian, near, block, route)
                for index in open_between(lagrangian, near, block, route):
                    station = lagrangian.open_stations[route, index]
                    plain = trips * load(lagrangian.skip_multipliers, (offset + station, PLAIN))
                    per_end = trips * load(lagrangian.skip_multipliers, (offset + station, PER_END))
                    place = (NEITHER_CHARGE, route, station, first_far(lagrangian, block))
                    store(charges, place, load(charges, place) + per_end)
                    paid = load(table, (DIRECT_PRICE, station)) + (plain + per_end + per_end)
                    store(table, (DIRECT_PRICE, station), paid)
                    paid = load(table, (_PAID_PER_END, station)) + per_end
                    store(table, (_PAID_PER_END, station), paid)
            for index in open_between(lagrangian, near, blocks - 1, route):
                station = lagrangian.open_stations[route, index]
                paid = load(table, (_PAID_PER_END, station))
                charges[NEITHER_CHARGE, route, near, station] += total(paid)
                store(table, (_PAID_PER_END, station), 0.0)
        for station in range(count):
            paid = load(table, (DIRECT_PRICE, station))
            lagrangian.by_route[SKIP_MULTIPLIER_SUM, route, station] = total(paid)


@inlined
def step_skip_multipliers(
    pairs: Pairs,
    node: Node,
    lagrangian: Lagrangian,
    near: int,
    block: int,
    changing: Changing,
    scale: Lanes,
    step: Step,
) -> None:
    """They stay between nothing and the stop's cost, and so at 0 for a station not on the way."""
    far = first_far(lagrangian, block)
    multipliers, steps = lagrangian.skip_multipliers, lagrangian.skip_steps
    changers, set_count = share_among_sets(pairs, node, lagrangian, near, block, scale)
    some_change = any_less(0.0, changers)
    for route in range(len(node.routes)):
        offset = skip_offset(lagrangian, near, block, route)
        own_count = _list_sets_with(lagrangian, route, set_count)
        for index in open_between(lagrangian, near, block, route):
            station = lagrangian.open_stations[route, index]
            skip, worth = offset + station, load(pairs.stop_costs, (station, far))
            plain, per_end = load(multipliers, (skip, PLAIN)), load(multipliers, (skip, PER_END))
            # The share of passengers who take the skip, less the share that the station offers.
            wanted = repeat(-lagrangian.by_route[SKIP_SHARE, route, station])
            for listed in range(own_count):
                routes = lagrangian.chosen_sets[1, listed]
                riders = load(lagrangian.by_set, (RIDERS, routes))
                gain = lagrangian.shares[routes, route] * worth
                wanted += if_less(plain + per_end + per_end, gain, riders, 0.0)
            at_ends = load(lagrangian.by_pair, (NEITHER_SHARE, route, station, far))
            at_ends += lagrangian.by_pair[NEITHER_SHARE, route, near, station]
            wanted_at_ends = wanted
            if some_change and is_free_stop(node.stops[station]):
                taken = changers * _is_best_skip(
                    lagrangian, station, worth, plain, per_end, changing
                )
                wanted += taken
                at_ends += taken * changing.once
            wanted_at_ends += 0.5 * at_ends

            change = step.momentum * load(steps, (skip, PLAIN)) + step.plain * worth * wanted
            moved = minimum(worth, maximum(0.0, plain + change))
            store(multipliers, (skip, PLAIN), moved)
            store(steps, (skip, PLAIN), moved - plain)
            change = step.momentum * load(steps, (skip, PER_END))
            change += step.per_end * worth * wanted_at_ends
            moved = minimum(worth, maximum(0.0, per_end + change))
            store(multipliers, (skip, PER_END), moved)
            store(steps, (skip, PER_END), moved - per_end)


@inlined
def _list_sets_with(lagrangian: Lagrangian, route: int, set_count: int) -> int:
    count = 0
    for listed in range(set_count):
        lagrangian.chosen_sets[1, count] = lagrangian.chosen_sets[0, listed]
        count += has(lagrangian.chosen_sets[0, listed], route)
    return count


@inlined
def _is_best_skip(
    lagrangian: Lagrangian,
    station: int,
    worth: Lanes,
    plain: Lanes,
    per_end: Lanes,
    changing: Changing,
) -> Lanes:
    """1 where those who change trains would take this skip. Of equal ones, only the first."""
    table = lagrangian.by_skip
    gain = worth - (plain + per_end * changing.once)
    one_end, no_end = load(table, (ONE_END_GAIN, station)), load(table, (PLAIN_GAIN, station))
    best = if_less(0.0, changing.once, one_end, no_end)
    taken = if_less(0.0, best, if_equal(gain, best, 1.0, 0.0), 0.0)
    store(table, (ONE_END_GAIN, station), one_end - taken * one_end)
    store(table, (PLAIN_GAIN, station), no_end - taken * no_end)
    return taken
