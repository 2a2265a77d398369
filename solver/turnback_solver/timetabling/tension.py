"""Chooses times whose differences keep limits, hard or priced, at the least price.

That problem is the dual of a least-cost circulation, whose optimum is in whole numbers.
"""

import numpy as np
from numpy.typing import ArrayLike
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from turnback_solver.compiled.arrays import Ints

# Prices are scaled to add up to this, so that they can be whole and their sums cannot overflow.
_ALL_PRICES = 2**40


class Tensions:
    def __init__(self) -> None:
        self._arcs: list[list[np.ndarray]] = []
        self._count = 0

    def new_times(self, rows: int, columns: int) -> Ints:
        """Their numbers."""
        self._count += rows * columns
        return np.arange(self._count - rows * columns, self._count).reshape(rows, columns)

    def limit(
        self, early: ArrayLike, late: ArrayLike, most: ArrayLike, price: ArrayLike = np.inf
    ) -> None:
        """Time `late` is at most so long after time `early`, or each second more has a price."""
        self._arcs.append([part.ravel() for part in np.broadcast_arrays(early, late, most, price)])

    def best_times(self) -> Ints:
        """The hard limits must allow some times."""
        early, late, most, price = (np.concatenate(part) for part in zip(*self._arcs, strict=True))
        share = price / price[price < np.inf].sum()
        capacity = np.ceil(np.minimum(share, 2) * _ALL_PRICES).astype(np.int64)
        circulation = SimpleMinCostFlow()
        arcs = circulation.add_arcs_with_capacity_and_unit_cost(early, late, capacity, most)
        if (status := circulation.solve()) != circulation.OPTIMAL:
            raise ArithmeticError(f"the circulation ended with {status}")
        flow = circulation.flows(arcs)
        forward, backward = flow < capacity, flow > 0
        return _distances(
            self._count,
            np.concatenate([early[forward], late[backward]]),
            np.concatenate([late[forward], early[backward]]),
            np.concatenate([most[forward], -most[backward]]),
        )


def _distances(count: int, tails: Ints, heads: Ints, lengths: Ints) -> Ints:
    """Bellman-Ford. What an optimal flow leaves over has no negative cycle, so it ends."""
    distances = np.zeros(count, np.int64)
    while (shorter := distances[tails] + lengths < distances[heads]).any():
        np.minimum.at(distances, heads[shorter], distances[tails[shorter]] + lengths[shorter])
    return distances
