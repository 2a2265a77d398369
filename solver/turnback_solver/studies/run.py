"""One study, from a checked problem and options to a result."""

from collections.abc import Callable

from turnback_solver.options import SolveOptions
from turnback_solver.problem import Problem
from turnback_solver.result import Progress, Result
from turnback_solver.runtime.checkpoints import Checkpoints
from turnback_solver.stop import StopSignal
from turnback_solver.studies.compare import run_comparison
from turnback_solver.studies.series import Series
from turnback_solver.studies.sweep import run_sweep


def run_study(
    problem: Problem,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None,
    stop: StopSignal | None,
    checkpoints: Checkpoints | None,
) -> Result:
    study = options.study
    assert study
    if plan := study.plan or study.day_plan:
        from turnback_solver.studies.given_trips import run_given_trips
        from turnback_solver.studies.what_ifs import PlanStages

        if plan.trips:
            return run_given_trips(problem, plan, options, on_progress, stop)
        return PlanStages(problem, plan, options, on_progress, stop, checkpoints).run()
    if study.timetable:
        # Loads CP-SAT, which like compiling is done before the clock starts.
        from turnback_solver.studies.timetable import run_timetable_study

        return run_timetable_study(
            problem, study.timetable, Series(problem, options, on_progress, stop)
        )
    series = Series(problem, options, on_progress, stop)
    if study.sweep:
        return run_sweep(problem, study.sweep, series)
    assert study.comparison
    return run_comparison(problem, study.comparison, series)
