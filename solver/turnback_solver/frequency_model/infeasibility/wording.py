"""A conflict in the planner's words and numbers."""

import math
from collections import Counter

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.pins import pin_label
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, Railway
from turnback_solver.explanation import ConflictingRule
from turnback_solver.frequency_model.formulation.requirements import Limit
from turnback_solver.frequency_model.infeasibility.adjustable import field_of
from turnback_solver.problem import Problem
from turnback_solver.rules import Rule
from turnback_solver.schemes.rules.definition import Scope
from turnback_solver.schemes.rules.definitions import DEFINITIONS
from turnback_solver.schemes.wording import listed, of_other_lines, trains_an_hour

_MOST_PLACES = 3


def worded(
    problem: Problem, railway: Railway, demand: HourlyDemand, limits: list[Limit]
) -> tuple[str, tuple[ConflictingRule, ...]]:
    """The conflict as one sentence, and rule by rule."""
    places = Counter(map(_kind, limits))
    needs: list[ConflictingRule] = []
    restraints: list[ConflictingRule] = []
    for limit in dict.fromkeys(
        limit._replace(place=None) if places[_kind(limit)] > _MOST_PLACES else limit
        for limit in reversed(limits)
    ):
        side = needs if limit.condition.calls_for_trains else restraints
        side.append(_conflicting_rule(problem, railway, demand, limit))
    sides = [listed([rule.message for rule in side]) for side in (needs, restraints) if side]
    summary = ", but ".join(sides) or "the rules cannot all be kept"
    return f"No scheme exists: {summary}.", (*needs, *restraints)


def _kind(limit: Limit) -> str | Rule:
    return limit.field or limit.rule


def _conflicting_rule(
    problem: Problem, railway: Railway, demand: HourlyDemand, limit: Limit
) -> ConflictingRule:
    rule, at, scope = limit.rule, limit.place, DEFINITIONS[limit.rule].scope
    if at is None:
        clause = limit.condition.general_clause or limit.condition.clause
        message = _filled(clause, problem, limit, "") if "{" in clause else clause
        return ConflictingRule(rule=rule, message=message)
    if scope is Scope.SECTION:
        message = _at_place(problem, railway, demand, limit, problem.line.section_label(at))
        return ConflictingRule(rule=rule, message=message, section_index=at)
    if scope is Scope.STATION:
        station = problem.line.stations[at]
        message = _at_place(problem, railway, demand, limit, station.label)
        return ConflictingRule(rule=rule, message=message, station_id=station.id)
    if scope is Scope.PINNED_ROUTE:
        message = _filled(limit.condition.clause, problem, limit, pin_label(problem, at))
        return ConflictingRule(rule=rule, message=message, pinned_route_index=at)
    train = problem.train_types[at].id
    message = _at_place(problem, railway, demand, limit, train)
    return ConflictingRule(rule=rule, message=message, train_type=train)


def _at_place(
    problem: Problem, railway: Railway, demand: HourlyDemand, limit: Limit, place: str
) -> str:
    largest = railway.trains["capacity"].max()
    if limit.rule is Rule.SECTION_CAPACITY:
        flow, surplus = demand.section_flow[limit.place], problem.rules.capacity_surplus
        others, room = railway.sections[["through_frequency", "through_room"]][limit.place].item()
        lack = flow - CAPACITY_TOLERANCE - room * (1 - surplus)
        trains = max(0, math.ceil(lack / (largest * (1 - surplus)))) + others
        needed = trains_an_hour(trains) + of_other_lines(others)
        spare = f" with {100 * surplus:g}% of room spare" if surplus else ""
        return f"{place} needs {needed} for {flow:,.0f} passengers{spare}"
    if limit.rule is Rule.STATION_SERVICE:
        flow = demand.largest_flow[limit.place]
        station = railway.stations[limit.place]
        others, room = station["through_stopping_frequency"], station["through_stopping_room"]
        trains = max(1, math.ceil((flow - CAPACITY_TOLERANCE - room) / largest)) + others
        needed = trains_an_hour(trains) + of_other_lines(others)
        return f"{place} needs {needed} to stop for {flow:,.0f} passengers"
    clause = _filled(limit.condition.clause, problem, limit, place)
    if limit.rule is Rule.SECTION_FREQUENCY:
        clause += of_other_lines(railway.sections["through_frequency"][limit.place])
    return clause


def _filled(clause: str, problem: Problem, limit: Limit, place: str) -> str:
    field = field_of(problem, limit)
    value = field.value if field else 0
    routes = f"{value:g} route{'s' * int(value != 1)}"
    return clause.format(place=place, value=value, trains=trains_an_hour(value), routes=routes)
