"""The alternatives, from the simplest to the cheapest, and which of them to recommend."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from turnback_solver.arrays.demand import trips_of
from turnback_solver.arrays.scheme import to_array
from turnback_solver.day_plan import DayAlternative
from turnback_solver.evaluation import Violation
from turnback_solver.frequency_model.baseline import best_all_stop_scheme
from turnback_solver.performance import STANDARD_ERRORS
from turnback_solver.plan import Alternative, AlternativeKind, OmittedKind, Plan
from turnback_solver.runtime.tracker import Tracker
from turnback_solver.scheme import Scheme
from turnback_solver.schemes.kinds import has_branches, kind_of
from turnback_solver.schemes.rules.check import broken_rules
from turnback_solver.schemes.supply import supply_of
from turnback_solver.schemes.wording import trains_an_hour
from turnback_solver.timetable import Timetable
from turnback_solver.timetable_model.hour.assemble import PricedHour, priced_cycle, repriced
from turnback_solver.timetable_model.hour.cycle import ScoredCycle
from turnback_solver.timetable_model.hour.search import PlanSearch
from turnback_solver.timetable_model.impacts import Journeys, impacts, journeys_of

# The simplest alternative that costs at most this share more than the cheapest is recommended.
RECOMMENDATION_MARGIN = 0.01
_LEAST_SAVING = 1e-9

_NO_SHORT_CYCLE = (
    "No short cycle was found for today's scheme, so it is priced on a timetable that may repeat "
    "only every hour, and is not offered as a plan."
)

Step = TypeVar("Step")

_NAMES = {
    AlternativeKind.ALL_STOP: "the all-stop service",
    AlternativeKind.SHORT_TURNS: "short turns",
    AlternativeKind.ONE_EXPRESS: "one express",
    AlternativeKind.EXPRESSES: "several expresses",
}


class Alternatives:
    """The best plan of each kind so far, each priced and checked by the evaluator."""

    def __init__(self, tracker: Tracker, earlier: Plan | None) -> None:
        self._tracker = tracker
        self._taken: set[bytes] = set()
        self._steps = [self._priced(each) for each in earlier.alternatives] if earlier else []
        # A bare timetable if its scheme has none.
        self.today: PricedHour | Timetable | None = None
        if earlier and earlier.today:
            has_trips = earlier.today.timetable.trips
            self.today = self._priced(earlier.today) if has_trips else earlier.today.timetable

    @property
    def schemes(self) -> list[Scheme]:
        return [each.timetable.scheme for each in self._steps]

    def take_from(self, search: PlanSearch) -> bool:
        """Tells whether there is now any plan."""
        problem, found = self._tracker.problem, list(self._steps)
        for kind, goal in search.goals.items():
            if (best := goal.kept) and best.kind is kind and self._is_new(best):
                found.append(priced_cycle(problem, search.model, best.cycle))
        if search.today and self._is_new(search.today, b"today"):
            today = priced_cycle(problem, search.model, search.today.cycle, reorder=False)
            if search.today.cycle.summary[0]["repeats"] == np.gcd.reduce(
                search.today.scheme["frequency"]
            ):
                found.append(today)
            else:
                notices = (*today.timetable.notices, _NO_SHORT_CYCLE)
                today = replace(today, timetable=replace(today.timetable, notices=notices))
            if not isinstance(self.today, PricedHour) or _rank(today) <= _rank(self.today):
                self.today = today
        self._steps = steps_that_save(
            (each for each in found if not each.evaluation.violations),
            lambda each: (_kind(self._tracker, each.timetable), _total(each)),
        )
        return bool(self._steps)

    def plan(self, search: PlanSearch, *, stopped: bool) -> Plan:
        self.take_from(search)
        tracker, steps, today = self._tracker, self._steps, self.today
        reference = next(iter(steps), None)
        if isinstance(today, PricedHour) and today.evaluation.cost.total is not None:
            reference = today
        journeys = journeys_of(reference.priced) if reference and steps else None
        alternatives = tuple(
            _alternative(tracker, each, None if each is reference is not today else journeys)
            for each in steps
        )
        offered = {each.kind for each in alternatives}
        return Plan(
            alternatives=alternatives,
            recommended_index=recommended_index([each.timetable for each in steps]),
            today=None if today is None else _alternative(tracker, today, None),
            omitted=omitted_kinds(
                tracker, offered, lambda: _why_not_all_stop(tracker, search), stopped
            ),
            rules=tracker.problem.plan_rules,
        )

    def _is_new(self, found: ScoredCycle, role: bytes = b"") -> bool:
        key = role + found.cycle.summary.tobytes() + found.scheme.tobytes()
        is_new = key not in self._taken
        self._taken.add(key)
        return is_new

    def _priced(self, stored: Alternative) -> PricedHour:
        return repriced(self._tracker.problem, self._tracker.demand, stored.timetable)


def _rank(today: PricedHour) -> tuple[int, float]:
    return len(today.evaluation.violations), _total(today)


def steps_that_save(
    found: Iterable[Step], kind_and_total: Callable[[Step], tuple[AlternativeKind, float]]
) -> list[Step]:
    """Simplest first, without any that saves nothing over a simpler one."""
    steps, least = [], math.inf
    ranked = [(*kind_and_total(each), each) for each in found]
    for _, total, each in sorted(ranked, key=lambda entry: (entry[0].value, entry[1])):
        if total < least * (1 - _LEAST_SAVING):
            steps.append(each)
            least = total
    return steps


def recommended_index(alternatives: Sequence[Timetable | DayAlternative]) -> int | None:
    """The simplest that is within the margin of the cheapest, or within their sampling error."""
    totals = [(each.cost and each.cost.total) or 0 for each in alternatives]
    errors = [each.performance.cost_error if each.performance else 0 for each in alternatives]
    for index, (total, error) in enumerate(zip(totals, errors, strict=True)):
        noise = STANDARD_ERRORS * math.hypot(error, errors[-1])
        if total - totals[-1] <= max(RECOMMENDATION_MARGIN * totals[-1], noise):
            return index
    return None


def omitted_kinds(
    tracker: Tracker,
    offered: set[AlternativeKind],
    why_not_all_stop: Callable[[], str],
    stopped: bool,
) -> tuple[OmittedKind, ...]:
    def reason(kind: AlternativeKind) -> str:
        if kind is AlternativeKind.ALL_STOP:
            return why_not_all_stop()
        simpler = [each for each in AlternativeKind if each in offered and each.value < kind.value]
        wanted = f"costs less than {_NAMES[simpler[-1]]}" if simpler else "keeps the rules"
        unfound = f"No plan with {_NAMES[kind]} was found that {wanted}."
        if stopped:
            unfound = (
                f"The search was stopped before it found a plan with {_NAMES[kind]} that {wanted}."
            )
        return _barrier(tracker, kind) or unfound

    kinds = (kind for kind in AlternativeKind if kind not in offered)
    return tuple(OmittedKind(kind=kind, reason=reason(kind)) for kind in kinds)


def _total(priced: PricedHour) -> float:
    return priced.evaluation.cost.total or 0.0


def _kind(tracker: Tracker, timetable: Timetable) -> AlternativeKind:
    return kind_of(tracker.railway, to_array(tracker.problem, timetable.scheme))


def _alternative(
    tracker: Tracker, priced: PricedHour | Timetable, reference: Journeys | None
) -> Alternative:
    problem = tracker.problem
    if isinstance(priced, Timetable):
        return Alternative(kind=_kind(tracker, priced), scheme=priced.scheme, timetable=priced)
    bare = _alternative(tracker, priced.timetable, None)
    whole = replace(bare, cost=priced.evaluation.cost, evaluation=priced.evaluation)
    if reference is None:
        return whole
    own = journeys_of(priced.priced)
    stations, journeys = impacts(problem, trips_of(tracker.demand), reference, own)
    return replace(whole, station_impacts=stations, journey_impacts=journeys)


def _why_not_all_stop(tracker: Tracker, search: PlanSearch) -> str:
    """Quotes what is wrong with the one that comes nearest."""
    problem, railway, demand = tracker.problem, tracker.railway, tracker.demand
    violations: Sequence[Violation] = ()
    if nearest := search.goals[AlternativeKind.ALL_STOP].best:
        violations = priced_cycle(problem, search.model, nearest.cycle).evaluation.violations
        frequency = int(nearest.scheme["frequency"].sum())
    elif (scheme := best_all_stop_scheme(problem, railway, demand, tracker.overdue)) is not None:
        violations = broken_rules(problem, railway, demand, scheme, supply_of(railway, scheme))
        frequency = int(scheme["frequency"].sum())
    elif tracker.overdue() or has_branches(railway):
        how = "in time" if tracker.overdue() else "that keeps the rules"
        return f"No all-stop plan was found {how}."
    else:
        return "No all-stop route can carry the demand alone."
    headway = problem.timetable_rules.min_headway_seconds
    fault = f"It has no timetable at a headway of {headway:g} s."
    if violations:
        fault = violations[0].message
    elif problem.through_routes:
        fault = f"No even intervals were found for it at {headway:g} s from other lines' trains."
    nearest_has = f"The nearest has {trains_an_hour(frequency)}."
    if has_branches(railway):
        return f"No all-stop plan was found that keeps the rules. {fault}"
    return f"No all-stop route keeps the rules alone. {nearest_has} {fault}"


def _barrier(tracker: Tracker, kind: AlternativeKind) -> str:
    """What rules the kind out from the start, if anything does."""
    problem, stations = tracker.problem, tracker.railway.stations
    inner = tracker.railway.links["counts"].all(axis=1)
    if problem.rules.max_routes == 1 and not problem.through_routes:
        return "The rules allow only one route."
    if problem.plan_rules.max_trains_per_cycle == 1 and not problem.through_routes:
        return "The plan rules allow only one train in a cycle."
    if kind is AlternativeKind.SHORT_TURNS:
        turning = np.maximum(stations["start_capacity"], stations["end_capacity"])[inner]
        if len(problem.train_types) == 1 and not turning.any():
            return "No station between the termini can turn trains."
        return ""
    most = problem.rules.max_express_routes
    if most == 0 or (most == 1 and kind is AlternativeKind.EXPRESSES):
        return f"The rules allow {'only one' if most else 'no'} express."
    return "No station may be skipped." if stations["priority"][inner].all() else ""
