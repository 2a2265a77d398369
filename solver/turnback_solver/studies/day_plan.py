"""A plan for a day: price today's trips, search in rounds, and choose the alternatives."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from turnback_solver.arrays.scheme import to_array, to_scheme
from turnback_solver.day_plan import DayPlan
from turnback_solver.explanation import Cure, Explanation
from turnback_solver.frequency_model.warm_up import warm_kernels
from turnback_solver.limits import MIN_TIME_LIMIT_SECONDS
from turnback_solver.options import SolveOptions
from turnback_solver.problem import Problem, varied
from turnback_solver.result import Progress, Result, SolveStatus, StopReason
from turnback_solver.rules import Rule
from turnback_solver.runtime.checkpoints import Checkpoints
from turnback_solver.runtime.clock import GRACE_SECONDS, Overdue
from turnback_solver.runtime.threads import TaskPool
from turnback_solver.runtime.tracker import Reporter, Tracker
from turnback_solver.stop import StopSignal
from turnback_solver.studies.no_plan import less_punctual
from turnback_solver.studies.plan import bare_result, ending_of, run_plan_study
from turnback_solver.study import DayPlanStudy, PlanStudy
from turnback_solver.timetable_model.day.alternatives import DayAlternatives
from turnback_solver.timetable_model.day.model import build_day_model, for_an_hour
from turnback_solver.timetable_model.day.search import DaySearch, busiest_scheme
from turnback_solver.timetable_model.day.slots import Slots
from turnback_solver.timetable_model.day.today import price_today
from turnback_solver.timetable_model.day.warm_up import warm_day
from turnback_solver.timetable_model.delays.runs import result_seconds
from turnback_solver.timetable_model.performance import simulated
from turnback_solver.timetable_model.violations import violations_of

# Of the time that is left, for planning alone a period that no pattern serves; and the work.
_ONE_PERIOD_SHARE, _ONE_PERIOD_WORK = 0.5, 100_000
# Kept back for building the result, for each event of each alternative.
_SECONDS_PER_EVENT = 1e-5


def run_day_plan_study(
    problem: Problem,
    study: DayPlanStudy,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None,
    stop: StopSignal | None,
    checkpoints: Checkpoints | None,
    earlier: DayPlan | None,
) -> Result:
    tracker = Tracker(problem, options, Reporter(on_progress), stop)
    tracker.warm_up(warm_day)
    model, search = build_day_model(problem), None
    found = DayAlternatives(tracker, model, earlier)
    with TaskPool(Overdue(tracker.interruption, time.monotonic)) as pool:
        if study.today and not found.today:
            found.today = pool.run(price_today, model, study.today, pool.halt)
        search = DaySearch(
            tracker, model, pool.run(Slots, model, problem.demand_periods, pool.halt)
        )

    def result_now(ending: StopReason) -> Result:
        return _result(tracker, ending, found.plan(search, stopped=ending is StopReason.CANCELLED))

    if checkpoints and search:
        checkpoints.follow(search.costs, lambda: result_now(StopReason.CANCELLED))
    why, proven = _search(tracker, search, found, stop) if search else (None, False)
    result = result_now(ending_of(tracker, converged=bool(search and search.converged)))
    assert result.day_plan
    if result.day_plan.alternatives:
        return result
    why = why or (_nearest_miss(search) if search else _unsearched(study, found))
    result = replace(result, day_plan=replace(result.day_plan, explanation=why))
    if proven:
        ending = StopReason.EXHAUSTED
        return replace(result, status=SolveStatus.INFEASIBLE, stop_reason=ending, explanation=why)
    return result


def _unsearched(study: DayPlanStudy, found: DayAlternatives) -> Explanation:
    stage = "today's trips were priced" if study.today and not found.today else "the search began"
    summary = f"The study ended before {stage}. Give it a longer time limit."
    return Explanation(summary=summary, conflict=(), cures=())


def _search(
    tracker: Tracker, search: DaySearch, found: DayAlternatives, stop: StopSignal | None
) -> tuple[Explanation | None, bool]:
    """Gives why some period has no plan of its own, if so, and whether that is proven."""
    problem, options = tracker.problem, tracker.options

    def seconds_left() -> float:
        if tracker.best_scheme is None and not found.steps:
            # Better a day that is built a moment late than none.
            return options.time_limit_seconds - tracker.elapsed_seconds
        events = sum(best.priced.trips.times.size // 2 for best in search.best.values())
        # A day that is found at the last moment must be built too.
        expected = _SECONDS_PER_EVENT * sum(search.expected_events.values()) - GRACE_SECONDS
        reserve = 0.01 * options.time_limit_seconds + max(_SECONDS_PER_EVENT * events, expected)
        reserve += len(search.best) * result_seconds(search.pool.model)
        return options.time_limit_seconds - reserve - tracker.elapsed_seconds

    def must_end() -> bool:
        return bool(tracker.interruption()) or seconds_left() <= 0

    search.try_all_stop(must_end)
    earlier = (band.scheme for step in found.steps for band in step.bands)
    starts = list(dict.fromkeys(filter(None, [options.starting_scheme, *earlier])))
    round_seconds, why = 0.0, None
    planned_alone: set[int] = set()
    while not (must_end() or search.converged or tracker.out_of_work):
        # With too little time for new patterns to reach a timetable, it improves those it has.
        if tracker.best_scheme is not None and seconds_left() < 1.5 * round_seconds:
            search.anneal(must_end)
            continue
        began = tracker.elapsed_seconds
        search.run_round([to_array(problem, scheme) for scheme in starts], must_end)
        starts, round_seconds = [], tracker.elapsed_seconds - began
        period = _hardest_unserved_period(search)
        if period is not None and period not in planned_alone and not must_end():
            planned_alone.add(period)
            alone = _plan_alone(tracker, period, stop)
            assert alone.plan
            if alone.explanation:
                return _in_period(problem, period, alone.explanation), True
            if alone.plan.explanation and not why:
                why = _in_period(problem, period, alone.plan.explanation)
            starts = [alternative.scheme for alternative in alone.plan.alternatives]
    return why, False


def _hardest_unserved_period(search: DaySearch) -> int | None:
    slots = search.pool.slots
    periods = np.flatnonzero(slots.overlaps[search.pool.unserved_slots()].any(axis=0)).tolist()
    return max(periods, key=slots.period_flows.__getitem__, default=None)


def _plan_alone(tracker: Tracker, period: int, stop: StopSignal | None) -> Result:
    tracker.warm_up(warm_kernels)
    options, demand = tracker.options, tracker.problem.demand_periods[period].demand
    seconds = _ONE_PERIOD_SHARE * (options.time_limit_seconds - tracker.elapsed_seconds)
    options = replace(
        options,
        time_limit_seconds=max(MIN_TIME_LIMIT_SECONDS, seconds),
        work_limit=_ONE_PERIOD_WORK,
    )
    problem = varied(for_an_hour(tracker.problem), demand=demand, demand_periods=())
    return run_plan_study(problem, PlanStudy(), options, lambda _: _poll(tracker), stop)


def _poll(tracker: Tracker) -> None:
    """Keeps the day's reports coming, without the costs of an hour."""
    tracker.interruption()


