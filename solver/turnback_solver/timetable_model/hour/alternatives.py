"""An hour's alternatives, from the simplest to the cheapest."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from turnback_solver.arrays.railway import build_railway
from turnback_solver.arrays.scheme import to_array
from turnback_solver.evaluation import Violation
from turnback_solver.frequency_model.baseline import best_all_stop_scheme
from turnback_solver.plan import Alternative, AlternativeKind, Plan
from turnback_solver.problem import Problem
from turnback_solver.runtime.tracker import Tracker
from turnback_solver.scheme import Scheme
from turnback_solver.schemes.kinds import has_branches, kind_of
from turnback_solver.schemes.rules.check import broken_rules
from turnback_solver.schemes.supply import supply_of
from turnback_solver.schemes.wording import trains_an_hour
from turnback_solver.timetable import Timetable
from turnback_solver.timetable_model.alternatives import (
    omitted_kinds,
    recommended_index,
    steps_that_save,
    total_of,
    with_impacts,
)
from turnback_solver.timetable_model.hour.assemble import PricedHour, priced_cycle
from turnback_solver.timetable_model.hour.cycle import ScoredCycle
from turnback_solver.timetable_model.hour.search import PlanSearch
from turnback_solver.timetable_model.model import model_of_an_hour

_NO_LAYOUT = "It is proven that no plan without an express keeps the rules."
_NO_SHORT_CYCLE = (
    "No short cycle was found for today's scheme, so it is priced on a timetable that may repeat "
    "only every hour, and is not offered as a plan."
)


class Alternatives:
    """The best plan of each kind so far, each priced and checked by the evaluator."""

    def __init__(self, tracker: Tracker, earlier: Plan | None) -> None:
        self._tracker = tracker
        self._taken: set[bytes] = set()
        self._steps = list(earlier.alternatives) if earlier else []
        # It has no cost if its scheme has no timetable.
        self.today = earlier.today if earlier else None

    @property
    def schemes(self) -> list[Scheme]:
        return [each.scheme for each in self._steps]

    def take_from(self, search: PlanSearch) -> bool:
        """Tells whether there is now any plan."""
        problem, found = self._tracker.problem, list(self._steps)
        for kind, goal in search.goals.items():
            if (best := goal.kept) and best.kind is kind and self._is_new(best):
                found.append(
                    alternative_of(problem, priced_cycle(problem, search.model, best.cycle))
                )
        if search.today and self._is_new(search.today, b"today"):
            today = alternative_of(
                problem, priced_cycle(problem, search.model, search.today.cycle, reorder=False)
            )
            if search.today.cycle.summary[0]["repeats"] == np.gcd.reduce(
                search.today.scheme["frequency"]
            ):
                found.append(today)
            else:
                notices = (*today.timetable.notices, _NO_SHORT_CYCLE)
                today = replace(today, timetable=replace(today.timetable, notices=notices))
            if not (self.today and self.today.cost) or _rank(today) <= _rank(self.today):
                self.today = today
        self._steps = steps_that_save(
            (each for each in found if not each.timetable.violations),
            lambda each: (each.kind, total_of(each)),
        )
        return bool(self._steps)

    def plan(self, search: PlanSearch, *, stopped: bool) -> Plan:
        self.take_from(search)
        tracker, steps, today = self._tracker, self._steps, self.today
        offered, model = (
            {each.kind for each in steps},
            model_of_an_hour(tracker.problem, tracker.demand),
        )
        bound = search.bound_without_expresses
        omitted = omitted_kinds(
            tracker, offered, lambda: _why_not_all_stop(tracker, search), stopped
        )
        if bound == math.inf:
            omitted = tuple(
                replace(each, reason=_NO_LAYOUT)
                if each.kind is AlternativeKind.SHORT_TURNS
                else each
                for each in omitted
            )
        return Plan(
            alternatives=with_impacts(model, steps, today),
            recommended_index=recommended_index(tracker.problem, steps),
            today=today,
            omitted=omitted,
            rules=tracker.problem.plan_rules,
            lower_bound_without_expresses=None if bound == math.inf else bound,
        )

    def _is_new(self, found: ScoredCycle, role: bytes = b"") -> bool:
        key = role + found.cycle.summary.tobytes() + found.scheme.tobytes()
        is_new = key not in self._taken
        self._taken.add(key)
        return is_new


def _rank(today: Alternative) -> tuple[int, float]:
    return len(today.timetable.violations), total_of(today)


def alternative_of(problem: Problem, found: PricedHour | Timetable) -> Alternative:
    """A bare timetable says why its scheme has no trips."""
    timetable, evaluation = (
        (found, None) if isinstance(found, Timetable) else (found.timetable, found.evaluation)
    )
    return Alternative(
        kind=kind_of(build_railway(problem), to_array(problem, timetable.scheme)),
        scheme=timetable.scheme,
        timetable=timetable,
        cost=evaluation.cost if evaluation else None,
        evaluation=evaluation,
    )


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
