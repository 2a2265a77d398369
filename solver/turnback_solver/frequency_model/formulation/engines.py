"""One run of an OR-Tools solver, and what it proved."""

import math
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from ortools.math_opt import result_pb2
from ortools.math_opt.core.python import solver
from ortools.math_opt.python import mathopt
from ortools.util.python.solve_interrupter import SolveInterrupter

from turnback_solver.frequency_model.formulation.linear import Values
from turnback_solver.runtime.threads import Halt

SCIP, HIGHS, CP_SAT = mathopt.SolverType.GSCIP, mathopt.SolverType.HIGHS, mathopt.SolverType.CP_SAT

_Reason = mathopt.TerminationReason
_SEEDS = 2**31 - 1


@dataclass(frozen=True, kw_only=True)
class Effort:
    """When a run may end. Solutions that cost `cutoff` or more are of no interest."""

    seed: int = 0
    gap: float = 0
    cutoff: float = math.inf
    seconds: float | None = None
    # Unlike seconds, these two end a run at the same point every time.
    nodes: int | None = None
    deterministic_seconds: float | None = None
    # Whether CP-SAT puts every row in its LP: slower to find solutions, but quicker to prove.
    full_lp: bool = True


@dataclass(frozen=True)
class Outcome:
    """No solution costs less than `bound`."""

    bound: float
    solution: Values | None = None

    @property
    def infeasible(self) -> bool:
        return self.bound == math.inf


def run_engine(
    model: Any,
    engine: mathopt.SolverType,
    effort: Effort,
    halt: Halt | None = None,
) -> Outcome:
    """Solves a `ModelProto` on one thread. Only CP-SAT can be halted; see `Engines`."""
    interrupter = None
    if halt is not None:
        interrupter = SolveInterrupter()
        halt.on_set(interrupter.interrupt)
    # `mathopt.solve` wraps this call, but in OR-Tools 9.15 cannot read a result that was cut off.
    result = solver.solve(
        model,
        engine.value,
        mathopt.StreamableSolverInitArguments().to_proto(),
        _parameters(engine, effort).to_proto(),
        mathopt.ModelSolveParameters().to_proto(),
        None,
        mathopt.CallbackRegistration().to_proto(),
        None,
        interrupter.pybind_interrupter if interrupter else None,
    )
    ending = result.termination
    reason = _Reason(ending.reason)
    # Every variable is bounded, so no model is unbounded.
    if reason in (_Reason.INFEASIBLE, _Reason.INFEASIBLE_OR_UNBOUNDED):
        return Outcome(effort.cutoff)
    if ending.limit == result_pb2.LIMIT_CUTOFF:
        return Outcome(effort.cutoff)
    bound = ending.objective_bounds.dual_bound
    if reason in (_Reason.OPTIMAL, _Reason.FEASIBLE):
        best = result.solutions[0].primal_solution.variable_values
        return Outcome(min(bound, effort.cutoff), list(best.values))
    if reason == _Reason.NO_SOLUTION_FOUND and bound < math.inf:
        return Outcome(min(bound, effort.cutoff))
    return Outcome(-math.inf)


def _parameters(engine: mathopt.SolverType, effort: Effort) -> mathopt.SolveParameters:
    parameters = mathopt.SolveParameters(
        random_seed=effort.seed % _SEEDS,
        relative_gap_tolerance=effort.gap,
        absolute_gap_tolerance=0,
        node_limit=effort.nodes,
        time_limit=None if effort.seconds is None else timedelta(seconds=max(0, effort.seconds)),
    )
    if engine == CP_SAT:
        parameters.threads = 1
        parameters.cp_sat.catch_sigint_signal = False
        parameters.cp_sat.linearization_level = 2 if effort.full_lp else 1
        # It would otherwise shrink larger domains, and so lose solutions.
        parameters.cp_sat.mip_max_bound = 1e11
        if effort.deterministic_seconds is not None:
            parameters.cp_sat.max_deterministic_time = effort.deterministic_seconds
    elif engine == SCIP:
        if effort.cutoff < math.inf:
            # Most such runs only confirm the cutoff, which plain branching does far sooner.
            parameters.heuristics = parameters.cuts = mathopt.Emphasis.OFF
            parameters.presolve = mathopt.Emphasis.LOW
            parameters.gscip.int_params["branching/pscost/priority"] = 100_000
            parameters.cutoff_limit = effort.cutoff
    else:
        parameters.highs.int_options["threads"] = 1
        parameters.highs.double_options["objective_bound"] = effort.cutoff
    return parameters
