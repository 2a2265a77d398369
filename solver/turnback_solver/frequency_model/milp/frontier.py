"""The families of skeletons that are not yet ruled out."""

import heapq
import math
from dataclasses import dataclass, field

from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.frequency_model.milp.skeletons import Family

_MOST_SORTED = 500_000


@dataclass(order=True, frozen=True, slots=True)
class OpenNode:
    """No scheme of the family costs less than `bound`, unless it is among those `priced`."""

    bound: float
    family: Family = field(compare=False)
    # The first is the sharper bound, and the rest are MILPs.
    attempts: int = field(default=0, compare=False)
    priced: tuple[SchemeArray, ...] = field(default=(), compare=False)


class Frontier:
    """Gives the lowest bound first. Once full it works depth first, which takes no more memory."""

    def __init__(self) -> None:
        self._heap: list[OpenNode] = []
        self._stack: list[OpenNode] = []
        self._closed_bound = math.inf

    @property
    def bound(self) -> float:
        return min([self._closed_bound, *(node.bound for node in self._heap[:1] + self._stack)])

    def add(self, node: OpenNode, wanted_bound: float) -> None:
        if node.bound >= wanted_bound:
            self._closed_bound = min(self._closed_bound, node.bound)
        elif len(self._heap) < _MOST_SORTED:
            heapq.heappush(self._heap, node)
        else:
            self._stack.append(node)

    def take(self, wanted_bound: float) -> OpenNode | None:
        while self._stack:
            if (node := self._stack.pop()).bound < wanted_bound:
                return node
            self.add(node, wanted_bound)
        if self._heap and self._heap[0].bound < wanted_bound:
            return heapq.heappop(self._heap)
        return None
