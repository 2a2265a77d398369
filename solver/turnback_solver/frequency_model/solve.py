"""One solve, from a checked problem and options to a result."""

import math
from collections.abc import Callable
from dataclasses import replace

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.scheme import SchemeArray, to_array, to_scheme
from turnback_solver.evaluation import Baseline
from turnback_solver.explanation import Explanation
from turnback_solver.frequency_model.auto import run_auto
from turnback_solver.frequency_model.baseline import find_baseline
from turnback_solver.frequency_model.search.run import run_search
from turnback_solver.frequency_model.tracker import SchemeTracker
from turnback_solver.frequency_model.warm_up import warm_kernels
from turnback_solver.options import OPTIMAL_GAP, Method, SolveOptions
from turnback_solver.problem import Problem
from turnback_solver.result import Progress, Result, SolveStatus, StopReason
from turnback_solver.runtime.tracker import Reporter
from turnback_solver.stop import StopSignal
from turnback_solver.track import track_of


def run_solve(
    problem: Problem,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None,
    stop: StopSignal | None,
    *,
    explain: bool = True,
    demand: HourlyDemand | None = None,
    overdue: Callable[[], bool] | None = None,
) -> Result:
    """A study passes its own `overdue`, and may pass a `demand` in place of the problem's."""
    reporter = Reporter(on_progress)
    warm_kernels(reporter.compiling)
    # The proof is for a plain chain, so elsewhere the default method only searches.
    run = _runner(options.method) if track_of(problem.line).is_plain_chain else run_search
    tracker = SchemeTracker(problem, options, reporter, stop, demand)
    tracker.overdue = overdue or tracker.overdue
    baseline = find_baseline(problem, tracker.railway, tracker.demand, tracker.overdue)
    notices = list(problem.notices)

    starts = []
    if options.starting_scheme:
        starts.append(to_array(problem, options.starting_scheme))
        # A plain solve prices it whatever the limits, or a resumed job could lose its best scheme.
        if tracker.offer(starts[0], overdue or (lambda: False)) == math.inf:
            notices.append("The starting scheme breaks a rule, so it served only as a hint.")
    # The paper's search must stand on its own, to be compared with the others.
    if baseline and options.method is not Method.ITERATIVE:
        starts.append(to_array(problem, baseline.scheme))
        tracker.offer(starts[-1], tracker.overdue)
    if tracker.overdue():
        # Even setting a method up takes a while on a long line.
        stop_reason = tracker.interruption() or StopReason.TIME_LIMIT
    else:
        stop_reason = run(tracker, starts)
    infeasible = _status(tracker) is SolveStatus.INFEASIBLE
    explanation = _explain(tracker) if explain and infeasible else None
    return replace(
        result_of(tracker, stop_reason, baseline, tuple(notices)), explanation=explanation
    )


def result_of(
    tracker: SchemeTracker,
    stop_reason: StopReason,
    baseline: Baseline | None,
    notices: tuple[str, ...],
) -> Result:
    problem, scheme = tracker.problem, tracker.best_scheme
    return Result(
        status=_status(tracker),
        stop_reason=stop_reason,
        scheme=None if scheme is None else to_scheme(problem, scheme),
        evaluation=tracker.best_evaluation(),
        lower_bound=None if tracker.lower_bound == math.inf else tracker.lower_bound,
        gap=tracker.gap,
        baseline=baseline,
        rules=problem.rules,
        notices=(*notices, *tracker.notices),
        elapsed_seconds=tracker.elapsed_seconds,
        work=tracker.work,
        explanation=None,
        history=tracker.history(),
    )


def _runner(method: Method) -> Callable[[SchemeTracker, list[SchemeArray]], StopReason]:
    """Each improves on the starting schemes through the tracker, and tells why it stopped.

    OR-Tools is slow to load, so only the methods that need it do.
    """
    if method is Method.MILP:
        from turnback_solver.frequency_model.milp.run import run_milp

        return run_milp
    if method is Method.ITERATIVE:
        from turnback_solver.frequency_model.iterative import run_iterative

        return run_iterative
    return run_search if method is Method.SEARCH else run_auto


def _explain(tracker: SchemeTracker) -> Explanation:
    from turnback_solver.frequency_model.infeasibility.explain import explain

    return explain(tracker)


def _status(tracker: SchemeTracker) -> SolveStatus:
    if tracker.best_scheme is None:
        proven = tracker.lower_bound == math.inf
        return SolveStatus.INFEASIBLE if proven else SolveStatus.NO_SOLUTION_FOUND
    optimal = tracker.gap is not None and tracker.gap <= OPTIMAL_GAP
    return SolveStatus.OPTIMAL if optimal else SolveStatus.FEASIBLE
