"""The passengers' LP when trains fill: the paper's (15)-(19), by column generation.

Only the capacities tie one destination to another. So GLOP merely mixes known usages of each
destination, and its duals are tolls on the full hops. The kernel then finds each destination's
best usage under those tolls. When none is new, the mix is the optimum of the whole LP.
"""

from collections.abc import Callable

import numpy as np
from ortools.linear_solver import pywraplp

from turnback_solver.assignment.router import Router
from turnback_solver.compiled.arrays import Flags, Floats, Ints
from turnback_solver.corridor import CAPACITY_TOLERANCE

# Overloading is allowed at a fine, which caps the tolls and so steadies them. The fine rises while
# it is paid. At this multiple of the dearest conceivable trip, paying it means there is no other way.
_HIGHEST_FINE = 1e4
_FINE_GROWTH = 8
_RELATIVE_TOLERANCE = 1e-10


def share_out(router: Router, usages: Floats, give_up: Callable[[float], bool]) -> Floats | None:
    """The cheapest usage within capacity, starting from each destination's own choice.

    Gives `None` if there is none, or once `give_up` accepts a lower bound on the cost.
    """
    hop_count, capacity = len(router.hops.capacity), router.hops.capacity
    master = _Master(router, len(usages))
    master.add(usages, np.arange(len(usages)))
    dearest_trip = max(float(router.unit_costs.sum()), 1e-9)
    fine = max(float(router.unit_costs.max()) / 8, 1e-6 * dearest_trip)
    while True:
        usage = master.solve(fine)
        overloaded = usage[:hop_count] > capacity + CAPACITY_TOLERANCE
        if master.limit_hops(overloaded):
            continue
        tolls, known_costs = master.duals()
        chosen = router.route(tolls)
        assert chosen is not None, "tolls close no way"
        costs = chosen @ router.unit_costs + chosen[:, :hop_count] @ tolls
        if give_up(float(costs.sum() - tolls @ capacity) - router.refund):
            return None
        if master.add(chosen, np.flatnonzero(costs < known_costs - _RELATIVE_TOLERANCE * costs)):
            continue
        if not overloaded.any():
            return usage
        if fine > _HIGHEST_FINE * dearest_trip:
            return None
        fine *= _FINE_GROWTH


class _Master:
    """The LP over known usages, with a row only for the hops that have been overloaded."""

    def __init__(self, router: Router, destination_count: int) -> None:
        self._router = router
        self._lp = pywraplp.Solver.CreateSolver("GLOP")
        # Presolve would discard the basis between solves.
        self._lp.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._mixes = [self._lp.Constraint(1, 1) for _ in range(destination_count)]
        self._limits: dict[int, pywraplp.Constraint] = {}
        self._overloads: list[pywraplp.Variable] = []
        self._weights: list[pywraplp.Variable] = []
        self._usages: list[Floats] = []
        self._seen: set[tuple[int, int]] = set()

    def add(self, usages: Floats, destinations: Ints) -> bool:
        """Offers those destinations' usages, and tells whether any was new."""
        known = len(self._usages)
        for destination in destinations.tolist():
            usage = usages[destination].copy()
            if (key := (destination, hash(usage.tobytes()))) in self._seen:
                continue
            self._seen.add(key)
            weight = self._lp.NumVar(0, np.inf, "")
            self._lp.Objective().SetCoefficient(weight, float(usage @ self._router.unit_costs))
            self._mixes[destination].SetCoefficient(weight, 1)
            for hop, limit in self._limits.items():
                if usage[hop]:
                    limit.SetCoefficient(weight, usage[hop])
            self._weights.append(weight)
            self._usages.append(usage)
        return len(self._usages) > known

    def limit_hops(self, overloaded: Flags) -> bool:
        """Adds rows for those hops, and tells whether any was new."""
        hops = [hop for hop in np.flatnonzero(overloaded).tolist() if hop not in self._limits]
        for hop in hops:
            limit = self._limits[hop] = self._lp.Constraint(
                -np.inf, self._router.hops.capacity[hop]
            )
            self._overloads.append(self._lp.NumVar(0, np.inf, ""))
            limit.SetCoefficient(self._overloads[-1], -1)
            for weight, usage in zip(self._weights, self._usages, strict=True):
                if usage[hop]:
                    limit.SetCoefficient(weight, usage[hop])
        return bool(hops)

    def solve(self, fine: float) -> Floats:
        for overload in self._overloads:
            self._lp.Objective().SetCoefficient(overload, fine)
        if (status := self._lp.Solve()) != pywraplp.Solver.OPTIMAL:
            raise ArithmeticError(f"GLOP ended with status {status} on the passengers' LP")
        mixed = np.zeros_like(self._usages[0])
        for weight, usage in zip(self._weights, self._usages, strict=True):
            if (share := weight.solution_value()) > 0:
                mixed += share * usage
        return mixed

    def duals(self) -> tuple[Floats, Floats]:
        """The toll on each hop, and what each destination's mix costs with those tolls."""
        tolls = np.zeros_like(self._router.hops.capacity)
        for hop, limit in self._limits.items():
            tolls[hop] = max(0, -limit.dual_value())
        return tolls, np.array([mix.dual_value() for mix in self._mixes])
