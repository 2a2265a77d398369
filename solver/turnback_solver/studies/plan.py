"""A plan for one hour: search, price today's scheme alike, and build the ladder of alternatives."""

from collections.abc import Callable
from dataclasses import replace

from turnback_solver.arrays.railway import with_through
from turnback_solver.arrays.scheme import to_array
from turnback_solver.explanation import Explanation
from turnback_solver.methods.warm_up import warm_kernels
from turnback_solver.options import SolveOptions
from turnback_solver.plan import Plan
from turnback_solver.planning.cures import explain_no_plan
from turnback_solver.planning.ladder import Ladder
from turnback_solver.planning.search import PlanSearch
from turnback_solver.planning.warm_up import warm_planning
from turnback_solver.pricing.timetable import PricedTimetable, price_timetable
from turnback_solver.problem import Problem
from turnback_solver.result import Phase, Progress, Result, SolveStatus, StopReason
from turnback_solver.runtime.checkpoints import Checkpoints
from turnback_solver.runtime.clock import Clock
from turnback_solver.runtime.tracker import Reporter, Tracker
from turnback_solver.scheme import Scheme
from turnback_solver.stop import StopSignal
from turnback_solver.study import PlanStudy
from turnback_solver.timetable import Timetable, TimetableStatus

# Shares of the time limit that the search leaves while it has no plan, or no timetable for today.
_EXPLAINING, _TODAYS_TIMETABLE = 0.5, 0.3
# Kept back for building the result: for each event of a timetable, and for each alternative.
_SECONDS_PER_EVENT, _TIMETABLES = 2e-5, 5
_UNEVEN_TODAY = (
    "No short cycle was found for today's scheme between other lines' trains, so it is priced on a "
    "timetable that may repeat only every hour, and is not offered as a plan."
)


def run_plan_study(
    problem: Problem,
    study: PlanStudy,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None,
    stop: StopSignal | None,
    checkpoints: Checkpoints | None = None,
) -> Result:
    tracker = Tracker(problem, options, Reporter(on_progress), stop)
    tracker.warm_up(warm_planning)
    limit, earlier = options.time_limit_seconds, checkpoints and checkpoints.latest
    ladder = Ladder(tracker, earlier.plan if earlier else None)
    schemes = filter(None, (study.today, options.starting_scheme, *ladder.schemes))
    starts = [to_array(problem, each) for each in schemes]
    search = PlanSearch(tracker, starts, to_array(problem, study.today) if study.today else None)

    def seconds_left() -> float:
        """For searching."""
        reserve = 0.0
        if tracker.best_scheme is not None:
            trains = with_through(tracker.railway, tracker.best_scheme)["frequency"].sum()
            events = 2 * len(problem.line.stations) * int(trains)
            reserve = 0.01 * limit + _SECONDS_PER_EVENT * _TIMETABLES * events
        return limit - min(reserve, limit / 2) - tracker.elapsed_seconds

    def share_for_what_lacks() -> float:
        if tracker.best_scheme is None and not ladder.schemes:
            return _EXPLAINING
        return _TODAYS_TIMETABLE if study.today and not (search.today or ladder.today) else 0

    def result_now(ending: StopReason) -> Result:
        return _result(tracker, ending, ladder.plan(search, stopped=ending is StopReason.CANCELLED))

    if checkpoints:
        checkpoints.follow(search.costs, lambda: result_now(StopReason.CANCELLED))
    search.run(lambda: tracker.interruption() or seconds_left() <= share_for_what_lacks() * limit)
    if study.today and not (search.today or ladder.today):
        ladder.today = _today(tracker, study.today)
    explanation = None
    if not ladder.take_from(search):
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


def _today(tracker: Tracker, scheme: Scheme) -> PricedTimetable | Timetable:
    """The search found it no timetable, so CP-SAT looks for one, or for the reason."""
    problem = tracker.problem
    from turnback_solver.timetabling.run import Timetabler

    tracker.warm_up(warm_kernels)
    tracker.phase, limit = Phase.TIMETABLING, tracker.options.time_limit_seconds
    seconds = 0.8 * min(_TODAYS_TIMETABLE * limit, limit - tracker.elapsed_seconds)
    clock = Clock(seconds, lambda: bool(tracker.interruption()), lambda _: None)
    timetabler = Timetabler(problem, scheme, tracker.options.seed, tracker.overdue)
    timetable = timetabler.finish(timetabler.decide(clock), clock)
    if timetable.status is not TimetableStatus.FOUND:
        return timetable
    plain = replace(timetable, figures=None)
    if problem.through_routes:
        plain = replace(plain, notices=(*plain.notices, _UNEVEN_TODAY))
    return price_timetable(problem, tracker.railway, tracker.demand, plain, problem.plan_rules)


def ending_of(tracker: Tracker, *, converged: bool) -> StopReason:
    if tracker.interruption() is StopReason.CANCELLED:
        return StopReason.CANCELLED
    if tracker.out_of_work:
        return StopReason.WORK_LIMIT
    return StopReason.CONVERGED if converged else StopReason.TIME_LIMIT


def _result(tracker: Tracker, ending: StopReason, plan: Plan) -> Result:
    if plan.recommended_index is None:
        return replace(bare_result(tracker, SolveStatus.NO_SOLUTION_FOUND, ending), plan=plan)
    chosen = plan.alternatives[plan.recommended_index]
    return replace(
        bare_result(tracker, SolveStatus.FEASIBLE, ending),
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
