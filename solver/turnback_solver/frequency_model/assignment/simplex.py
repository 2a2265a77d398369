"""Column generation with GLOP's simplex method for its master. It suits small masters."""

import numpy as np
from ortools.linear_solver import pywraplp

from turnback_solver.arrays.railway import CAPACITY_TOLERANCE
from turnback_solver.compiled.arrays import Flags, Floats, Ints
from turnback_solver.frequency_model.assignment.router import ROUNDING_ERROR, Router
from turnback_solver.frequency_model.assignment.tolls import TollPricing, UnsolvedError

_RELATIVE_TOLERANCE = 1e-10
# Rows times columns, over all rounds. By then the interior-point method would have been as quick.
_MOST_WORK = 120_000
# Without presolve GLOP goes on from its last basis, which is fastest. But it can then cycle.
_GLOP_SETTINGS = "use_preprocessing: false max_number_of_iterations: {}"
_MOST_ITERATIONS_PER_ROW = 20


def simplex_usage(pricing: TollPricing, first_usages: Floats) -> Floats:
    capacity, master = pricing.router.hops.capacity, Master(pricing.router, first_usages)
    while True:
        usage = master.solve(pricing.penalty)
        overloaded = usage[: len(capacity)] > capacity + CAPACITY_TOLERANCE
        if master.limit_hops(overloaded):
            continue
        tolls, known_costs = master.duals()
        chosen, costs = pricing.choose(tolls)
        if not overloaded.any() and pricing.proves_optimal(usage):
            return usage
        if master.add(chosen, np.flatnonzero(costs < known_costs - _RELATIVE_TOLERANCE * costs)):
            continue
        if not overloaded.any():
            raise UnsolvedError
        pricing.raise_penalty(tolls)


class Master:
    """The LP that mixes each destination's first usage with changes to it.

    Changes are sparse and far from parallel, unlike whole usages, which suits the simplex method.
    Only hops that have been overloaded get a row.
    """

    def __init__(self, router: Router, first_usages: Floats) -> None:
        self._router, self._first_usages = router, first_usages
        self._first_total = first_usages.sum(axis=0)
        self._changes: dict[tuple[int, int], Floats] = {}
        self._hops, self._work = np.zeros(0, np.int64), 0
        self._build()

    def add(self, usages: Floats, destinations: Ints) -> bool:
        """Offers those destinations' usages, and tells whether any was new."""
        known = len(self._changes)
        for destination in destinations.tolist():
            change = usages[destination] - self._first_usages[destination]
            change[np.abs(change) < ROUNDING_ERROR * usages[destination]] = 0
            if (key := (destination, hash(change.tobytes()))) not in self._changes:
                self._changes[key] = change
                self._add_column(destination, change)
        return len(self._changes) > known

    def limit_hops(self, overloaded: Flags) -> bool:
        """Adds rows for those hops, and tells whether any was new."""
        hops = np.union1d(self._hops, np.flatnonzero(overloaded))
        if len(hops) == len(self._hops):
            return False
        self._hops = hops
        self._build()
        return True

    def solve(self, penalty: float) -> Floats:
        """The usage of all destinations together."""
        self._work += len(self._hops) * (len(self._mixes) + len(self._changes))
        if self._work > _MOST_WORK or not self._solves(penalty):
            raise UnsolvedError
        mixed = self._first_total.copy()
        for weight, change in zip(self._weights, self._changes.values(), strict=True):
            if (share := weight.solution_value()) > 0:
                mixed += share * change
        mixed[mixed < ROUNDING_ERROR * self._first_total] = 0
        return np.asarray(mixed)

    def duals(self) -> tuple[Floats, Floats]:
        """The toll on each hop, and what each destination's mix costs with those tolls."""
        tolls = np.zeros_like(self._router.hops.capacity)
        tolls[self._hops] = [max(0, -limit.dual_value()) for limit in self._limits]
        first_costs = self._router.costs(self._first_usages, tolls)
        return tolls, first_costs + np.array([mix.dual_value() for mix in self._mixes])

    def _build(self) -> None:
        lp = self._lp = pywraplp.Solver.CreateSolver("GLOP")
        rooms = self._router.hops.capacity[self._hops] - self._first_total[self._hops]
        self._mixes = [lp.Constraint(-np.inf, 1) for _ in self._first_usages]
        self._limits = [lp.Constraint(-np.inf, room) for room in rooms]
        self._overloads = [lp.NumVar(0, np.inf, "") for _ in rooms]
        for limit, overload in zip(self._limits, self._overloads, strict=True):
            limit.SetCoefficient(overload, -1)
        self._weights: list[pywraplp.Variable] = []
        for (destination, _), change in self._changes.items():
            self._add_column(destination, change)

    def _add_column(self, destination: int, change: Floats) -> None:
        weight = self._lp.NumVar(0, np.inf, "")
        self._weights.append(weight)
        self._lp.Objective().SetCoefficient(weight, float(change @ self._router.unit_costs))
        self._mixes[destination].SetCoefficient(weight, 1)
        for limit, riders in zip(self._limits, change[self._hops].tolist(), strict=True):
            if riders:
                limit.SetCoefficient(weight, riders)

    def _solves(self, penalty: float) -> bool:
        for overload in self._overloads:
            self._lp.Objective().SetCoefficient(overload, penalty)
        most = _MOST_ITERATIONS_PER_ROW * self._lp.NumConstraints()
        self._lp.SetSolverSpecificParametersAsString(_GLOP_SETTINGS.format(most))
        return bool(self._lp.Solve() == self._lp.OPTIMAL)
