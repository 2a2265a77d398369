"""Everything that can be wrong with a study."""

from collections.abc import Iterator

from turnback_solver.faults import Fault
from turnback_solver.limits import MAX_STUDY_ENTRIES
from turnback_solver.study import ComparisonStudy, Study, SweepStudy
from turnback_solver.validation.parts import ProblemParts
from turnback_solver.validation.problem import demand_faults
from turnback_solver.validation.schedule import hour_faults, schedule_faults
from turnback_solver.validation.scheme import scheme_faults
from turnback_solver.validation.values import number_faults, text_faults, under


def study_faults(study: Study, problem: ProblemParts | None) -> Iterator[Fault]:
    if sum(kind is not None for kind in vars(study).values()) != 1:
        yield Fault("", "must hold exactly one of comparison, sweep, timetable, plan and day_plan")
    if study.day_plan and problem and not problem.demand_periods:
        hint = "`turnback import --by-period` fills them"
        yield Fault("day_plan", f"needs a problem with demand_periods, but this has none; {hint}")
    if study.day_plan and study.day_plan.today:
        yield from under("day_plan.today", schedule_faults(study.day_plan.today, problem))
    if study.plan and (today := study.plan.today):
        if today.routes or not today.schedule:
            yield from under("plan.today", scheme_faults(today, problem))
        if study.plan.trips and not today.schedule:
            yield Fault(
                "plan.today", "has no trips to set the given ones beside; give it a timetable"
            )
        if today.schedule:
            yield from under("plan.today.schedule", hour_faults(today.schedule, problem))
    for name, check in (("plan", hour_faults), ("day_plan", schedule_faults)):
        if (plan := getattr(study, name)) and plan.trips:
            yield from under(f"{name}.trips", check(plan.trips, problem))
        if plan and plan.trips and plan.what_ifs:
            yield Fault(f"{name}.what_ifs", "need a search, but trips are given")
    if study.timetable:
        yield from under("timetable.scheme", scheme_faults(study.timetable.scheme, problem))
    if study.comparison:
        yield from under("comparison", _comparison_faults(study.comparison, problem))
    if study.sweep:
        yield from under("sweep", _sweep_faults(study.sweep, problem))


def _comparison_faults(study: ComparisonStudy, problem: ProblemParts | None) -> Iterator[Fault]:
    yield from _count_faults("schemes", len(study.schemes), "entries")
    for index, named in enumerate(study.schemes[:MAX_STUDY_ENTRIES]):
        yield from text_faults(f"schemes[{index}].name", named.name)
        yield from under(f"schemes[{index}].scheme", scheme_faults(named.scheme, problem))


def _sweep_faults(study: SweepStudy, problem: ProblemParts | None) -> Iterator[Fault]:
    scenarios = len(study.demand_levels) + len(study.demands) + len(study.fleet_sizes)
    yield from _count_faults("", scenarios, "scenarios")
    yield from _count_faults("passenger_weights", len(study.passenger_weights), "entries")
    for index, level in enumerate(study.demand_levels):
        yield from number_faults(f"demand_levels[{index}]", level, most=100)
    for index, weight in enumerate(study.passenger_weights):
        yield from number_faults(f"passenger_weights[{index}]", weight, most=1000)
    for index, size in enumerate(study.fleet_sizes):
        yield from number_faults(f"fleet_sizes[{index}]", size, least=1, whole=True)
    if problem and study.fleet_sizes and len(problem.train_types) > 1:
        yield Fault("fleet_sizes", "needs a problem with one train type, but this has several")
    for index, named in enumerate(study.demands[:MAX_STUDY_ENTRIES]):
        yield from text_faults(f"demands[{index}].name", named.name)
        if problem:
            yield from under(f"demands[{index}].demand", demand_faults(named.demand, problem.line))


def _count_faults(path: str, count: int, things: str) -> Iterator[Fault]:
    if count > MAX_STUDY_ENTRIES:
        yield Fault(path, f"has {count:,} {things}; the limit is {MAX_STUDY_ENTRIES}")
