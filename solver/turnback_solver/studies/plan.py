"""A plan for one hour: search, price today's scheme alike, and choose the alternatives."""

from collections.abc import Callable
from dataclasses import replace

from turnback_solver.arrays.scheme import to_array
from turnback_solver.day_plan import DayPlan
from turnback_solver.explanation import Explanation
from turnback_solver.frequency_model.warm_up import warm_kernels
from turnback_solver.options import SolveOptions
from turnback_solver.plan import Plan
from turnback_solver.problem import Problem
from turnback_solver.result import Phase, Progress, Result, SolveStatus, StopReason
from turnback_solver.runtime.checkpoints import Checkpoints
from turnback_solver.runtime.clock import Clock
from turnback_solver.runtime.tracker import Reporter, Tracker
from turnback_solver.scheme import Scheme
from turnback_solver.stop import StopSignal
from turnback_solver.studies.no_plan import explain_no_plan
from turnback_solver.study import PlanStudy
from turnback_solver.timetable import Timetable
from turnback_solver.timetable_model.hour.alternatives import Alternatives, alternative_of
from turnback_solver.timetable_model.hour.assemble import assembling_seconds
from turnback_solver.timetable_model.hour.given import price_hour
from turnback_solver.timetable_model.hour.search import PlanSearch
from turnback_solver.timetable_model.hour.warm_up import warm_planning

# Shares of the time limit that the search leaves while it has no plan, or no timetable for today.
_EXPLAINING, _TODAYS_TIMETABLE = 0.5, 0.3
# Time is kept back for building this many.
_TIMETABLES = 5


def run_plan_study(
    problem: Problem,
    study: PlanStudy,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None,
    stop: StopSignal | None,
    checkpoints: Checkpoints | None = None,
    earlier: Plan | None = None,
) -> Result:
    tracker = Tracker(problem, options, Reporter(on_progress), stop)
    tracker.warm_up(warm_planning)
    limit, found, today = options.time_limit_seconds, Alternatives(tracker, earlier), study.today
    schemes = filter(None, (today, options.starting_scheme, *found.schemes))
    starts = [to_array(problem, Scheme(routes=each.routes)) for each in schemes if each.routes]
    if today and today.schedule:
        found.today = found.today or alternative_of(
            problem, price_hour(problem, tracker.demand, today.schedule)
        )
        today = None
    search = PlanSearch(tracker, starts, to_array(problem, today) if today else None)

    def seconds_left() -> float:
        """For searching."""
        reserve = 0.0
        if tracker.best_scheme is not None:
            each = assembling_seconds(tracker.railway, tracker.best_scheme)
            reserve = 0.01 * limit + _TIMETABLES * each + search.simulating_seconds
        return limit - min(reserve, limit / 2) - tracker.elapsed_seconds

    def share_for_what_lacks() -> float:
        if tracker.best_scheme is None and not found.schemes:
            return _EXPLAINING
        return _TODAYS_TIMETABLE if today and not (search.today or found.today) else 0

    def result_now(ending: StopReason) -> Result:
        return _result(tracker, ending, found.plan(search, stopped=ending is StopReason.CANCELLED))

    if checkpoints:
        checkpoints.follow(search.costs, lambda: result_now(StopReason.CANCELLED))
    search.run(lambda: tracker.interruption() or seconds_left() <= share_for_what_lacks() * limit)
    if today and not (search.today or found.today):
        why_none = _time_today(tracker, search, today)
        found.today = alternative_of(problem, why_none) if why_none else None
    explanation = None
    if not found.take_from(search):
        tracker.warm_up(warm_kernels)
        explanation, proven = explain_no_plan(tracker, search, stop)
        if proven:
            result = _explained(result_now(StopReason.EXHAUSTED), explanation)
            return replace(result, status=SolveStatus.INFEASIBLE, explanation=explanation)
    # Those two seldom need all their share.
    if seconds_left() > 0 and not tracker.interruption():
        tracker.phase = Phase.SEARCHING
        search.run(lambda: tracker.interruption() or seconds_left() <= 0)
    return _explained(result_now(ending_of(tracker, converged=search.converged)), explanation)


def _time_today(tracker: Tracker, search: PlanSearch, scheme: Scheme) -> Timetable | None:
    """The search found it no timetable, so CP-SAT looks for one. Gives why if there is none."""
    from turnback_solver.timetable_model.timetabler import Timetabler

    tracker.warm_up(warm_kernels)
    tracker.phase, limit = Phase.TIMETABLING, tracker.options.time_limit_seconds
    seconds = 0.8 * min(_TODAYS_TIMETABLE * limit, limit - tracker.elapsed_seconds)
    clock = Clock(seconds, lambda: bool(tracker.interruption()), lambda _: None)
    timetabler = Timetabler(
        tracker.problem, tracker.demand, scheme, tracker.options, tracker.overdue
    )
    if not (feasibility := timetabler.decide(clock)).cycle:
        return timetabler.finish(feasibility, clock)
    search.time_today(timetabler.improved(feasibility.cycle, clock))
    return None


def ending_of(tracker: Tracker, *, converged: bool) -> StopReason:
    if tracker.interruption() is StopReason.CANCELLED:
        return StopReason.CANCELLED
    if tracker.out_of_work:
        return StopReason.WORK_LIMIT
    return StopReason.CONVERGED if converged else StopReason.TIME_LIMIT


def _result(tracker: Tracker, ending: StopReason, plan: Plan) -> Result:
    return with_plan(bare_result(tracker, SolveStatus.NO_SOLUTION_FOUND, ending), plan)


def with_plan(result: Result, plan: Plan | DayPlan) -> Result:
    if plan.alternatives:
        result, plan = (
            replace(result, status=SolveStatus.FEASIBLE, explanation=None),
            replace(plan, explanation=None),
        )
    if isinstance(plan, DayPlan):
        return replace(result, day_plan=plan)
    if plan.recommended_index is None:
        return replace(result, plan=plan)
    chosen = plan.alternatives[plan.recommended_index]
    return replace(
        result,
        scheme=chosen.scheme,
        evaluation=chosen.evaluation,
        timetable=chosen.timetable,
        plan=plan,
    )


def _explained(result: Result, explanation: Explanation | None) -> Result:
    assert result.plan
    if result.plan.alternatives:
        return result
    return replace(result, plan=replace(result.plan, explanation=explanation))


def bare_result(tracker: Tracker, status: SolveStatus, ending: StopReason) -> Result:
    return Result(
        status=status,
        stop_reason=ending,
        scheme=None,
        evaluation=None,
        lower_bound=None,
        gap=None,
        baseline=None,
        rules=tracker.problem.rules,
        notices=tracker.problem.notices,
        elapsed_seconds=tracker.elapsed_seconds,
        work=tracker.work,
        explanation=None,
        history=tracker.history(),
    )
