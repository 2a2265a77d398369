"""A timetable for a given scheme."""

from dataclasses import replace
from functools import partial

from turnback_solver.problem import Problem
from turnback_solver.result import Phase, Result, StopReason
from turnback_solver.runtime.clock import Clock
from turnback_solver.studies.series import Series
from turnback_solver.studies.timed_baseline import baseline_timetable, timed
from turnback_solver.study import TimetableStudy
from turnback_solver.timetable_model.timetabler import Timetabler

# Of the time left, the most that the all-stop route's timetable may take.
_BASELINE_SHARE = 0.25


def run_timetable_study(problem: Problem, study: TimetableStudy, series: Series) -> Result:
    timetabler = Timetabler(problem, series.demand, study.scheme, series.options, series.overdue)
    report = partial(series.report, Phase.TIMETABLING)
    clock = Clock(series.seconds_left, lambda: series.cancelled, report)
    feasibility, all_stop = timetabler.decide(clock), None
    if feasibility.cycle:
        # Before the improving, which may use all the time.
        share = clock.part(clock.seconds_left - timetabler.assembling_seconds, _BASELINE_SHARE)
        all_stop = baseline_timetable(
            problem, series.demand, series.baseline, series.options, share
        )
    timetable = timetabler.finish(feasibility, clock)
    evaluation = timetabler.evaluation
    result = series.result(
        problem, (study.scheme, evaluation) if evaluation and not evaluation.violations else None
    )
    if clock.seconds_left <= timetabler.assembling_seconds and not series.cancelled:
        result = replace(result, stop_reason=StopReason.TIME_LIMIT)
    return replace(
        result, timetable=timetable, baseline=timed(result.baseline, timetable, all_stop)
    )
