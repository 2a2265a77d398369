"""The cheapest way to divide the day into bands, by dynamic programming over its slots."""

from typing import NamedTuple

import numpy as np

from turnback_solver.compiled.arrays import Floats

# A slot that nothing can serve costs this many whole days, so that fewer such slots rank first.
_UNSERVED_DAYS = 1000


class Division(NamedTuple):
    cost: float
    # Each band's row of the costs, and its slots.
    bands: list[tuple[int, slice]]
    is_served: bool


def divide(costs: Floats, most_bands: int, *, first_is_free: bool = False) -> Division:
    """`costs` is [option, slot]. The first option may be one that does not count as a band."""
    served = np.isfinite(costs)
    unserved = _UNSERVED_DAYS * (1 + np.where(served, costs, 0).max(axis=0).sum())
    prices = np.where(served, costs, unserved).T
    # [slot, bands so far, option]: the least cost up to the slot's end, with that option in it.
    least = np.full((len(prices), most_bands + 1, len(costs)), np.inf)
    # [slot, bands so far]: the same up to the slot's start, with any option.
    before = np.full((len(prices) + 1, most_bands + 1), np.inf)
    before[0, 0] = 0
    for slot, price in enumerate(prices):
        least[slot, 1:] = before[slot, :-1, None]
        if first_is_free:
            least[slot, :, 0] = before[slot]
        if slot:
            np.minimum(least[slot], least[slot - 1], out=least[slot])
        least[slot] += price
        before[slot + 1] = least[slot].min(axis=1)

    count, end, bands = int(before[-1].argmin()), len(prices), []
    while end:
        option, start = int(least[end - 1, count].argmin()), end - 1
        earlier = count - (option > 0 or not first_is_free)
        while start and least[start - 1, count, option] <= before[start, earlier]:
            start -= 1
        bands.append((option, slice(start, end)))
        count, end = earlier, start
    is_served = all(served[option, span].all() for option, span in bands)
    return Division(float(before[-1].min()), bands[::-1], is_served)
