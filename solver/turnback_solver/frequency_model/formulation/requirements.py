"""The operator's rules as linear requirements: the paper's (2) to (10), (20) and (21)."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.pins import ANY_FREQUENCY, ANY_TRAIN, OPEN_STOP
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, TRAINS_TOLERANCE, Railway
from turnback_solver.frequency_model.formulation.linear import (
    Linear,
    Model,
    at_most,
    is_fixed,
    total,
)
from turnback_solver.frequency_model.formulation.routes import OpenRoute, seats, train_hours
from turnback_solver.limits import MAX_FREQUENCY
from turnback_solver.problem import Problem
from turnback_solver.rules import Rule
from turnback_solver.schemes.rules.definition import Condition
from turnback_solver.schemes.rules.definitions import DEFINITIONS


class Limit(NamedTuple):
    """One rule at one place: a station, section, train type or pinned route, by position."""

    rule: Rule
    # The field of the problem that sets it, if one does.
    field: str = ""
    place: int | None = None

    @property
    def condition(self) -> Condition:
        return DEFINITIONS[self.rule].conditions[self.field]


class Requirement(NamedTuple):
    """Holds if `excess` is at most 0."""

    limit: Limit
    excess: Linear
    # Whether the limit's field is part of it.
    adjustable: bool = True


def requirements(
    model: Model,
    problem: Problem,
    railway: Railway,
    demand: HourlyDemand,
    routes: Sequence[OpenRoute],
) -> Iterator[Requirement]:
    """Adds to the model only helpers that forbid nothing. The caller imposes what it wants."""
    yield from _counts(problem, routes)
    yield from _expresses(model, problem, routes)
    yield from _stations(railway, demand, routes)
    yield from _turnbacks(railway, routes)
    yield from _sections(railway, demand, routes)
    yield from _fleets(model, railway, routes)
    yield from _distinct_routes(model, routes)
    yield from _pins(railway, routes)


def _counts(problem: Problem, routes: Sequence[OpenRoute]) -> Iterator[Requirement]:
    rules = problem.rules
    count = total([route.runs for route in routes])
    yield Requirement(Limit(Rule.ROUTE_COUNT, "max_routes"), count - rules.max_routes)
    if rules.max_departures_per_hour is not None:
        departures = total([route.frequency for route in routes])
        excess = departures - math.floor(rules.max_departures_per_hour)
        yield Requirement(Limit(Rule.DEPARTURES, "max_departures_per_hour"), excess)
    for route in routes:
        excess = math.ceil(rules.min_route_frequency) * route.runs - route.frequency
        yield Requirement(Limit(Rule.ROUTE_FREQUENCY, "min_route_frequency"), excess)
        if rules.max_route_frequency is not None:
            excess = route.frequency - math.floor(rules.max_route_frequency)
            yield Requirement(Limit(Rule.ROUTE_FREQUENCY, "max_route_frequency"), excess)


def _expresses(
    model: Model, problem: Problem, routes: Sequence[OpenRoute]
) -> Iterator[Requirement]:
    rules, stations = problem.rules, problem.line.stations
    for at, station in enumerate(stations):
        if station.priority:
            for route in routes:
                yield Requirement(Limit(Rule.PRIORITY_STATION, "priority", at), route.skips[at])
    if rules.max_express_routes is None and rules.max_express_stops is None:
        return
    expresses = [model.whole() for _ in routes]
    for route, express in zip(routes, expresses, strict=True):
        for at in route.reach[1:-1]:
            model.require(at_most(route.skips[at], express))
        if rules.max_express_stops is not None:
            allowed = rules.max_express_stops + len(route.reach) * (1 - express)
            excess = total(route.stops) - allowed
            yield Requirement(Limit(Rule.EXPRESS_STOPS, "max_express_stops"), excess)
    if rules.max_express_routes is not None:
        excess = total(expresses) - rules.max_express_routes
        yield Requirement(Limit(Rule.EXPRESS_ROUTES, "max_express_routes"), excess)


def _stations(
    railway: Railway, demand: HourlyDemand, routes: Sequence[OpenRoute]
) -> Iterator[Requirement]:
    capacities = railway.trains["capacity"].tolist()
    services = [service for route in routes for service in route.services]
    for at, flow in enumerate(demand.largest_flow.tolist()):
        limit = Limit(Rule.STATION_SERVICE, place=at)
        room = total([capacities[each.train] * each.stopping[at] for each in services])
        through_room = float(railway.stations["through_stopping_room"][at])
        if not through_room:
            yield Requirement(limit, 1 - total([route.stops[at] for route in routes]))
        yield Requirement(limit, flow - CAPACITY_TOLERANCE - through_room - room)


def _turnbacks(railway: Railway, routes: Sequence[OpenRoute]) -> Iterator[Requirement]:
    services = [service for route in routes for service in route.services]
    for field, turns in (
        ("start_capacity", [service.starting for service in services]),
        ("end_capacity", [service.ending for service in services]),
    ):
        for at, capacity in enumerate(railway.stations[field].tolist()):
            if capacity < math.inf and (turning := [each[at] for each in turns if at in each]):
                excess = total(turning) - math.floor(capacity)
                yield Requirement(Limit(Rule.TURNBACK_CAPACITY, field, at), excess)


def _sections(
    railway: Railway, demand: HourlyDemand, routes: Sequence[OpenRoute]
) -> Iterator[Requirement]:
    terms = railway.terms[0]
    least, most = int(terms["min_section_frequency"]), int(terms["max_section_frequency"])
    for at, flow in enumerate(demand.section_flow.tolist()):
        trains = total([each.crossing[at] for route in routes for each in route.services])
        trains += int(railway.sections["through_frequency"][at])
        room = total([seats(railway, route, at) for route in routes])
        room += float(railway.sections["through_room"][at])
        needed = (flow - CAPACITY_TOLERANCE) / float(terms["usable_share"])
        for rule, field, excess in (
            (Rule.SECTION_FREQUENCY, "min_section_frequency", least - trains),
            (Rule.SECTION_FREQUENCY, "max_section_frequency", trains - most),
            (Rule.SECTION_CAPACITY, "capacity_surplus", needed - room),
        ):
            yield Requirement(Limit(rule, field, at), excess)


def _fleets(model: Model, railway: Railway, routes: Sequence[OpenRoute]) -> Iterator[Requirement]:
    stations = railway.stations
    longest_cycle = 2 * (
        stations["run_hours"][-1] + stations["stop_hours"].sum() + stations["turn_hours"].max()
    )
    for train, fleet_size in enumerate(railway.trains["fleet_size"].tolist()):
        if fleet_size == math.inf:
            continue
        limit, fleet = Limit(Rule.FLEET_SIZE, "fleet_size", train), []
        for service in (each for route in routes for each in route.services if each.train == train):
            trains = model.whole(math.ceil(MAX_FREQUENCY * longest_cycle))
            fleet.append(trains)
            excess = train_hours(railway, service) - TRAINS_TOLERANCE - trains
            yield Requirement(limit, excess, adjustable=False)
        yield Requirement(limit, total(fleet) - fleet_size)


def _distinct_routes(model: Model, routes: Sequence[OpenRoute]) -> Iterator[Requirement]:
    for one, other in combinations(routes, 2):
        chosen = {service.train: service.chosen for service in other.services}
        shared = [service for service in one.services if service.train in chosen]
        if not shared or one.reach != other.reach:
            continue
        differences = []
        for at in one.reach:
            if not is_fixed(both := one.stops[at] + other.stops[at]):
                differences.append(differs := model.whole())
                model.require(at_most(differs, both))
                model.require(at_most(differs, 2 - both))
        for service in shared:
            excess = service.chosen + chosen[service.train] - 1 - total(differences)
            yield Requirement(Limit(Rule.DISTINCT_ROUTES), excess)


def _pins(railway: Railway, routes: Sequence[OpenRoute]) -> Iterator[Requirement]:
    for index, (pin, route) in enumerate(zip(railway.pins, routes, strict=False)):
        limit = Limit(Rule.PINNED_ROUTE, "pinned_routes", index)
        train, frequency, stops = pin[["train", "frequency", "stops"]].item()
        for stop, wanted in zip(route.stops, stops.tolist(), strict=False):
            if wanted != OPEN_STOP:
                yield Requirement(limit, 1 - stop if wanted else stop)
        if train != ANY_TRAIN:
            others = [service.chosen for service in route.services if service.train != train]
            yield Requirement(limit, total(others))
        if frequency != ANY_FREQUENCY:
            yield Requirement(limit, route.frequency - frequency)
            yield Requirement(limit, frequency - route.frequency)
