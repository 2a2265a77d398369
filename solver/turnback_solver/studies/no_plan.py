"""Why no plan was found, and changes to the problem that were each shown to give one."""

import math
from collections.abc import Iterator
from dataclasses import replace

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.arrays.scheme import empty_scheme, to_array
from turnback_solver.evaluation import Violation
from turnback_solver.explanation import Change, ConflictingRule, Cure, Explanation
from turnback_solver.frequency_model.infeasibility.adjustable import FieldPath, changed, field_name
from turnback_solver.frequency_model.solve import run_solve
from turnback_solver.limits import MAX_TRAINS_PER_CYCLE, MIN_TIME_LIMIT_SECONDS
from turnback_solver.options import SolveOptions
from turnback_solver.plan import AlternativeKind
from turnback_solver.problem import Problem, varied
from turnback_solver.result import Phase, Progress, Result
from turnback_solver.rules import Rule
from turnback_solver.runtime.clock import Clock
from turnback_solver.runtime.tracker import Reporter, Tracker
from turnback_solver.scheme import Scheme
from turnback_solver.stop import StopSignal
from turnback_solver.timetable import Timetable, TimetableConflict
from turnback_solver.timetable_model.hour.assemble import priced_cycle
from turnback_solver.timetable_model.hour.cycle import trip_count
from turnback_solver.timetable_model.hour.search import PlanSearch

_MOST_CURES = 3
# Of the time that is left: for the proof that no scheme exists, and for each trial.
_PROOF_SHARE, _TRIAL_SHARE = 0.4, 0.25
_MOST_PROOF_SECONDS, _TRIAL_WORK = 10, 60_000
_LOAD_FACTOR_STEP, _INTERVAL_STEP, _PUNCTUALITY_ROOM = 0.05, 30, 1.5
_CYCLE, _CYCLE_NAME = ("plan_rules", "max_trains_per_cycle"), "the most trains in a cycle"


def explain_no_plan(
    tracker: Tracker, search: PlanSearch, stop: StopSignal | None
) -> tuple[Explanation, bool]:
    """Also tells whether it is proven that there is none."""
    tracker.phase = Phase.EXPLAINING
    problem, trials = tracker.problem, _Trials(tracker, stop)
    summary, proven = "No plan was found, and it is not proven that there is none.", False
    conflict: tuple[ConflictingRule, ...] = ()
    cures: list[Cure] = []
    attempts: list[tuple[Change, ...]] = []
    starts: list[Scheme] = []
    if nearest := _nearest(tracker, search):
        faults = _first_of_each_rule(nearest.violations)
        summary = "No plan was found that keeps every rule. The nearest falls short: "
        summary += " ".join(each.message for each in faults)
        conflict = tuple(map(_conflicting_rule, faults))
        cures += filter(None, [_cure(problem, (), nearest)])
    elif among_others := trials.through_conflict():
        summary = f"Other lines' trains have no even paths. {among_others.summary}"
        proven, attempts = True, [()]
    elif (solved := trials.solve()).explanation:
        # Without limits on the fleet, no scheme means no plan.
        explanation = solved.explanation
        summary, conflict, proven = (
            explanation.summary,
            explanation.conflict,
            _binds_plans(problem, explanation),
        )
        attempts = [cure.changes for cure in explanation.cures]
        starts = [cure.scheme for cure in explanation.cures]
    elif solved.scheme:
        summary = (
            "Some schemes keep the rules, but none was found with a timetable that repeats within "
            f"{problem.plan_rules.max_trains_per_cycle} trains and keeps the timetable rules."
        )
        if problem.through_routes:
            summary += " It must also fit between other lines' trains, which run at even intervals."
        attempts, starts = [()], [solved.scheme]

    for changes in attempts:
        for more in _easings(problem):
            # Easings are combined only if none is enough alone.
            if len(cures) == _MOST_CURES or (cures and not changes and len(more) > 1):
                break
            if (changes or more) and (cure := trials.cure((*changes, *more), starts)):
                cures.append(cure)
                if changes:
                    break
    return Explanation(summary=summary, conflict=conflict, cures=tuple(cures)), proven


