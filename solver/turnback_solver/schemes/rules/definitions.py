"""The definition of every rule: how to check it, and how to word it in a conflict and a cure.

The order matters in one way. When no scheme exists, rules are dropped from the conflict in this
order, so those that a planner knows best come last and are the likeliest to be named.
"""

from collections.abc import Callable, Iterator

import numpy as np

from turnback_solver.arrays.pins import pin_label, pinned_slots
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE
from turnback_solver.evaluation import Violation
from turnback_solver.limits import MAX_FREQUENCY, MAX_ROUTES, MAX_STATIONS
from turnback_solver.rules import Rule
from turnback_solver.schemes.rules.definition import (
    Check,
    Condition,
    Definition,
    Scope,
    Subject,
)
from turnback_solver.schemes.wording import of_other_lines, trains_an_hour

_MOST_TRAINS_TURNED = MAX_ROUTES * MAX_FREQUENCY

NOT_CARRIED = Violation(
    rule=Rule.DEMAND_NOT_CARRIED,
    message="Some passengers have no way to travel, or no room on the trains that they need.",
)
DEFINITIONS: dict[Rule, Definition] = {}


def _defines(rule: Rule, scope: Scope, *conditions: Condition) -> Callable[[Check], Check]:
    """Makes the decorated function the check of a rule."""

    def register(check: Check) -> Check:
        DEFINITIONS[rule] = Definition(scope, {each.field: each for each in conditions}, check)
        return check

    return register


@_defines(
    Rule.DISTINCT_ROUTES,
    Scope.SCHEME,
    Condition(clause="no two routes may have the same stops and train type"),
)
def _distinct_routes(subject: Subject) -> Iterator[Violation]:
    first_like: dict[tuple[int, int, bytes], int] = {}
    for index, route in enumerate(subject.scheme):
        twin = first_like.setdefault(
            (route["train"], route["first"], route["stops"].tobytes()), index
        )
        if twin != index:
            message = f"Route {index + 1} has the same stops and train type as route {twin + 1}."
            yield Violation(rule=Rule.DISTINCT_ROUTES, message=message, route_index=index)


@_defines(
    Rule.EXPRESS_STOPS,
    Scope.SCHEME,
    Condition(
        "max_express_stops",
        "an express may have only {value:g} stops",
        name="the most stops of an express",
        furthest=MAX_STATIONS,
    ),
)
def _express_stops(subject: Subject) -> Iterator[Violation]:
    for index in np.flatnonzero(subject.supply.express).tolist():
        count = int(subject.supply.stops[index].sum())
        if crossed := _outside(count, 0, subject.problem.rules.max_express_stops):
            yield Violation(
                rule=Rule.EXPRESS_STOPS,
                message=f"Route {index + 1} is an express with {count} stops; {crossed[1]}.",
                value=count,
                limit=crossed[0],
                route_index=index,
            )


@_defines(
    Rule.EXPRESS_ROUTES,
    Scope.SCHEME,
    Condition(
        "max_express_routes",
        "at most {value:g} of the routes may skip a station",
        name="the most express routes",
        furthest=MAX_ROUTES,
    ),
)
def _express_routes(subject: Subject) -> Iterator[Violation]:
    count, most = subject.supply.express.sum(), subject.problem.rules.max_express_routes
    return _too_many(Rule.EXPRESS_ROUTES, count, most, "express routes")


@_defines(
    Rule.PRIORITY_STATION,
    Scope.STATION,
    Condition(
        "priority", "no route may pass {place}", "no route may pass a priority station", name="{}"
    ),
)
def _priority_stations(subject: Subject) -> Iterator[Violation]:
    passed = subject.supply.skips & subject.railway.stations["priority"]
    for index, at in np.argwhere(passed).tolist():
        station = subject.problem.line.stations[at]
        yield Violation(
            rule=Rule.PRIORITY_STATION,
            message=f"Route {index + 1} passes {station.label}, a priority station.",
            route_index=index,
            station_id=station.id,
        )


