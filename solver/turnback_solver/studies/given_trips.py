"""Trips that are given, priced as a plan's are and set beside today's."""

from collections.abc import Callable

from turnback_solver.day_plan import DayPlan
from turnback_solver.options import SolveOptions
from turnback_solver.plan import Plan
from turnback_solver.problem import Problem
from turnback_solver.result import Progress, Result, SolveStatus, StopReason
from turnback_solver.runtime.threads import Halt, threads_of
from turnback_solver.runtime.tracker import Reporter, Tracker
from turnback_solver.stop import StopSignal
from turnback_solver.studies.plan import bare_result, with_plan
from turnback_solver.study import DayPlanStudy, PlanStudy
from turnback_solver.timetable_model.alternatives import with_impacts
from turnback_solver.timetable_model.day.model import build_day_model
from turnback_solver.timetable_model.day.today import price_today
from turnback_solver.timetable_model.hour.alternatives import alternative_of
from turnback_solver.timetable_model.hour.given import price_hour
from turnback_solver.timetable_model.hour.warm_up import warm_planning
from turnback_solver.timetable_model.model import model_of_an_hour


def run_given_trips(
    problem: Problem,
    study: PlanStudy | DayPlanStudy,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None,
    stop: StopSignal | None,
) -> Result:
    tracker = Tracker(problem, options, Reporter(on_progress), stop)
    tracker.warm_up(warm_planning)
    plan = _day(problem, study) if isinstance(study, DayPlanStudy) else _hour(tracker, study)
    return with_plan(bare_result(tracker, SolveStatus.FEASIBLE, StopReason.EXHAUSTED), plan)


def _hour(tracker: Tracker, study: PlanStudy) -> Plan:
    problem, demand = tracker.problem, tracker.demand
    threads = threads_of(tracker.options)
    given, today = (
        alternative_of(problem, price_hour(problem, demand, each, threads)) if each else None
        for each in (study.trips, study.today.schedule if study.today else None)
    )
    assert given
    alternatives = with_impacts(model_of_an_hour(problem, demand), [given], today)
    return Plan(
        alternatives=alternatives,
        recommended_index=0,
        today=today,
        rules=problem.plan_rules,
        given=True,
    )


def _day(problem: Problem, study: DayPlanStudy) -> DayPlan:
    model = build_day_model(problem)
    given, today = (
        price_today(model, each, Halt()) if each else None for each in (study.trips, study.today)
    )
    assert given
    return DayPlan(
        alternatives=with_impacts(model, [given], today),
        recommended_index=0,
        today=today,
        rules=problem.plan_rules,
        busiest_section_index=model.busiest_section,
        given=True,
    )