class _Trials:
    def __init__(self, tracker: Tracker, stop: StopSignal | None) -> None:
        self._tracker, self._stop = tracker, stop

    def solve(self) -> Result:
        """The paper's model, whose count of trains is not a plan's and so is left out."""
        problem = self._tracker.problem
        trains = tuple(replace(train, fleet_size=None) for train in problem.train_types)
        seconds = min(_MOST_PROOF_SECONDS, self._seconds(_PROOF_SHARE))
        options = replace(self._options(seconds), gap_limit=1, work_limit=None)
        return run_solve(
            varied(problem, train_types=trains),
            options,
            self._report,
            self._stop,
            demand=self._tracker.demand,
            overdue=self._tracker.overdue,
        )

    def through_conflict(self) -> TimetableConflict | None:
        """Why the through routes have no timetable even alone, if that is proven."""
        tracker, problem = self._tracker, self._tracker.problem
        if not problem.through_routes:
            return None
        # These load CP-SAT.
        from turnback_solver.timetable_model.feasibility.conflict import narrowed, worded
        from turnback_solver.timetable_model.feasibility.cp_sat import find_times
        from turnback_solver.timetable_model.feasibility.traffic import build_traffic

        seconds, seed = min(_MOST_PROOF_SECONDS, self._seconds(_TRIAL_SHARE)), tracker.options.seed
        clock = Clock(seconds, lambda: bool(tracker.interruption()), lambda _: None)
        for direction in range(2):
            traffic = build_traffic(problem, empty_scheme(0), direction)
            if find_times(traffic, seed, clock).is_impossible:
                return worded(problem, narrowed(traffic, seed, clock), clock)
        return None

    def cure(self, changes: tuple[Change, ...], starts: list[Scheme]) -> Cure | None:
        if self._tracker.interruption():
            return None
        problem = changed(self._tracker.problem, changes)
        options = self._options(self._seconds(_TRIAL_SHARE))
        tracker = Tracker(problem, options, Reporter(self._report), self._stop)
        search = PlanSearch(tracker, [to_array(problem, scheme) for scheme in starts])
        search.run(lambda: tracker.interruption() or tracker.best_scheme is not None)
        nearest = _nearest(tracker, search)
        return _cure(self._tracker.problem, changes, nearest) if nearest else None

    def _options(self, seconds: float) -> SolveOptions:
        options = self._tracker.options
        return SolveOptions(
            time_limit_seconds=seconds,
            work_limit=_TRIAL_WORK,
            seed=options.seed,
            threads=options.threads,
        )

    def _seconds(self, share: float) -> float:
        left = self._tracker.options.time_limit_seconds - self._tracker.elapsed_seconds
        return max(MIN_TIME_LIMIT_SECONDS, share * left)

    def _report(self, _: Progress) -> None:
        self._tracker.interruption()


def _binds_plans(problem: Problem, explanation: Explanation) -> bool:
    """The model never overfills a train, but a plan may be allowed to."""
    rules = {each.rule for each in explanation.conflict}
    may_need_room = not rules or Rule.DEMAND_NOT_CARRIED in rules
    return problem.plan_rules.max_load_factor <= 1 or not may_need_room


def _nearest(tracker: Tracker, search: PlanSearch) -> Timetable | None:
    best = search.goals[AlternativeKind.EXPRESSES].best
    return priced_cycle(tracker.problem, search.model, best.cycle).timetable if best else None


def _first_of_each_rule(violations: tuple[Violation, ...]) -> list[Violation]:
    """The worst, and one for each train type."""
    ranked = sorted(violations, key=lambda each: each.value or 0)
    return list({(each.rule, each.train_type): each for each in ranked}.values())


