"""The package's functions. Each imports its machinery when called, since numba is slow to load."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from turnback_solver.evaluation import Baseline, Evaluation
from turnback_solver.faults import raise_if_any
from turnback_solver.milp.size import model_faults
from turnback_solver.options import SolveOptions, option_faults
from turnback_solver.problem import Problem
from turnback_solver.result import Progress, Result
from turnback_solver.scheme import Scheme, scheme_faults

if TYPE_CHECKING:
    from turnback_solver.tracker import StopSignal


def solve(
    problem: Problem,
    options: SolveOptions | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: StopSignal | None = None,
) -> Result:
    """Finds the cheapest scheme that it can within the options' limits, or runs their study.

    `on_progress` is called on this thread, at each improvement and about twice a second. Setting
    `stop`, such as a `threading.Event`, ends the solve with its best scheme so far.
    Raises `InvalidInputError` for faults in the options.
    """
    options = options or SolveOptions()
    raise_if_any(option_faults(options, problem))
    if options.study:
        from turnback_solver.studies.run import run_study

        return run_study(problem, options, on_progress, stop)
    if options.runnable:
        from turnback_solver.runnable import run_runnable

        return run_runnable(problem, options, on_progress, stop)
    from turnback_solver.solving import run_solve

    return run_solve(problem, options, on_progress, stop)


def evaluate(problem: Problem, scheme: Scheme) -> Evaluation:
    """Prices a scheme and lists the rules it breaks. Raises `InvalidInputError` if malformed."""
    raise_if_any(scheme_faults(scheme, problem))
    from turnback_solver.corridor import build_corridor
    from turnback_solver.evaluator import evaluate_plan
    from turnback_solver.plan import to_plan

    return evaluate_plan(problem, build_corridor(problem), to_plan(problem, scheme))


def best_all_stop(problem: Problem) -> Baseline | None:
    """The best single all-stop route, or `None` if no such route can carry the demand."""
    from turnback_solver.baseline import find_baseline
    from turnback_solver.corridor import build_corridor

    return find_baseline(problem, build_corridor(problem))


def export_mps(problem: Problem) -> str:
    """The integrated MILP in free MPS format. Raises `InvalidInputError` if it is too large."""
    raise_if_any(model_faults(problem))
    from turnback_solver.milp.integrated import integrated_mps

    return integrated_mps(problem)


def warm_up(on_compile: Callable[[], None] | None = None) -> None:
    """Gets the kernels ready, so that no later call waits. Calls `on_compile` if none is cached."""
    from turnback_solver.warming import warm_kernels

    warm_kernels(on_compile)
