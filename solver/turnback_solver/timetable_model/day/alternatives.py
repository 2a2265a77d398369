"""A day's alternatives, from the simplest to the cheapest."""

import math
from collections.abc import Iterator

import numpy as np

from turnback_solver.arrays.demand import hourly_demand, trip_matrix
from turnback_solver.arrays.scheme import canonical, to_scheme
from turnback_solver.day_plan import Band, DayAlternative, DayPlan
from turnback_solver.frequency_model.baseline import best_all_stop_scheme
from turnback_solver.plan import AlternativeKind
from turnback_solver.runtime.tracker import Tracker
from turnback_solver.schemes.kinds import has_branches
from turnback_solver.schemes.rules.check import broken_rules
from turnback_solver.schemes.supply import supply_of
from turnback_solver.timetable_model.alternatives import (
    omitted_kinds,
    recommended_index,
    steps_that_save,
    with_impacts,
)
from turnback_solver.timetable_model.day.alternative import alternative_of
from turnback_solver.timetable_model.day.annealing import ScoredDay
from turnback_solver.timetable_model.day.model import DayModel
from turnback_solver.timetable_model.day.search import DaySearch
from turnback_solver.timetable_model.day.slots import MINUTE
from turnback_solver.timetable_model.performance import SimulatedTrips, simulated
from turnback_solver.timetable_model.violations import violations_of


class DayAlternatives:
    """The best day of each kind so far."""

    def __init__(self, tracker: Tracker, model: DayModel, earlier: DayPlan | None) -> None:
        self._tracker, self._model = tracker, model
        self.steps = list(earlier.alternatives) if earlier else []
        self.today = earlier.today if earlier else None
        # For each kind: the search's best day, and that with the runs of a result.
        self._simulated: dict[AlternativeKind, tuple[ScoredDay, SimulatedTrips]] = {}

    def plan(self, search: DaySearch | None, *, stopped: bool) -> DayPlan:
        tracker, model = self._tracker, self._model
        found: list[tuple[AlternativeKind, float, DayAlternative | None]] = [
            (each.kind, each.cost.total or 0, each) for each in self.steps
        ]
        for kind, best in search.best.items() if search else ():
            if best.excess:
                continue
            if kind not in self._simulated or self._simulated[kind][0] is not best:
                self._simulated[kind] = best, simulated(best.priced)
            # The check of the whole day has the last word.
            if not violations_of(day := self._simulated[kind][1]):
                found.append((kind, day.cost.total or 0, None))
        self.steps = [
            each or _alternative(search, *self._simulated[kind])
            for kind, _, each in steps_that_save(found, lambda each: each[:2])
        ]
        offered = {each.kind for each in self.steps}
        return DayPlan(
            alternatives=with_impacts(model, self.steps, self.today),
            recommended_index=recommended_index(model.problem, self.steps),
            today=self.today,
            omitted=omitted_kinds(
                tracker, offered, lambda: _why_not_all_stop(tracker, search), stopped
            ),
            rules=model.problem.plan_rules,
            busiest_section_index=model.busiest_section,
        )


def _alternative(
    search: DaySearch | None, scored: ScoredDay, day: SimulatedTrips
) -> DayAlternative:
    assert search
    model, family = search.pool.model, search.pool.table.routes.copy()
    for span in scored.day[0].spans:
        for route, frequency in span.pattern.frequencies:
            family["frequency"][route] = max(family["frequency"][route], frequency)
    return alternative_of(day, family, list(_bands(model, scored)))


def _bands(model: DayModel, scored: ScoredDay) -> Iterator[Band]:
    """The first begins with the first trip either way, and the last ends with the last."""
    for spans in zip(*(way.spans for way in scored.day), strict=True):
        if not (pattern := spans[0].pattern).frequencies:
            continue
        start, end = max(span.start for span in spans), min(span.end for span in spans)
        for hour, span in zip(pattern.hours, spans, strict=True):
            first, beyond = (hour.first_from(limit - span.phase) for limit in span[2:])
            start = min(start, math.floor(hour.seconds_of(first) + span.phase))
            end = max(end, math.floor(hour.seconds_of(beyond - 1) + span.phase) + 1)
        yield Band(
            start_seconds=float(max(0, start // MINUTE * MINUTE)),
            end_seconds=float(math.ceil(end / MINUTE) * MINUTE),
            scheme=to_scheme(model.problem, canonical(pattern.scheme.copy())),
        )


def _why_not_all_stop(tracker: Tracker, search: DaySearch | None) -> str:
    """Quotes what is wrong with the nearest day, or else with the route in the busiest period."""
    opening = "No all-stop day was found that keeps the rules."
    if search is None:
        return opening
    model = search.pool.model
    if nearest := search.best.get(AlternativeKind.ALL_STOP):
        return " ".join(
            [opening, *(each.message for each in violations_of(simulated(nearest.priced))[:1])]
        )
    if has_branches(model.railway):
        return opening
    period = tracker.problem.demand_periods[int(np.argmax(search.pool.slots.period_flows))]
    problem, railway, demand = (
        model.problem,
        tracker.railway,
        hourly_demand(model.track, trip_matrix(model.problem.line, period.demand)),
    )
    when = f"From {period.label}"
    scheme = best_all_stop_scheme(problem, model.plan.railway, demand, tracker.overdue)
    if scheme is None:
        lacking = f"{when}, no all-stop route can carry the demand alone."
        return opening if tracker.overdue() else lacking
    for fault in broken_rules(problem, railway, demand, scheme, supply_of(railway, scheme)):
        return f"{when}, no all-stop route keeps the rules alone. {fault.message}"
    return opening