@_defines(
    Rule.ROUTE_FREQUENCY,
    Scope.SCHEME,
    Condition(
        "min_route_frequency",
        "a route must run at least {trains}",
        name="the least trains an hour on a route",
        furthest=1,
    ),
    Condition(
        "max_route_frequency",
        "a route may run only {trains}",
        name="the most trains an hour on a route",
        furthest=MAX_FREQUENCY,
    ),
)
def _route_frequencies(subject: Subject) -> Iterator[Violation]:
    rules = subject.problem.rules
    for index, frequency in enumerate(subject.supply.frequency.tolist()):
        if crossed := _outside(frequency, rules.min_route_frequency, rules.max_route_frequency):
            yield Violation(
                rule=Rule.ROUTE_FREQUENCY,
                message=f"Route {index + 1} runs {trains_an_hour(frequency)}; {crossed[1]}.",
                value=frequency,
                limit=crossed[0],
                route_index=index,
            )


@_defines(
    Rule.FLEET_SIZE,
    Scope.TRAIN_TYPE,
    Condition(
        "fleet_size",
        "the fleet of {place} trains is only {value:g}",
        "the fleets are limited",
        name="the fleet of {} trains",
        furthest=100_000,
    ),
)
def _fleets(subject: Subject) -> Iterator[Violation]:
    for index, train in enumerate(subject.problem.train_types):
        needed = int(subject.supply.trains_needed[subject.scheme["train"] == index].sum())
        if train.fleet_size is not None and needed > train.fleet_size:
            yield Violation(
                rule=Rule.FLEET_SIZE,
                message=f"The scheme needs {needed} {train.id} trains; "
                f"the fleet has {train.fleet_size}.",
                value=needed,
                limit=train.fleet_size,
                train_type=train.id,
            )


@_defines(
    Rule.DEPARTURES,
    Scope.SCHEME,
    Condition(
        "max_departures_per_hour",
        "all routes together may run only {trains}",
        name="the most departures an hour",
        furthest=_MOST_TRAINS_TURNED,
    ),
)
def _departures(subject: Subject) -> Iterator[Violation]:
    count, most = subject.supply.frequency.sum(), subject.problem.rules.max_departures_per_hour
    return _too_many(Rule.DEPARTURES, count, most, "trains an hour")


@_defines(
    Rule.STATION_SERVICE,
    Scope.STATION,
    Condition(
        general_clause="each station needs trains that stop, with room for its passengers",
        calls_for_trains=True,
    ),
)
def _station_service(subject: Subject) -> Iterator[Violation]:
    room, needed = subject.supply.station_capacity, subject.demand.largest_flow
    for index in np.flatnonzero((room == 0) | (room < needed - CAPACITY_TOLERANCE)):
        station = subject.problem.line.stations[index]
        yield Violation(
            rule=Rule.STATION_SERVICE,
            message=f"Trains that stop at {station.label} hold {room[index]:,.0f} passengers an "
            f"hour; its largest flow is {needed[index]:,.0f}."
            if room[index]
            else f"No route stops at {station.label}.",
            value=float(room[index]),
            limit=float(needed[index]),
            station_id=station.id,
        )


@_defines(
    Rule.SECTION_FREQUENCY,
    Scope.SECTION,
    Condition(
        "min_section_frequency",
        "{place} must have at least {trains}",
        "each section must have at least {trains}",
        name="the least trains an hour on a section",
        calls_for_trains=True,
    ),
    Condition(
        "max_section_frequency",
        "{place} may have only {trains}",
        "each section may have only {trains}",
        name="the most trains an hour on a section",
        furthest=MAX_FREQUENCY,
    ),
)
def _section_frequencies(subject: Subject) -> Iterator[Violation]:
    rules, line = subject.problem.rules, subject.problem.line
    for index, frequency in enumerate(subject.supply.section_frequency.tolist()):
        if crossed := _outside(frequency, rules.min_section_frequency, rules.max_section_frequency):
            others = of_other_lines(subject.railway.sections["through_frequency"][index])
            yield Violation(
                rule=Rule.SECTION_FREQUENCY,
                message=f"{line.section_label(index)} has {trains_an_hour(frequency)}{others}; "
                f"{crossed[1]}.",
                value=frequency,
                limit=crossed[0],
                section_index=index,
            )


