"""What tolls on the hops prove: a lower bound on the cost, or that the trains lack room."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import CAPACITY_TOLERANCE
from turnback_solver.compiled.arrays import Floats
from turnback_solver.frequency_model.assignment.router import Router

# Overloading is allowed at a penalty, which caps the tolls and so steadies them. It rises while it
# is paid, up to this multiple of the dearest conceivable trip.
_HIGHEST_PENALTY = 100
_PENALTY_GROWTH = 8
# A usage counts as optimal only with a bound that is within this share of its cost.
_GAP = 5e-10


class NoUsageError(Exception):
    """It is proven that the trains lack room, or the caller has accepted a bound."""


class UnsolvedError(Exception):
    """A master has got no further. That proves nothing."""


class Choice(NamedTuple):
    """Each group's best usage under some tolls, and its cost with them."""

    usages: Floats
    costs: Floats


class TollPricing:
    """The pricing step of one column generation. It keeps the best bound and the penalty."""

    def __init__(self, router: Router, give_up: Callable[[float], bool]) -> None:
        self.router, self._give_up = router, give_up
        # Nobody takes a hop twice or waits twice at a station, so no way to travel costs more.
        self._dearest_trip = float(router.unit_costs.sum()) or 1.0
        self.penalty = float(router.unit_costs.max()) / 8 or 1.0
        # The best Lagrangian bound, with its tolls. A first boarding counts as a transfer.
        self.bound, self.best_tolls = 0.0, np.zeros_like(router.hops.capacity)

    @property
    def passenger_bound(self) -> float:
        """It also holds for usages that overload hops within the tolerance."""
        lenience = CAPACITY_TOLERANCE * float(self.best_tolls.sum())
        return self.bound - lenience - self.router.first_boarding_cost

    @property
    def near_penalty(self) -> bool:
        """Whether the penalty may be what holds the bound down."""
        return bool(self.best_tolls.max() > self.penalty / 2)

    def choose(self, tolls: Floats, groups: list[Floats] | None = None) -> Choice:
        """For each destination, or for each destination of each group of trips."""
        usages = self.router.route(tolls, groups)
        assert usages is not None, "tolls close no way"
        costs = self.router.costs(usages, tolls)
        if (bound := float(costs.sum() - (tolls * self.router.hops.capacity).sum())) > self.bound:
            self.bound, self.best_tolls = bound, tolls
        self.check()
        return Choice(usages, costs)

    def check(self) -> None:
        if self._give_up(self.passenger_bound):
            raise NoUsageError

    def proves_optimal(self, usage: Floats) -> bool:
        cost = float((usage * self.router.unit_costs).sum())
        # First boardings are no cost, but they add to the rounding error.
        return cost - self.bound <= _GAP * (cost - 0.9 * self.router.first_boarding_cost)

    def raise_penalty(self, tolls: Floats) -> None:
        """For when overloading is worth its penalty. The tolls may show that it is unavoidable."""
        if self.router.lacks_room_under(tolls):
            raise NoUsageError
        if self.penalty > _HIGHEST_PENALTY * self._dearest_trip:
            raise UnsolvedError
        self.penalty *= _PENALTY_GROWTH
