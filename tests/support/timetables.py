"""A plain checker of timetables. It shares no code with the solver, and lays out real hours."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import combinations, pairwise

from tests.support.graphs import path_of, run_seconds
from turnback_solver import Direction, TimetableRules

HOUR = 3600
NOISE = 1e-6


def check_timetable(problem, timetable):
    """Fails with an AssertionError at the first fault."""
    routes = timetable.scheme.routes
    counts = Counter((trip.route_index, trip.direction) for trip in timetable.trips)
    assert counts == {(r, d): route.frequency for r, route in enumerate(routes) for d in Direction}
    for trip in timetable.trips:
        assert 0 <= trip.events[0].arrival_seconds < HOUR
        check_running(problem, routes[trip.route_index], trip)
    check_intervals(problem, timetable)
    check_through_trips(problem, timetable)
    everyone = replace(timetable, trips=every_trip(timetable))
    check_sections(problem, over_many_hours(everyone))
    overtakes = {
        (o.station, o.overtaking_trip_index, o.waiting_trip_index) for o in timetable.overtakes
    }
    overtakes |= {
        (o.station, len(timetable.trips) + o.overtaking_trip_index, o.waiting_trip_index)
        for o in timetable.through_overtakes
    }
    assert check_platforms(problem, over_many_hours(everyone)) == overtakes
    check_duties(problem, timetable)


def every_trip(timetable):
    return timetable.trips + timetable.through_trips


def check_through_trips(problem, timetable):
    """They are never held or slowed, and keep even intervals."""
    routes, trips = problem.through_routes, timetable.through_trips
    counts = Counter((trip.route_index, trip.direction) for trip in trips)
    assert counts == {(r, d): route.frequency for r, route in enumerate(routes) for d in Direction}
    rigid = TimetableRules(max_hold_seconds=0, max_run_supplement=0, max_interval_deviation=0)
    problem = replace(problem, timetable_rules=rigid)
    for trip in trips:
        assert 0 <= trip.events[0].arrival_seconds < HOUR
        check_running(problem, routes[trip.route_index], trip)
    check_intervals(problem, replace(timetable, trips=trips))


def check_running(problem, route, trip):
    rules, line = problem.timetable_rules, problem.line
    ids = [station.id for station in line.stations]
    events = trip.events
    outbound = events if trip.direction is Direction.OUTBOUND else events[::-1]
    assert tuple(e.station for e in outbound) == path_of(line, route.stops)
    assert tuple(e.station for e in outbound if e.stops) == route.stops
    for event in events:
        dwell = event.departure_seconds - event.arrival_seconds
        stop = line.stations[ids.index(event.station)].stop_seconds
        if not event.stops:
            assert dwell == 0
        elif event is events[-1] and event.station == events[0].station:
            assert stop - NOISE <= dwell + stop / 2 <= max(stop + rules.max_hold_seconds, stop + 2)
        elif event in (events[0], events[-1]):
            assert abs(dwell - stop / 2) < NOISE
        else:
            assert stop <= dwell <= max(stop + rules.max_hold_seconds, math.ceil(stop))
    for here, there in pairwise(events):
        run = run_seconds(line, here.station, there.station)
        longest = max(run * (1 + rules.max_run_supplement), math.ceil(run))
        assert run <= there.arrival_seconds - here.departure_seconds <= longest + NOISE


def check_intervals(problem, timetable):
    times = defaultdict(list)
    for trip in timetable.trips:
        for position, event in enumerate(trip.events):
            key = trip.route_index, trip.direction, position
            times[*key, "in"].append(event.arrival_seconds % HOUR)
            times[*key, "out"].append(event.departure_seconds % HOUR)
    for own in map(sorted, times.values()):
        even = HOUR / len(own)
        leeway = max(even * problem.timetable_rules.max_interval_deviation, 1)
        for early, late in pairwise([*own, own[0] + HOUR]):
            assert abs(late - early - even) <= leeway + NOISE


def over_many_hours(timetable):
    """Each trip with each of enough delays that every pair of trains that can meet does."""
    hours = 2 + int(max(trip.events[-1].departure_seconds for trip in timetable.trips) // HOUR)
    for index, trip in enumerate(timetable.trips):
        for hour in range(hours):
            yield index, trip, hour * HOUR


def check_sections(problem, runs):
    passages = defaultdict(list)
    for _, trip, delay in runs:
        for here, there in pairwise(trip.events):
            passage = here.departure_seconds + delay, there.arrival_seconds + delay
            passages[here.station, there.station].append(passage)
    headway = problem.timetable_rules.min_headway_seconds
    for section, own in passages.items():
        # In the order of entering, so this also finds a change of order on the way.
        for (enters, leaves), (next_enters, next_leaves) in pairwise(sorted(own)):
            assert min(next_enters - enters, next_leaves - leaves) >= headway, section


def check_platforms(problem, runs):
    """Gives the overtakes."""
    visits, overtakes = defaultdict(list), set()
    for index, trip, delay in runs:
        for event in trip.events:
            through = event not in (trip.events[0], trip.events[-1])
            visit = event.arrival_seconds + delay, event.departure_seconds + delay, index, through
            visits[event.station, trip.direction].append(visit)
    loops = {station.id for station in problem.line.stations if station.allows_overtaking}
    for (station, _), own in visits.items():
        waiting, passing = set(), set()
        for first, second in combinations(sorted(own), 2):
            if second[0] < first[1] - NOISE:
                assert station in loops, f"two trains at {station}"
                overtaking = second[1] < first[1] and first[3] and second[3]
                assert overtaking, f"two trains at {station}, and neither overtakes"
                overtakes.add((station, second[2], first[2]))
                waiting.add(first)
                passing.add(second)
        assert not waiting & passing, f"three trains at {station}"
    return overtakes


def check_duties(problem, timetable):
    trips, routes = timetable.trips, timetable.scheme.routes
    turning = {s.id: s.turnback.seconds if s.turnback else 0 for s in problem.line.stations}
    worked = sorted(leg.trip_index for duty in timetable.duties for leg in duty.legs)
    assert worked == list(range(len(trips)))
    for duty in timetable.duties:
        legs = [(trips[leg.trip_index], leg.hour) for leg in duty.legs]
        again = legs[0][0], legs[0][1] + duty.trains
        for (trip, hour), (following, next_hour) in pairwise([*legs, again]):
            end, start = trip.events[-1], following.events[0]
            assert 0 <= hour < duty.trains
            assert routes[trip.route_index].train_type in ("", duty.train_type)
            assert end.station == start.station
            standing = start.arrival_seconds - end.departure_seconds + HOUR * (next_hour - hour)
            if end.station == trip.events[0].station:
                assert trip.direction is following.direction
                assert abs(standing) < NOISE
            else:
                assert trip.direction is not following.direction
                assert standing >= turning[end.station] - NOISE
    assert timetable.figures.trains_needed == sum(duty.trains for duty in timetable.duties)
