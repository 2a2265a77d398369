"""One solve, from a checked problem and options to a result."""

import math
from collections.abc import Callable

from turnback_solver.baseline import find_baseline
from turnback_solver.corridor import build_corridor
from turnback_solver.options import SolveOptions
from turnback_solver.plan import to_plan, to_scheme
from turnback_solver.problem import Problem
from turnback_solver.result import Phase, Progress, Result, SolveStatus
from turnback_solver.search.run import Search
from turnback_solver.tracker import Reporter, StopSignal, Tracker
from turnback_solver.warming import warm_kernels


def run_solve(
    problem: Problem,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None,
    stop: StopSignal | None,
) -> Result:
    reporter = Reporter(on_progress)
    warm_kernels(lambda: reporter.send(Phase.COMPILING, 0.0))
    corridor = build_corridor(problem)
    tracker = Tracker(problem, corridor, options, reporter, stop)
    baseline = find_baseline(problem, corridor)
    notices = list(problem.notices)

    starts = []
    if options.starting_scheme:
        starts.append(to_plan(problem, options.starting_scheme))
        # Priced in full whatever the limits, since the result must be at least as good.
        if tracker.offer(starts[0], interruptible=False) == math.inf:
            notices.append("The starting scheme breaks a rule, so it served only as a hint.")
    if baseline:
        starts.append(to_plan(problem, baseline.scheme))
        tracker.offer(starts[-1])
    stop_reason = Search(tracker, starts).run()

    found = tracker.best_plan is not None
    return Result(
        status=SolveStatus.FEASIBLE if found else SolveStatus.NO_SOLUTION_FOUND,
        stop_reason=stop_reason,
        scheme=to_scheme(problem, tracker.best_plan) if found else None,
        evaluation=tracker.best_evaluation(),
        lower_bound=None,
        gap=None,
        baseline=baseline,
        rules=problem.rules,
        notices=tuple(notices),
        elapsed_seconds=tracker.elapsed_seconds,
        work=tracker.work,
    )
