"""The tracker that the paper's methods offer their schemes to. It prices and checks each."""

import math
from collections.abc import Callable

from turnback_solver.arrays.scheme import SchemeArray, canonical
from turnback_solver.evaluation import Evaluation
from turnback_solver.frequency_model.evaluator import price
from turnback_solver.result import StopReason
from turnback_solver.runtime.tracker import Tracker
from turnback_solver.schemes.assignment import Assignment
from turnback_solver.schemes.figures import describe

# Floating point cannot prove less.
_LEAST_GAP = 1e-7


class SchemeTracker(Tracker):
    best_assignment: Assignment | None = None
    # No scheme that rounding errors kept from being priced costs less.
    _least_unpriced = math.inf

    @property
    def notices(self) -> tuple[str, ...]:
        unpriced = "Rounding errors kept a scheme from being priced, and it may be a cheaper one."
        return (unpriced,) * self.beats_best(self._least_unpriced)

    @property
    def wanted_bound(self) -> float:
        """The lower bound that would end the solve."""
        # A hair inside the limit, so that rounding cannot leave the gap above it.
        gap_limit = max(self.options.gap_limit * (1 - 1e-6), _LEAST_GAP)
        return self.best_cost if math.isinf(self.best_cost) else self.best_cost * (1 - gap_limit)

    def conclusion(self) -> StopReason | None:
        """Why there is nothing left to prove, if so."""
        if self.lower_bound is None or self.lower_bound < self.wanted_bound:
            return None
        return StopReason.EXHAUSTED if self.best_scheme is None else StopReason.GAP_LIMIT

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(min(bound, self._least_unpriced))

    def offer(self, scheme: SchemeArray, must_end: Callable[[], object] | None = None) -> float:
        """Keeps a scheme if it keeps the rules and is the cheapest yet.

        Gives its cost, which is infinite if it breaks a rule. Once an overloaded scheme is sure to
        lose, or the solve must end, pricing stops at a lower bound.
        `must_end`, if given, stands in for `interruption`.
        """
        scheme, gave_up = canonical(scheme), False

        def give_up(bound: float) -> bool:
            nonlocal gave_up
            gave_up = bound >= self.best_cost or bool((must_end or self.interruption)())
            return gave_up

        cost, assignment = price(self.problem, self.railway, self.demand, scheme, give_up)
        if assignment and self.beats_best(cost):
            self.best_assignment = assignment
            self.improve(cost, scheme)
        elif not (assignment or gave_up):
            self._least_unpriced = min(self._least_unpriced, cost)
        return cost

    def best_evaluation(self) -> Evaluation | None:
        if self.best_scheme is None:
            return None
        return describe(
            self.problem, self.railway, self.demand, self.best_scheme, self.best_assignment
        )
