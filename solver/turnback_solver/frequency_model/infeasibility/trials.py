"""Solves of a loosened model, within a share of the time for explaining."""

from collections.abc import Iterable
from dataclasses import dataclass

from turnback_solver.frequency_model.formulation.engine_process import Engines
from turnback_solver.frequency_model.formulation.engines import CP_SAT, Effort, Outcome, run_engine
from turnback_solver.frequency_model.formulation.linear import Linear, Row
from turnback_solver.frequency_model.formulation.operator import OperatorModel
from turnback_solver.frequency_model.formulation.passengers import add_commodities
from turnback_solver.frequency_model.formulation.rows import scaled_row, whole_row
from turnback_solver.frequency_model.tracker import SchemeTracker
from turnback_solver.limits import MAX_FREQUENCY
from turnback_solver.runtime.threads import TaskPool
from turnback_solver.validation.milp_size import flow_variables

# Beyond this a trial with passengers would outlast its time.
_MOST_FLOW_VARIABLES = 10_000


@dataclass(frozen=True)
class Loosened:
    """A model that holds schemes beyond the rules. With `passengers`, they carry the demand."""

    operator: OperatorModel
    passengers: bool

    def row(self, excess: Linear) -> Row:
        return scaled_row(excess) if self.passengers else whole_row(excess)


class Trials:
    def __init__(
        self, tracker: SchemeTracker, engines: Engines, pool: TaskPool, seconds: float
    ) -> None:
        self.tracker, self._engines, self._pool = tracker, engines, pool
        self.must_end = pool.must_end
        self._effort = Effort(seconds=seconds)
        self.can_model_passengers = flow_variables(tracker.problem) <= _MOST_FLOW_VARIABLES

    def loosened(self, slots: int, *, passengers: bool) -> Loosened:
        return self._pool.run(self._build, slots, passengers)

    def solve(self, loosened: Loosened, excesses: Iterable[Linear], cost: Linear = 0) -> Outcome:
        """Minimises `cost` with each excess at most 0."""
        return self._pool.run(self._solve, loosened, excesses, cost)

    def _build(self, slots: int, passengers: bool) -> Loosened:
        problem, railway = self.tracker.problem, self.tracker.railway
        demand = self.tracker.demand
        halt = self._pool.halt
        operator = OperatorModel(
            problem,
            railway,
            demand,
            halt,
            slots=slots,
            frequencies=range(1, MAX_FREQUENCY + 1),
        )
        if passengers:
            # Waiting only costs, so it has no bearing on whether the demand can be carried.
            list(halt.checked(add_commodities(operator.model, railway, demand, operator.routes)))
        return Loosened(operator, passengers)

    def _solve(self, loosened: Loosened, excesses: Iterable[Linear], cost: Linear) -> Outcome:
        halt = self._pool.halt
        model = loosened.operator.model.to_proto(cost, map(loosened.row, excesses))
        if loosened.passengers:
            return self._engines.run(model, self._effort, halt)
        return run_engine(model, CP_SAT, self._effort, halt)
