"""The plain checker of timetables, extended to plans. It shares no code with the solver."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise, permutations

import pytest

from tests.support.graphs import (
    direction_of,
    length_km,
    path_of,
    quickest_journeys,
    sections_of,
    termini,
)
from tests.support.journeys import Travel, hops, passenger_cost
from tests.support.timetables import HOUR, NOISE, check_timetable, every_trip
from turnback_solver import AlternativeKind, ThroughRoute

# Of a train's capacity.
LOAD_NOISE = 1e-5


def check_plan(problem, plan):
    """Fails with an AssertionError at the first fault."""
    for alternative in plan.alternatives:
        check_alternative(problem, alternative)
    check_alternatives(plan)
    if plan.today and plan.today.cost:
        check_timetable(problem, plan.today.timetable)
        if not any("repeat only every hour" in each for each in plan.today.timetable.notices):
            check_cycle(plan.today.timetable)
        check_cost(problem, plan.today)


def check_alternatives(plan):
    if plan.alternatives and plan.alternatives[-1].within_today:
        *by_cost, _ = plan.alternatives
        if plan.recommended_index == len(by_cost):
            return
        plan = replace(plan, alternatives=by_cost)
    kinds = [each.kind for each in plan.alternatives]
    totals = [each.cost.total for each in plan.alternatives]
    assert all(simpler.value < next_one.value for simpler, next_one in pairwise(kinds))
    assert all(simpler > next_one for simpler, next_one in pairwise(totals))
    assert [each.kind for each in plan.omitted] == [k for k in AlternativeKind if k not in kinds]
    assert all(each.reason for each in plan.omitted)
    errors = [getattr(each, "timetable", each).performance.cost_error for each in plan.alternatives]
    affordable = (
        index
        for index, total in enumerate(totals)
        if total - totals[-1] <= max(0.01 * totals[-1], 2 * math.hypot(errors[index], errors[-1]))
    )
    assert plan.recommended_index == next(affordable, None)
    assert (plan.explanation is None) == bool(totals)


def check_alternative(problem, alternative):
    timetable, rules = alternative.timetable, problem.plan_rules
    assert timetable.scheme == alternative.scheme
    assert not timetable.violations
    assert alternative.kind is kind_of(problem, alternative.scheme)
    assert list(broken_scheme_rules(problem, alternative.scheme)) == []
    check_timetable(problem, timetable)
    assert check_cycle(timetable) <= rules.max_trains_per_cycle, "cycle"
    assert longest_interval(every_trip(timetable)) <= (rules.max_interval_seconds or HOUR) + NOISE
    for train in problem.train_types:
        trains = sum(duty.trains for duty in timetable.duties if duty.train_type == train.id)
        assert train.fleet_size is None or trains <= train.fleet_size, "fleet"
    check_cost(problem, alternative)
    check_loads(problem, timetable)


def check_cycle(timetable):
    """Each trip runs again a cycle later, to within a second. Gives the trains in a cycle."""
    frequencies = [int(route.frequency) for route in timetable.scheme.routes]
    repeats, runs = math.gcd(*frequencies), defaultdict(list)
    for trip in timetable.trips:
        times = [t for e in trip.events for t in (e.arrival_seconds, e.departure_seconds)]
        runs[trip.route_index, trip.direction].append(times)
    for own in map(sorted, runs.values()):
        later = own + [[time + HOUR for time in times] for times in own]
        for times, again in zip(own, later[len(own) // repeats :], strict=False):
            drifts = (abs(b - a - HOUR / repeats) for a, b in zip(times, again, strict=True))
            assert max(drifts) <= 1, "cycle"
    return sum(frequencies) // repeats


def longest_interval(trips):
    """Between trains that a passenger can board."""
    times = defaultdict(list)
    for trip in trips:
        for event in trip.events[:-1]:
            if event.stops:
                times[event.station, trip.direction].append(event.departure_seconds % HOUR)
    each_way = map(sorted, times.values())
    return max(b - a for own in each_way for a, b in pairwise([*own, own[0] + HOUR]))


def check_cost(problem, alternative):
    timetable, cost = alternative.timetable, alternative.cost
    hourly = {train.id: train.cost_per_hour for train in problem.train_types}
    time = sum(duty.trains * hourly[duty.train_type] for duty in timetable.duties)
    distance = distance_cost(problem, timetable.scheme)
    assert (cost.operator_time, cost.operator_distance) == pytest.approx((time, distance)), "cost"
    total = time + distance + passenger_cost(problem, every_trip(timetable))
    if cost.total is not None:
        crowding = crowding_cost(problem, timetable.scheme.routes, timetable)
        assert cost.passenger_crowding == pytest.approx(crowding, abs=1e-6), "cost"
        assert problem.conditions.delay_probability or not cost.passenger_delays
        total += crowding + cost.passenger_delays
    assert (math.inf if cost.total is None else cost.total) == pytest.approx(total), "cost"


def crowding_cost(problem, routes, service):
    """For the loads that its trips give."""
    trips, cost = every_trip(service), 0
    for _, hop in hops(problem, trips):
        trip = trips[hop.trip]
        route = (routes if hop.trip < len(service.trips) else problem.through_routes)[
            trip.route_index
        ]
        capacity, load = capacity_of(problem, route), trip.events[hop.position].on_board
        seats = None if isinstance(route, ThroughRoute) else train_of(problem, route).seats
        seats = capacity / 5 if seats is None else seats
        cost += hop.hop_seconds / HOUR * load * max(0, load - seats) / (capacity - seats)
    return cost * problem.passenger_costs.ride_per_hour * problem.conditions.crowding_factor


def check_loads(problem, timetable):
    """The loads given must fit, and be those of the cheapest journeys where time has a price."""
    prices = problem.passenger_costs
    priced = prices.wait_per_hour and prices.ride_per_hour and prices.per_transfer
    expected = Travel(problem, every_trip(timetable)).on_board if priced else None
    for index, trip in enumerate(every_trip(timetable)):
        routes = timetable.scheme.routes if index < len(timetable.trips) else problem.through_routes
        loads = [event.on_board for event in trip.events]
        capacity = capacity_of(problem, routes[trip.route_index])
        assert max(loads) / capacity <= problem.plan_rules.max_load_factor + LOAD_NOISE, "load"
        assert not expected or loads == pytest.approx(expected[index], abs=1e-5), "load"


def train_of(problem, route):
    return next(train for train in problem.train_types if route.train_type in ("", train.id))


def capacity_of(problem, route):
    if isinstance(route, ThroughRoute):
        return route.capacity or problem.train_types[0].capacity
    return train_of(problem, route).capacity


def distance_cost(problem, scheme):
    line = problem.line
    return sum(
        2
        * route.frequency
        * length_km(line, path_of(line, route.stops))
        * train_of(problem, route).cost_per_km
        for route in scheme.routes
    )


def skipped(problem, route):
    passed = set(path_of(problem.line, route.stops)) - set(route.stops)
    return [station for station in problem.line.stations if station.id in passed]


def kind_of(problem, scheme):
    if expresses := sum(bool(skipped(problem, route)) for route in scheme.routes):
        return AlternativeKind.EXPRESSES if expresses > 1 else AlternativeKind.ONE_EXPRESS
    sections, stops = sections_of(problem.line), [route.stops for route in scheme.routes]
    short = any(s[0] != s[-1] and (b == s[0] or a == s[-1]) for s in stops for a, b in sections)
    alike = len({frozenset(pairwise(each)) for each in stops}) < len(stops)
    return AlternativeKind.SHORT_TURNS if short or alike else AlternativeKind.ALL_STOP


def broken_scheme_rules(problem, scheme):
    rules, routes = problem.rules, scheme.routes
    expresses = [route for route in routes if skipped(problem, route)]
    frequencies = [route.frequency for route in routes]
    kept = {
        "routes": len(routes) <= rules.max_routes,
        "distinct": len({(route.stops, route.train_type) for route in routes}) == len(routes),
        "expresses": within(len(expresses), rules.max_express_routes),
        "express stops": all(within(len(r.stops), rules.max_express_stops) for r in expresses),
        "priority": not any(s.priority for route in routes for s in skipped(problem, route)),
        "least frequency": min(frequencies) >= rules.min_route_frequency,
        "most frequency": within(max(frequencies), rules.max_route_frequency),
        "departures": within(sum(frequencies), rules.max_departures_per_hour),
        "pins": any(
            all(map(matches, problem.pinned_routes, chosen))
            for chosen in permutations(routes, len(problem.pinned_routes))
        ),
    }
    yield from (name for name, holds in kept.items() if not holds)
    yield from broken_local_rules(problem, routes)


def broken_local_rules(problem, routes):
    rules, line, every = problem.rules, problem.line, [*routes, *problem.through_routes]
    room = {id(route): route.frequency * capacity_of(problem, route) for route in every}
    at_station, on_section, journeys = defaultdict(Counter), Counter(), quickest_journeys(line)
    for flow in (each for each in problem.demand.flows if each.origin != each.destination):
        path = journeys[flow.origin, flow.destination]
        at_station[flow.origin]["starting", direction_of(line, *path[:2])] += flow.trips_per_hour
        at_station[flow.destination]["ending", direction_of(line, *path[-2:])] += (
            flow.trips_per_hour
        )
        on_section.update(dict.fromkeys(pairwise(path), flow.trips_per_hour))
    turning = [route for route in routes if route.stops[0] != route.stops[-1]]
    for station in line.stations:
        stopping = sum(room[id(route)] for route in every if station.id in route.stops)
        if not stopping or stopping < max(at_station[station.id].values(), default=0) - NOISE:
            yield f"service at {station.id}"
        for end, name in ((0, "start_capacity"), (-1, "end_capacity")):
            most = getattr(station.turnback, name, None if station.id in termini(line) else 0)
            if not within(sum(r.frequency for r in turning if r.stops[end] == station.id), most):
                yield f"{name} at {station.id}"
    for ends in sections_of(line):
        running = [route for route in every if ends in pairwise(path_of(line, route.stops))]
        frequency = sum(route.frequency for route in running)
        if not rules.min_section_frequency <= frequency <= rules.max_section_frequency:
            yield f"frequency on section {ends}"
        usable = (1 - rules.capacity_surplus) * sum(room[id(route)] for route in running)
        if usable < max(on_section[ends], on_section[ends[::-1]]) - NOISE:
            yield f"capacity on section {ends}"


def within(value, most):
    return most is None or value <= most


def matches(pin, route):
    ends = (pin.stops[0], pin.stops[-1]) == (route.stops[0], route.stops[-1])
    more = pin.allows_more_stops and ends and set(pin.stops) <= set(route.stops)
    alike = pin.frequency in (None, route.frequency) and pin.train_type in ("", route.train_type)
    return alike and (more or pin.stops == route.stops)
