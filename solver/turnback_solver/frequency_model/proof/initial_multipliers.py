"""Multipliers to start from. Any are valid; good ones save most of the subgradient steps.

Each is a guess from the routes alone, plus what the steps have added to the last skeleton's guess.
"""

from turnback_solver.compiled.arrays import Records
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.compiled.lanes import Lanes, if_less, load, maximum, minimum, store
from turnback_solver.frequency_model.proof.lagrangian import (
    INDEX,
    PER_END,
    PLAIN,
    STOP_COST_SUM,
    Lagrangian,
    block_of,
    first_far,
    last_far,
    skip_offset,
)
from turnback_solver.frequency_model.proof.pairs import Pairs

# Rows of `Lagrangian.by_set`, which is free between rounds: the trains an hour in a set of routes
# that run the pair's whole way.
_OLD, _NEW = range(2)


@subroutine
def carry_multipliers_over(
    terms: Records, pairs: Pairs, old: Records, new: Records, lagrangian: Lagrangian
) -> None:
    """From the `old` routes to as many `new` ones. With no old routes, it starts afresh."""
    multipliers = lagrangian.end_multipliers
    for near in range(len(pairs.places) - 1):
        for block in range(block_of(lagrangian, near + 1), len(lagrangian.reach)):
            _count_direct_trains(old, lagrangian, near, block, _OLD)
            _count_direct_trains(new, lagrangian, near, block, _NEW)
            # Each end makes good half of what a thinner pattern costs the pair.
            scale = -0.5 * load(pairs.trips_per_weight, (near, first_far(lagrangian, block)))
            for pattern in range(1, 1 << len(new)):
                loss = _loss(terms, lagrangian, _NEW, pattern, len(new))
                if len(old):
                    loss = loss - _loss(terms, lagrangian, _OLD, pattern, len(old))
                for end in range(2):
                    multiplier = scale * loss
                    if len(old):
                        multiplier += load(multipliers, (near, block, end, pattern))
                    store(multipliers, (near, block, end, pattern), multiplier)
            for slot in range(len(new)):
                _carry_skips_over(terms, pairs, old, new, lagrangian, near, block, slot)


@inlined
def _count_direct_trains(
    routes: Records, lagrangian: Lagrangian, near: int, block: int, row: int
) -> None:
    table = lagrangian.by_set
    far = load(lagrangian.by_station, (INDEX, first_far(lagrangian, block)))
    store(table, (row, 0), 0.0)
    for slot in range(len(routes)):
        route = routes[slot]
        own = if_less(route.last, far, 0.0, 0.5 * (route.low + route.high) * (route.first <= near))
        for others in range(1 << slot):
            store(table, (row, others + (1 << slot)), load(table, (row, others)) + own)


@inlined
def _loss(terms: Records, lagrangian: Lagrangian, row: int, pattern: int, count: int) -> Lanes:
    """The further wait if only the pattern's direct trains stop, or a transfer if that is less."""
    every = load(lagrangian.by_set, (row, (1 << count) - 1))
    left = load(lagrangian.by_set, (row, pattern))
    loss = terms.wait_cost * (every - left) / maximum(1e-9, every * left)
    return minimum(loss, terms.transfer_cost)


@inlined
def _skip_guess(
    terms: Records, lagrangian: Lagrangian, near: int, block: int, row: int, slot: int, count: int
) -> tuple[Lanes, Lanes]:
    """Shares of the stop's cost. PLAIN cancels a changer's gain, and PER_END a direct rider's."""
    rows, far = lagrangian.by_station, first_far(lagrangian, block)
    every = load(lagrangian.by_set, (row, (1 << count) - 1))
    on_the_way = load(rows, (STOP_COST_SUM, far)) - rows[STOP_COST_SUM, near + 1]
    plain = maximum(0.0, 1.0 - terms.transfer_cost / maximum(1e-100, on_the_way))
    plain = if_less(0.0, every, plain, 1.0)
    share = load(lagrangian.by_set, (row, 1 << slot)) / maximum(1.0, every)
    return plain, 0.5 * maximum(0.0, share - plain)


@inlined
def _carry_skips_over(
    terms: Records,
    pairs: Pairs,
    old: Records,
    new: Records,
    lagrangian: Lagrangian,
    near: int,
    block: int,
    slot: int,
) -> None:
    multipliers, offset = lagrangian.skip_multipliers, skip_offset(lagrangian, near, block, slot)
    guess = old_guess = _skip_guess(terms, lagrangian, near, block, _NEW, slot, len(new))
    old_first = old_last = 0
    if len(old):
        old_guess = _skip_guess(terms, lagrangian, near, block, _OLD, slot, len(old))
        old_first, old_last = old[slot].first, old[slot].last
    route, far = new[slot], first_far(lagrangian, block)
    for station in range(max(near, route.first) + 1, min(route.last, last_far(lagrangian, block))):
        worth, skip = load(pairs.stop_costs, (station, far)), offset + station
        plain, per_end = worth * guess[0], worth * guess[1]
        if old_first < station < old_last:
            plain += load(multipliers, (skip, PLAIN)) - worth * old_guess[0]
            per_end += load(multipliers, (skip, PER_END)) - worth * old_guess[1]
        for kind in range(0 if len(old) else 2):
            store(lagrangian.skip_steps, (skip, kind), 0.0)
        store(multipliers, (skip, PLAIN), minimum(worth, maximum(0.0, plain)))
        store(multipliers, (skip, PER_END), minimum(worth, maximum(0.0, per_end)))