@_defines(
    Rule.TURNBACK_CAPACITY,
    Scope.STATION,
    *(
        Condition(
            f"{verb}_capacity",
            f"only {{trains}} can turn back to {verb} at {{place}}",
            f"stations can {verb} only so many trains",
            name=f"the trains an hour that can {verb} at {{}}",
            furthest=_MOST_TRAINS_TURNED,
        )
        for verb in ("start", "end")
    ),
)
def _turnbacks(subject: Subject) -> Iterator[Violation]:
    routes = subject.scheme[subject.scheme["first"] != subject.scheme["last"]]
    for end, verb in (("first", "start"), ("last", "end")):
        capacity = subject.railway.stations[f"{verb}_capacity"]
        turning = np.bincount(routes[end], routes["frequency"], len(capacity))
        for index in np.flatnonzero(turning > capacity):
            station = subject.problem.line.stations[index]
            yield Violation(
                rule=Rule.TURNBACK_CAPACITY,
                message=f"Routes that {verb} at {station.label} turn "
                f"{trains_an_hour(turning[index])} there; the most it can is {capacity[index]:g}.",
                value=float(turning[index]),
                limit=float(capacity[index]),
                station_id=station.id,
            )


@_defines(
    Rule.SECTION_CAPACITY,
    Scope.SECTION,
    Condition(
        "capacity_surplus",
        general_clause="each section needs room for its passengers",
        name="the share of capacity kept spare",
        calls_for_trains=True,
    ),
)
def _section_capacity(subject: Subject) -> Iterator[Violation]:
    problem, supply, flow = subject.problem, subject.supply, subject.demand.section_flow
    room = (1 - problem.rules.capacity_surplus) * supply.section_capacity
    for index in np.flatnonzero(room < flow - CAPACITY_TOLERANCE).tolist():
        yield Violation(
            rule=Rule.SECTION_CAPACITY,
            message=f"{problem.line.section_label(index)} has usable room for {room[index]:,.0f} "
            f"passengers an hour; its demand is {flow[index]:,.0f}.",
            value=float(room[index]),
            limit=float(flow[index]),
            section_index=index,
        )


@_defines(
    Rule.PINNED_ROUTE,
    Scope.PINNED_ROUTE,
    Condition(
        "pinned_routes", "{place} must run", "the pinned routes must run", calls_for_trains=True
    ),
)
def _pins(subject: Subject) -> Iterator[Violation]:
    placed = pinned_slots(subject.railway.pins, subject.scheme)
    for index in range(len(subject.railway.pins)):
        if index not in placed:
            message = f"The scheme lacks {pin_label(subject.problem, index)}."
            yield Violation(rule=Rule.PINNED_ROUTE, message=message, pinned_route_index=index)


@_defines(
    Rule.ROUTE_COUNT,
    Scope.SCHEME,
    Condition(
        "max_routes", "there may be only {routes}", name="the most routes", furthest=MAX_ROUTES
    ),
)
def _route_count(subject: Subject) -> Iterator[Violation]:
    most = subject.problem.rules.max_routes
    return _too_many(Rule.ROUTE_COUNT, len(subject.scheme), most, "routes")


@_defines(
    Rule.DEMAND_NOT_CARRIED,
    Scope.SCHEME,
    Condition(
        clause="every passenger needs a way to travel and room on board", calls_for_trains=True
    ),
)
def _demand_carried(_: Subject) -> Iterator[Violation]:
    """Only an assignment can tell, so the evaluator adds `NOT_CARRIED` itself."""
    return iter(())


@_defines(Rule.TRAINS_PER_CYCLE, Scope.SCHEME)
@_defines(Rule.TRAIN_LOAD, Scope.SECTION)
@_defines(Rule.STATION_INTERVAL, Scope.STATION)
@_defines(Rule.HEADWAY, Scope.STATION)
@_defines(Rule.RUN_TIME, Scope.SECTION)
@_defines(Rule.TRAIN_BALANCE, Scope.STATION)
@_defines(Rule.PUNCTUALITY, Scope.SCHEME)
@_defines(Rule.TRAIN_KM, Scope.SCHEME)
@_defines(Rule.WHOLE_MINUTES, Scope.SCHEME)
def _for_timetables(_: Subject) -> Iterator[Violation]:
    """Only trips can break these, and `timetable_model/violations.py` checks those."""
    return iter(())


def _too_many(rule: Rule, count: float, most: float | None, things: str) -> Iterator[Violation]:
    if crossed := _outside(count, 0, most):
        message = f"The scheme has {count} {things}; {crossed[1]}."
        yield Violation(rule=rule, message=message, value=float(count), limit=most)


def _outside(value: float, least: float, most: float | None) -> tuple[float, str] | None:
    """The limit that `value` crosses, as a number and in words."""
    if value < least:
        return least, f"the least allowed is {least:g}"
    if most is not None and value > most:
        return most, f"the most allowed is {most:g}"
    return None
