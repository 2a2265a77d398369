"""The paper's iterative search (section 6): the operator's problem, under a rising cost floor."""

import math

from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.frequency_model.assignment.assign import assign_if_possible
from turnback_solver.frequency_model.formulation.engines import CP_SAT, Effort, Outcome, run_engine
from turnback_solver.frequency_model.formulation.linear import Linear
from turnback_solver.frequency_model.formulation.operator import OperatorModel
from turnback_solver.frequency_model.formulation.routes import scheme_of
from turnback_solver.frequency_model.formulation.rows import whole_row
from turnback_solver.frequency_model.tracker import SchemeTracker
from turnback_solver.result import StopReason
from turnback_solver.runtime.threads import HaltedError, TaskPool
from turnback_solver.schemes.kinds import all_stop_scheme
from turnback_solver.schemes.supply import supply_of

# The default of CPLEX, which the paper used.
_GAP = 1e-4
# Meeting a floor closely is a subset-sum problem, so a step takes the best found in this time.
_STEP_DETERMINISTIC_SECONDS = 0.1
_FIRST_DETERMINISTIC_SECONDS = 2.0


def run_iterative(tracker: SchemeTracker, _starts: list[SchemeArray]) -> StopReason:
    with TaskPool(tracker.interruption) as pool:
        return _Iteration(tracker, pool).run()
    return tracker.interruption() or StopReason.WORK_LIMIT


class _Iteration:
    def __init__(self, tracker: SchemeTracker, pool: TaskPool) -> None:
        self._tracker, self._pool, self._railway = tracker, pool, tracker.railway
        self._demand = tracker.demand
        self._operator = pool.run(
            OperatorModel, tracker.problem, tracker.railway, tracker.demand, pool.halt
        )
        self._operator.model.require(
            *(whole_row(each.excess) for each in self._operator.requirements)
        )

    def run(self) -> StopReason:
        tracker, cost = self._tracker, self._operator.cost
        if (scheme := self._cheapest()) is None:
            tracker.raise_bound(math.inf)
            return StopReason.EXHAUSTED
        tracker.offer(scheme)
        least = reached = self._operator_cost(scheme)
        search_range, partitions = self._search_range(scheme), tracker.options.partitions
        for step in range(1, partitions + 1):
            floor = least + search_range * step / partitions
            if floor <= reached:
                continue
            outcome = self._solved(cost, floor, _STEP_DETERMINISTIC_SECONDS)
            if outcome.infeasible:
                break
            if (scheme := self._scheme(outcome)) is not None:
                tracker.offer(scheme)
                if outcome.bound >= self._operator_cost(scheme) * (1 - _GAP):
                    reached = self._operator_cost(scheme)
        return tracker.interruption() or StopReason.CONVERGED

    def _cheapest(self) -> SchemeArray | None:
        """`None` only if no scheme keeps the operator's rules."""
        patience = _FIRST_DETERMINISTIC_SECONDS
        while not (outcome := self._solved(self._operator.cost, 0, patience)).infeasible:
            if (scheme := self._scheme(outcome)) is not None:
                return scheme
            patience *= 4
        return None

    def _search_range(self, cheapest: SchemeArray) -> float:
        """The most that passengers could gain, and so the most that the operator should add."""
        railway = self._railway
        largest = int(railway.trains["capacity"].argmax())
        best_service = all_stop_scheme(railway, largest, railway.terms[0]["max_section_frequency"])
        gain = self._passenger_cost(cheapest) - self._passenger_cost(best_service)
        if math.isfinite(gain):
            return gain
        # The cheapest scheme strands somebody, so any dearer one may be better.
        dearest = self._solved(-1 * self._operator.cost, 0, _STEP_DETERMINISTIC_SECONDS)
        return -dearest.bound - self._operator_cost(cheapest)

    def _solved(self, cost: Linear, floor: float, patience: float) -> Outcome:
        """The operator's problem with the paper's (29): its cost is at least `floor`."""
        if self._tracker.out_of_work:
            raise HaltedError
        self._tracker.work += 1
        model = self._operator.model.to_proto(cost, [whole_row(floor - self._operator.cost)])
        effort = Effort(
            seed=self._tracker.options.seed,
            gap=_GAP,
            deterministic_seconds=patience,
            full_lp=not floor,
        )
        return self._pool.run(run_engine, model, CP_SAT, effort, self._pool.halt)

    def _scheme(self, outcome: Outcome) -> SchemeArray | None:
        if outcome.solution is None:
            return None
        return scheme_of(self._operator.routes, outcome.solution)

    def _operator_cost(self, scheme: SchemeArray) -> float:
        return supply_of(self._railway, scheme).operator_cost

    def _passenger_cost(self, scheme: SchemeArray) -> float:
        assignment = assign_if_possible(
            self._railway, self._demand, scheme, lambda _: bool(self._tracker.interruption())
        )
        return assignment.cost if assignment else math.inf
