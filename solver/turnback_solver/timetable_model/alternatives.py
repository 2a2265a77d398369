"""The alternatives of an hour or a day: which to offer, which to recommend, and who gains."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from turnback_solver.day_plan import DayAlternative
from turnback_solver.performance import STANDARD_ERRORS
from turnback_solver.plan import Alternative, AlternativeKind, OmittedKind
from turnback_solver.problem import Problem, has_paper_costs_in
from turnback_solver.runtime.tracker import Tracker
from turnback_solver.timetable import Timetable
from turnback_solver.timetable_model.impacts import Journeys, impacts, journeys_of
from turnback_solver.timetable_model.model import TimetableModel
from turnback_solver.timetable_model.pricing import linked
from turnback_solver.timetable_model.public_trips import table_of
from turnback_solver.timetable_model.published import with_whole_stops

A = TypeVar("A", Alternative, DayAlternative)
# The simplest alternative that costs at most this share more than the cheapest is recommended.
RECOMMENDATION_MARGIN = 0.01
_LEAST_SAVING = 1e-9

Step = TypeVar("Step")

_NAMES = {
    AlternativeKind.ALL_STOP: "the all-stop service",
    AlternativeKind.SHORT_TURNS: "short turns",
    AlternativeKind.ONE_EXPRESS: "one express",
    AlternativeKind.EXPRESSES: "several expresses",
}


def service_of(alternative: Alternative | DayAlternative) -> Timetable | DayAlternative:
    return alternative.timetable if isinstance(alternative, Alternative) else alternative


def total_of(alternative: Alternative | DayAlternative) -> float:
    cost = alternative.cost
    return math.inf if cost is None or cost.total is None else cost.total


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


def recommended_index(problem: Problem, alternatives: Sequence[A]) -> int | None:
    """The simplest that is within the margin of the cheapest, or within their sampling error.

    Prices that are not the railway's own are no ground for buying or saving trains.
    """
    if alternatives and alternatives[-1].within_today:
        if has_paper_costs_in(problem) or not alternatives[1:]:
            return len(alternatives) - 1
        alternatives = alternatives[:-1]
    totals, runs = (
        [total_of(each) for each in alternatives],
        [service_of(each).performance for each in alternatives],
    )
    errors = [each.cost_error if each else 0 for each in runs]
    for index, (total, error) in enumerate(zip(totals, errors, strict=True)):
        noise = STANDARD_ERRORS * math.hypot(error, errors[-1])
        if total <= totals[-1] + max(RECOMMENDATION_MARGIN * totals[-1], noise):
            return index
    return None


def with_impacts(
    model: TimetableModel, alternatives: Sequence[A], today: A | None
) -> tuple[A, ...]:
    """Beside today if that has a cost, or else beside the first."""
    is_priced = [each for each in (today, *alternatives) if each and total_of(each) < math.inf]
    before = _journeys(model, is_priced[0]) if is_priced[1:] else None

    def changed(each: A) -> A:
        if before is None or each is is_priced[0] or total_of(each) == math.inf:
            return replace(each, station_impacts=(), journey_impacts=())
        stations, pairs = impacts(model.problem, model.trips, before, _journeys(model, each))
        return replace(each, station_impacts=stations, journey_impacts=pairs)

    return tuple(map(changed, alternatives))


def _journeys(model: TimetableModel, alternative: Alternative | DayAlternative) -> Journeys:
    service = service_of(alternative)
    routes = service.scheme.routes if isinstance(service, Timetable) else service.routes
    trips = with_whole_stops(model, table_of(model, routes, service.trips, service.through_trips))
    return journeys_of(linked(model, trips._replace(period=0.0 if model.is_day else 3600.0)))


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
