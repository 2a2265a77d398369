"""The all-stop baseline on a timetable of its own: only that compares with another timetable."""

from dataclasses import replace

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.evaluation import Baseline
from turnback_solver.options import SolveOptions
from turnback_solver.problem import Problem
from turnback_solver.runtime.clock import Clock
from turnback_solver.timetable import Timetable
from turnback_solver.timetable_model.timetabler import Timetabler


def baseline_timetable(
    problem: Problem,
    demand: HourlyDemand,
    baseline: Baseline | None,
    options: SolveOptions,
    clock: Clock,
) -> Timetable | None:
    if baseline is None or clock.is_over():
        return None
    timetabler = Timetabler(problem, demand, baseline.scheme, options, clock.is_over)
    feasibility = timetabler.decide(clock)
    # With no time to improve it, it might hold trains needlessly, and so flatter a saving.
    if not feasibility.cycle or clock.is_over():
        return None
    return timetabler.finish(feasibility, clock)


def timed(baseline: Baseline | None, *timetables: Timetable | None) -> Baseline | None:
    """With the figures of the first of these timetables that runs the baseline's scheme."""
    for each in timetables:
        if baseline and each and each.figures and each.scheme == baseline.scheme:
            return replace(
                baseline,
                timetable_cost=each.cost,
                timetable_trains=each.figures.trains_needed,
                timetable_broken_rules=tuple(dict.fromkeys(v.rule for v in each.violations)),
            )
    return baseline
