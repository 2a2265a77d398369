"""The least of some cost over a node's frequencies, by a small branch and bound of its own.

After `start_search`, the caller bounds the ranges that each `next_ranges` leaves in `limits`, and
gives that bound to `record_bound`. It must be the cost itself where each range is one number.
"""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.compiled.arrays import Floats, Records
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.frequency_model.proof.frequency_limits import (
    FrequencyLimits,
    empty_limits,
    narrow,
)
from turnback_solver.frequency_model.proof.node import Node

# After this many, the search settles for the bounds that it has.
_MOST_VISITS = 200

_PROGRESS = np.dtype(
    [
        ("depth", "i8"),
        ("visits", "i8"),
        ("least", "f8"),  # of the bounds on all that has been set aside
        ("ceiling", "f8"),
        ("floor", "f8"),
    ]
)


class FrequencySearch(NamedTuple):
    progress: Records
    limits: FrequencyLimits
    # [depth, route]: the ranges still to visit, and [depth]: their parents' bounds.
    lows: Floats
    highs: Floats
    bounds: Floats
    # [route]: the cheapest frequencies found.
    cheapest: Floats


def empty_search(slots: int) -> FrequencySearch:
    deepest = _MOST_VISITS + 2
    lows, highs = np.zeros((2, deepest, slots))
    return FrequencySearch(
        np.zeros(1, _PROGRESS), empty_limits(slots), lows, highs, np.zeros(deepest), np.zeros(slots)
    )


@inlined
def start_search(search: FrequencySearch, node: Node, floor: float, ceiling: float) -> None:
    """It gives up on finding a cost below `floor`, and is content with a bound of `ceiling`."""
    progress = search.progress[0]
    progress.depth, progress.visits, progress.least = 1, 0, math.inf
    progress.floor, progress.ceiling, search.bounds[0] = floor, ceiling, -math.inf
    for slot in range(len(node.routes)):
        search.lows[0, slot] = search.cheapest[slot] = node.routes[slot].low
        search.highs[0, slot] = node.routes[slot].high


@subroutine
def next_ranges(search: FrequencySearch, node: Node) -> bool:
    """Once there are none, `progress.least` is a lower bound for all that keep the limits."""
    progress, limits = search.progress[0], search.limits
    while progress.depth:
        progress.depth -= 1
        bound = search.bounds[progress.depth]
        given_up = progress.visits >= _MOST_VISITS or progress.least < progress.floor
        if given_up or bound >= min(progress.least, progress.ceiling):
            progress.least = min(progress.least, bound)
            continue
        progress.visits += 1
        for slot in range(len(node.routes)):
            limits.low[slot] = search.lows[progress.depth, slot]
            limits.high[slot] = search.highs[progress.depth, slot]
        if narrow(limits):
            return True
    return False


@inlined
def trim_highs(search: FrequencySearch, node: Node, bound: float) -> bool:
    """Sets aside dear high ends, for a bound that each further train adds its cost to.

    Tells if it did so, and then the ranges that remain are to be visited again.
    """
    progress, low, high = search.progress[0], search.limits.low, search.limits.high
    slack, trimmed = min(progress.least, progress.ceiling) - bound, False
    for slot in range(len(node.routes)):
        cost, depth = node.routes[slot].train_cost, progress.depth
        search.lows[depth, slot], search.highs[depth, slot] = low[slot], high[slot]
        if 0 < slack < cost * (high[slot] - low[slot]):
            too_many = max(1.0, min(high[slot] - low[slot], np.ceil(slack / cost)))
            progress.least = min(progress.least, bound + too_many * cost)
            search.highs[depth, slot], trimmed = low[slot] + too_many - 1, True
    search.bounds[progress.depth] = bound
    progress.depth += trimmed
    return trimmed


@subroutine
def record_bound(search: FrequencySearch, node: Node, bound: float) -> None:
    """Sets the ranges aside, or halves the one that leaves the operator's cost most in doubt."""
    progress, low, high = search.progress[0], search.limits.low, search.limits.high
    if bound >= min(progress.least, progress.ceiling):
        progress.least = min(progress.least, bound)
        return
    widest, most_doubt = -1, -1.0
    for slot in range(len(node.routes)):
        doubt = (high[slot] - low[slot]) * node.routes[slot].train_cost
        if low[slot] < high[slot] and doubt > most_doubt:
            widest, most_doubt = slot, doubt
    if widest < 0:
        progress.least = bound
        for slot in range(len(node.routes)):
            search.cheapest[slot] = low[slot]
        return
    for depth in range(progress.depth, progress.depth + 2):
        search.bounds[depth] = bound
        for slot in range(len(node.routes)):
            search.lows[depth, slot], search.highs[depth, slot] = low[slot], high[slot]
    middle = np.floor(math.sqrt(low[widest] * high[widest]))
    search.lows[progress.depth, widest] = middle + 1
    search.highs[progress.depth + 1, widest] = middle
    progress.depth += 2
