"""A plain checker of a day's plan. It shares no code with the solver."""

import math
import random
from bisect import bisect_left
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import accumulate, pairwise

import pytest

from tests.support.conditions import IDEAL, ideal
from tests.support.graphs import (
    direction_of,
    length_km,
    quickest_journeys,
    run_seconds,
    sections_of,
    termini,
)
from tests.support.journeys import NOISE, TIE, hops, next_circuits, right_ways, soonest_prices
from tests.support.plans import (
    LOAD_NOISE,
    broken_scheme_rules,
    capacity_of,
    check_alternatives,
    crowding_cost,
    kind_of,
    train_of,
)
from tests.support.timetables import (
    HOUR,
    check_platforms,
    check_running,
    check_sections,
    every_trip,
)
from turnback_solver import Demand, DemandPeriod, Direction, Scheme


def over_a_day(problem, *periods):
    """From (start hour, end hour, factor on the problem's demand)."""
    flows = problem.demand.flows
    problem = ideal(problem) if problem.conditions == IDEAL else problem
    return replace(
        problem,
        demand_periods=tuple(
            DemandPeriod(
                start_seconds=HOUR * start,
                end_seconds=HOUR * end,
                demand=Demand(
                    flows=tuple(replace(f, trips_per_hour=f.trips_per_hour * factor) for f in flows)
                ),
            )
            for start, end, factor in periods
        ),
    )


def random_periods(seed):
    """Some are empty, begin off the minute, follow a gap, or run past midnight."""
    draw = random.Random(seed)
    end = draw.choice((0, 6, 22.5))
    for _ in range(draw.randint(1, 4)):
        start = end + draw.choice((0, 0, 0, 0.004, 3))
        end = start + draw.choice((0.25, 1, 1, 1.5))
        yield start, end, draw.choice((0, 0.1, 0.4, 0.7))


def check_day_plan(problem, plan):
    """Fails with an AssertionError at the first fault."""
    check_alternatives(plan)
    for day in plan.alternatives:
        assert not day.violations
        assert day.kind is kind_of(problem, Scheme(routes=day.routes))
        check_bands(problem, day, plan.busiest_section_index)
        check_track(problem, day)
        check_blocks(problem, day)
        check_day_cost(problem, day)
        check_limits(problem, day)


def service_of(route):
    return route.stops, route.train_type