def _in_period(problem: Problem, period: int, why: Explanation) -> Explanation:
    label = f"{problem.demand_periods[period].label} (demand_periods[{period}])"
    return replace(why, summary=f"The period from {label} cannot be served. {why.summary}")


def _nearest_miss(search: DaySearch) -> Explanation:
    model = search.pool.model
    problem = model.problem
    cures: tuple[Cure, ...] = ()
    summary = (
        f"No day was found with max_routes at {problem.rules.max_routes} and max_bands at "
        f"{problem.plan_rules.max_bands}, and it is not proven that there is none."
    )
    if nearest := min(search.best.values(), key=lambda each: each.rank, default=None):
        day = simulated(nearest.priced)
        faults = {each.rule: each for each in violations_of(day)}
        summary += " ".join([" The nearest falls short:", *(f.message for f in faults.values())])
        if faults.keys() <= {Rule.PUNCTUALITY} and (least := problem.plan_rules.min_punctuality):
            change = less_punctual(day.delays.punctuality, least)
            cures = (Cure(changes=(change,), scheme=to_scheme(problem, busiest_scheme(nearest))),)
    else:
        summary += " A longer time limit may find one."
    if model.demand.starts[0] < np.ptp(model.lags, axis=1).max():
        summary += (
            " No trip may begin before midnight, so the day's first passengers wait long. Put the "
            "small hours at the end of the day, as 24:00 and later."
        )
    return Explanation(summary=summary, conflict=(), cures=cures)


def _result(tracker: Tracker, ending: StopReason, plan: DayPlan) -> Result:
    status = SolveStatus.FEASIBLE if plan.alternatives else SolveStatus.NO_SOLUTION_FOUND
    flows = (flow for period in tracker.problem.demand_periods for flow in period.demand.flows)
    loops = any(flow.origin == flow.destination and flow.trips_per_hour for flow in flows)
    return replace(
        bare_result(tracker, status, ending),
        notices=("Dropped the trips from a station to itself.",) * loops,
        day_plan=plan,
    )
