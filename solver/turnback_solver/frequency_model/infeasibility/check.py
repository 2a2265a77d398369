"""Whether the operator's rules can be kept at all."""

import math

from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.frequency_model.formulation.engines import CP_SAT, Effort, run_engine
from turnback_solver.frequency_model.formulation.operator import OperatorModel
from turnback_solver.frequency_model.formulation.routes import scheme_of
from turnback_solver.frequency_model.formulation.rows import whole_row
from turnback_solver.frequency_model.tracker import SchemeTracker
from turnback_solver.runtime.threads import TaskPool


def check_rules(tracker: SchemeTracker, seconds: float) -> SchemeArray | None:
    """Looks for a scheme within the operator's rules, and tells the tracker if none can exist.

    The scheme is not priced, and may fail to carry the demand.
    """
    deadline = tracker.elapsed_seconds + seconds

    def must_end() -> bool:
        return bool(tracker.interruption()) or tracker.elapsed_seconds >= deadline

    with TaskPool(must_end) as pool:
        halt = pool.halt
        operator = pool.run(OperatorModel, tracker.problem, tracker.railway, tracker.demand, halt)
        rows = (whole_row(each.excess) for each in operator.requirements)
        model = pool.run(operator.model.to_proto, 0, rows)
        effort = Effort(seed=tracker.options.seed)
        outcome = pool.run(run_engine, model, CP_SAT, effort, halt)
        if outcome.infeasible:
            tracker.raise_bound(math.inf)
        elif outcome.solution is not None:
            return scheme_of(operator.routes, outcome.solution)
    return None