def check_bands(problem, day, section):
    periods, rules = problem.demand_periods, problem.plan_rules
    assert len(day.bands) <= rules.max_bands
    assert len(day.routes) <= problem.rules.max_routes
    assert {service_of(r) for b in day.bands for r in b.scheme.routes} == set(
        map(service_of, day.routes)
    )
    limits = [t for band in day.bands for t in (band.start_seconds, band.end_seconds)]
    assert limits == sorted(limits)
    assert not any(limit % 60 for limit in limits)
    for period in periods:
        shares = [overlap(band, period.start_seconds, period.end_seconds) for band in day.bands]
        assert sum(shares) == pytest.approx(period.end_seconds - period.start_seconds), "cover"
        for band in (band for band, share in zip(day.bands, shares, strict=True) if share):
            alone = replace(problem, demand=period.demand, demand_periods=())
            assert list(broken_scheme_rules(alone, band.scheme)) == []

    times = defaultdict(list)
    for trip in (trip for trip in day.trips if not trip.empty):
        time = band_time(problem, trip, section)
        [band] = [band for band in day.bands if band.start_seconds <= time < band.end_seconds]
        service = service_of(day.routes[trip.route_index])
        [route] = [route for route in band.scheme.routes if service_of(route) == service]
        times[band, route, trip.direction] += [] if trip.extra else [time]
    for (band, route, _), own in times.items():
        frequencies = [int(each.frequency) for each in band.scheme.routes]
        repeats, own = math.gcd(*frequencies), sorted(own)
        assert sum(frequencies) // repeats <= rules.max_trains_per_cycle, "cycle"
        for time, again in zip(own, own[int(route.frequency) // repeats :], strict=False):
            assert abs(again - time - HOUR / repeats) <= 1, "cycle"
        # No trip is left out, except where the day opens or closes, or would begin before midnight.
        if band in day.bands[1:-1] and band.start_seconds > 3 * HOUR:
            cycles = (band.end_seconds - band.start_seconds) * repeats / HOUR
            assert abs(len(own) * repeats / route.frequency - cycles) <= 1.01, "count"


def overlap(span, start, end):
    return max(0, min(span.end_seconds, end) - max(span.start_seconds, start))


def band_time(problem, trip, section):
    """When it enters that section, or would if it went on; or else leaves the nearest station."""
    line, events = problem.line, trip.events
    way = list(sections_of(line))[section][:: 1 if trip.direction is Direction.OUTBOUND else -1]
    stop = {station.id: math.ceil(station.stop_seconds) for station in line.stations}
    journeys, leaves = quickest_journeys(line), [event.departure_seconds for event in events]
    leaves[-1] = events[-1].arrival_seconds + stop[events[-1].station]

    def seconds(path):
        return sum(math.ceil(run_seconds(line, a, b)) + stop[b] for a, b in pairwise(path))

    if way in (passed := [(a.station, b.station) for a, b in pairwise(events)]):
        return leaves[passed.index(way)]
    at = min(
        range(len(events)), key=lambda n: min(seconds(journeys[events[n].station, e]) for e in way)
    )
    path = journeys[events[at].station, way[0]] if at else journeys[way[0], events[0].station]
    if at in (0, len(events) - 1) and all(
        direction_of(line, *e) is trip.direction for e in pairwise(path)
    ):
        return leaves[at] + seconds(path) * (1 if at else -1)
    return leaves[at]


def check_track(problem, day):
    for trip in day.trips:
        assert trip.events[0].arrival_seconds >= 0
        if trip.empty:
            assert not any(event.stops for event in trip.events)
        else:
            check_running(problem, day.routes[trip.route_index], trip)
    for trip in day.through_trips:
        check_running(problem, problem.through_routes[trip.route_index], trip)
    once = [(index, trip, 0) for index, trip in enumerate(every_trip(day))]
    check_sections(problem, once)
    check_platforms(problem, once)


def check_blocks(problem, day):
    turning = {s.id: s.turnback.seconds if s.turnback else 0 for s in problem.line.stations}
    depots = {s.id for s in problem.line.stations if s.depot} or set(termini(problem.line))
    depots = depots or {problem.line.stations[0].id}
    work, rotas = defaultdict(list), defaultdict(list)
    for trip in sorted(day.trips, key=lambda trip: trip.events[0].arrival_seconds):
        work[trip.block].append(trip)
    assert sorted(work) == [block.number for block in day.blocks]
    for block in day.blocks:
        trips = work[block.number]
        first, last = trips[0].events[0], trips[-1].events[-1]
        assert (block.start_station, block.start_seconds) == (first.station, first.arrival_seconds)
        assert (block.end_station, block.end_seconds) == (last.station, last.departure_seconds)
        assert {first.station, last.station} <= depots
        assert {day.routes[trip.route_index].train_type for trip in trips} == {block.train_type}
        for one, other in pairwise(trips):
            end, start = one.events[-1], other.events[0]
            standing = start.arrival_seconds - end.departure_seconds
            assert end.station == start.station
            if one.events[0].station == end.station == other.events[-1].station:
                assert (other.direction, standing) == (one.direction, pytest.approx(0))
            else:
                assert standing >= turning[end.station] - NOISE
        rotas[block.train].append(block)
    for one, other in (pair for blocks in rotas.values() for pair in pairwise(blocks)):
        assert (one.end_station, one.train_type) == (other.start_station, other.train_type)
        assert other.start_seconds - one.end_seconds >= HOUR - NOISE, "rest"

    changes, fleets = defaultdict(list), Counter()
    going_on = {trip for trip, _ in next_circuits(day.trips)}
    for number, trip in enumerate(day.trips):
        train, start, end = day.routes[trip.route_index].train_type, trip.events[0], trip.events[-1]
        changes[train, start.station].append((start.arrival_seconds, 1))
        changes[train, end.station].append(
            (end.departure_seconds + turning[end.station] * (number not in going_on) - NOISE, -1)
        )
    for (train, station), own in changes.items():
        lacking = list(accumulate(change for _, change in sorted(own)))
        assert lacking[-1] == 0, f"{station} ends the day with other trains than it began with"
        fleets[train] += max(lacking)
    used = Counter(blocks[0].train_type for blocks in rotas.values())
    assert day.figures.trains_needed == len(rotas), "fleet"
    # Only slack against delays is worth a further train.
    assert used >= fleets if problem.conditions.delay_probability else used == fleets, "fleet"
    assert all(t.fleet_size is None or used[t.id] <= t.fleet_size for t in problem.train_types)


def check_day_cost(problem, day):
    trains = {train.id: train for train in problem.train_types}
    time = sum(
        (block.end_seconds - block.start_seconds) / HOUR * trains[block.train_type].cost_per_hour
        for block in day.blocks
    )
    distance = sum(
        length_km(problem.line, [event.station for event in trip.events])
        * train_of(problem, day.routes[trip.route_index]).cost_per_km
        for trip in day.trips
    )
    travel, prices = DayOfTravel(problem, every_trip(day)), problem.passenger_costs
    assert (day.cost.operator_time, day.cost.operator_distance) == pytest.approx((time, distance))
    owned = (trains[kind] for kind in {b.train: b.train_type for b in day.blocks}.values())
    fleet = sum(6 * t.cost_per_hour if t.cost_per_day is None else t.cost_per_day for t in owned)
    passengers = travel.cost + crowding_cost(problem, day.routes, day) + day.cost.passenger_delays
    assert day.cost.total == pytest.approx(time + distance + fleet + passengers), "cost"
    assert day.figures.stranded_passengers == pytest.approx(travel.stranded, abs=1e-6)
    if prices.wait_per_hour and prices.ride_per_hour and prices.per_transfer:
        for trip, loads in zip(every_trip(day), travel.on_board, strict=True):
            assert [event.on_board for event in trip.events] == pytest.approx(loads, abs=1e-5), (
                "load"
            )


def check_limits(problem, day):
    rules, times = problem.plan_rules, defaultdict(list)
    assert day.figures.stranded_passengers == 0, "journey"
    for trip in every_trip(day):
        routes = day.routes if trip.block else problem.through_routes
        capacity = capacity_of(problem, routes[trip.route_index])
        assert max(e.on_board for e in trip.events) / capacity <= rules.max_load_factor + LOAD_NOISE
    for station, boarding in hops(problem, every_trip(day)):
        times[station, every_trip(day)[boarding.trip].direction].append(boarding.time)
    longest = max(
        sum(overlap(period, *gap) for period in problem.demand_periods)
        for own in times.values()
        for gap in pairwise([0, *sorted(own)])
    )
    assert day.figures.longest_interval_seconds == pytest.approx(longest)
    assert longest <= (rules.max_interval_seconds or math.inf) + NOISE


class DayOfTravel:
    """Prices every boarding from the day's last to its first, and then follows the passengers."""

    def __init__(self, problem, trips):
        prices, self.problem = problem.passenger_costs, problem
        self.change, alike = problem.conditions.change_seconds, soonest_prices(problem)
        self.soonest = alike and DayOfTravel(replace(alike, demand_periods=()), trips)
        self.wait, self.ride = prices.wait_per_hour / HOUR, prices.ride_per_hour / HOUR
        self.transfer, self.cost, self.stranded = prices.per_transfer, 0, 0
        self.on_board = [[0.0] * len(trip.events) for trip in trips]
        self.every = sorted(hops(problem, trips), key=lambda each: each[1])
        self.platforms, self.circuits = defaultdict(list), next_circuits(trips)
        for station, boarding in self.every:
            self.platforms[station].append(boarding)
        flows = defaultdict(list)
        for period in problem.demand_periods:
            for flow in (f for f in period.demand.flows if f.origin != f.destination):
                flows[flow.destination].append((period, flow))
        for destination, own in flows.items():
            self.follow(own, *self.choices(destination)[:2])

    def choices(self, destination):
        """For one in time for a boarding, the cost and the one to take; and what follows each."""
        from_platform, then, costs, by_event, later, stays = {}, {}, {}, {}, {}, {}
        best, _, stay_if_soonest = self.soonest.choices(destination) if self.soonest else [None] * 3
        ways, straight = right_ways(self.problem, destination) if best else {}, {}
        for station, each in reversed(self.every):
            cost, then[each], now = 0, None, each.time + each.hop_seconds
            straight[each] = each.next_station == destination
            if each.next_station != destination:
                first = self.next_at(each.next_station, now + self.change)
                cost, then[each] = self.waiting(from_platform, first, now)
                cost += self.transfer
                event = each.trip, each.next_position
                if same := by_event.get(self.circuits.get(event, event)):
                    stay = self.ride * (same.time - now) + costs[same]
                    stays[each] = stay_if_soonest[each] if best else stay <= cost + TIE
                    if stays[each]:
                        cost, then[each], straight[each] = stay, same, straight[same]
            costs[each] = own = cost + self.ride * each.hop_seconds
            by_event[each.trip, each.position] = each
            if (
                best
                and best[each][1] != each
                and not (straight[each] and ways.get(station) == each.direction)
            ):
                own = math.inf
            passed_up = self.waiting(from_platform, later.get(station), each.time)
            from_platform[each] = passed_up if passed_up[0] < own - TIE else (own, each)
            later[station] = each
        return from_platform, then, stays

    def next_at(self, station, now):
        own = self.platforms[station]
        index = bisect_left(own, now - NOISE, key=lambda each: each.time)
        return own[index] if index < len(own) else None

    def waiting(self, from_platform, first, now):
        cost, train = from_platform.get(first, (math.inf, None))
        return cost + (self.wait * (first.time - now) if first else 0), train

    def follow(self, flows, from_platform, then):
        riders = defaultdict(float)
        for period, flow in flows:
            now = period.start_seconds
            while now < period.end_seconds:
                first = self.next_at(flow.origin, now + 2 * NOISE)
                until = min(period.end_seconds, first.time if first else math.inf)
                count = flow.trips_per_hour * (until - now) / HOUR
                cost, train = self.waiting(from_platform, first, (now + until) / 2)
                if cost < math.inf:
                    self.cost += count * cost
                    riders[train] += count
                else:
                    self.stranded += count
                now = until
        for _, each in self.every:
            for position in range(each.position, each.next_position):
                self.on_board[each.trip][position] += riders[each]
            riders[then[each]] += riders[each]