def _conflicting_rule(violation: Violation) -> ConflictingRule:
    return ConflictingRule(
        rule=violation.rule,
        message=violation.message,
        section_index=violation.section_index,
        station_id=violation.station_id,
        train_type=violation.train_type,
    )


def _easings(problem: Problem) -> Iterator[tuple[Change, ...]]:
    """None, each alone, and all together."""
    trains, rules = problem.plan_rules.max_trains_per_cycle, problem.timetable_rules
    cycle = _change(_CYCLE, _CYCLE_NAME, trains, min(MAX_TRAINS_PER_CYCLE, max(30, 2 * trains)))
    # Trains at the most that a section may take must fit with a little to spare.
    fitting = 0.9 * SECONDS_PER_HOUR / max(1, problem.rules.max_section_frequency)
    seconds = max(1, math.floor(min(fitting, 0.8 * rules.min_headway_seconds)))
    path = "timetable_rules", "min_headway_seconds"
    headway = _change(path, "the least headway, in seconds,", rules.min_headway_seconds, seconds)
    path = "timetable_rules", "max_interval_deviation"
    deviation = _change(
        path, "the share by which intervals may vary", rules.max_interval_deviation, 1
    )
    changes = tuple(
        each for each in (cycle, headway, deviation) if each.new_value != each.current_value
    )
    yield ()
    yield from ((each,) for each in changes)
    yield changes


def _cure(problem: Problem, tried: tuple[Change, ...], nearest: Timetable) -> Cure | None:
    """The changes that were tried, and those that make the nearest plan keep the rest."""
    changes = [each for each in tried if each.field != field_name(_CYCLE)]
    trains, most = (
        trip_count(to_array(problem, nearest.scheme)),
        problem.plan_rules.max_trains_per_cycle,
    )
    if trains > most:
        changes.append(_change(_CYCLE, _CYCLE_NAME, most, trains))
    types = [train.id for train in problem.train_types]
    for fault in _first_of_each_rule(nearest.violations):
        value, limit = fault.value or 0, fault.limit or 0
        if fault.rule is Rule.FLEET_SIZE:
            path: FieldPath = ("train_types", types.index(fault.train_type or ""), "fleet_size")
            changes.append(_change(path, f"the fleet of {fault.train_type} trains", limit, value))
        elif fault.rule is Rule.TRAIN_LOAD:
            path, name = ("plan_rules", "max_load_factor"), "the largest load factor"
            changes.append(_change(path, name, limit, _with_room(value, _LOAD_FACTOR_STEP)))
        elif fault.rule is Rule.STATION_INTERVAL:
            path, name = ("plan_rules", "max_interval_seconds"), "the longest interval, in seconds,"
            changes.append(_change(path, name, limit, _with_room(value, _INTERVAL_STEP)))
        elif fault.rule is Rule.TRAIN_KM:
            path = "plan_rules", "max_train_km"
            changes.append(_change(path, "the most train-km", limit, math.ceil(value)))
        elif fault.rule is Rule.PUNCTUALITY:
            changes.append(less_punctual(value, limit))
        else:
            return None
    return Cure(changes=tuple(changes), scheme=nearest.scheme) if changes else None


def less_punctual(reached: float, asked: float) -> Change:
    """With room, since the search keeps a margin for runs that it has not seen."""
    late = _with_room(_PUNCTUALITY_ROOM * (1 - reached), 0.01)
    path, least = ("plan_rules", "min_punctuality"), round(max(0, 1 - late), 2)
    return _change(path, "the least punctuality", asked, least)


def _with_room(value: float, step: float) -> float:
    """A round figure, since a limit that only one timetable just keeps is hard to meet again."""
    return round(step * math.ceil(value / step + 0.5), 2)


def _change(path: FieldPath, name: str, current: float, new: float) -> Change:
    message = f"{'raise' if new > current else 'lower'} {name} from {current:g} to {new:g}"
    return Change(field=field_name(path), current_value=current, new_value=new, message=message)
