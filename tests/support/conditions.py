"""Ideal and random conditions, and a plain simulator that shares no code with the solver."""

import math
import random
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from tests.support.graphs import direction_of, quickest_journeys, run_seconds
from turnback_solver import Conditions

HOUR = 3600
IDEAL = Conditions(change_seconds=0, crowding_factor=0, delay_probability=0)


def ideal(problem):
    """Trains keep time, cost nothing to own, and can rest anywhere unless depots are marked."""
    stations = problem.line.stations
    if not any(each.depot for each in stations):
        stations = [replace(each, depot=True) for each in stations]
    return replace(
        problem,
        conditions=IDEAL,
        line=replace(problem.line, stations=stations),
        train_types=[replace(each, cost_per_day=0) for each in problem.train_types],
    )


def random_conditions(seed):
    """Half are ideal."""
    draw = random.Random(f"conditions {seed}")
    if draw.random() < 0.5:
        return IDEAL
    return Conditions(
        change_seconds=draw.choice((0, 60, 200)),
        crowding_factor=draw.choice((0, 0.7, 3)),
        delay_probability=draw.choice((0, 0.1, 0.5)),
        recovery_share=draw.choice((0, 0.05)),
    )


def unrolled(timetable, hours):
    """Its trips in those hours, and for each the number of its train's trip before, if any."""
    trips, numbers = [], {}
    for hour in hours:
        for index, trip in enumerate([*timetable.trips, *timetable.through_trips]):
            numbers[index, hour] = len(trips)
            trips.append(later(trip, [hour * HOUR] * 2 * len(trip.events)))
    before = {}
    for duty in timetable.duties:
        again = replace(duty.legs[0], hour=duty.legs[0].hour + duty.trains)
        for leg, following in pairwise([*duty.legs, again]):
            for hour in hours:
                earlier = numbers.get((leg.trip_index, hour - following.hour + leg.hour))
                before[numbers[following.trip_index, hour]] = earlier
    return trips, before


def later(trip, delays):
    """With a delay for each arrival and each departure."""
    events = (
        replace(e, arrival_seconds=e.arrival_seconds + a, departure_seconds=e.departure_seconds + d)
        for e, a, d in zip(trip.events, delays[::2], delays[1::2], strict=True)
    )
    return replace(trip, events=tuple(events))


class Simulator:
    """Takes each moment in turn. A moment is (trip, position, 0 to arrive or 1 to leave)."""

    def __init__(self, problem, trips, before):
        self.problem, self.trips = problem, trips
        self.planned = {
            (number, position, side): time
            for number, trip in enumerate(trips)
            for position, event in enumerate(trip.events)
            for side, time in enumerate((event.arrival_seconds, event.departure_seconds))
        }
        # For each moment: the others that it follows, and by how long at least.
        self.own, self.others, self.ahead = {}, defaultdict(list), {}
        self.stations = {each.id: each for each in problem.line.stations}
        self.rates, paths = defaultdict(float), quickest_journeys(problem.line)
        for flow in (f for f in problem.demand.flows if f.origin != f.destination):
            direction = direction_of(problem.line, *paths[flow.origin, flow.destination][:2])
            self.rates[flow.origin, direction] += flow.trips_per_hour / HOUR
        sections, platforms = defaultdict(list), defaultdict(list)
        for number, trip in enumerate(trips):
            self.list_own_steps(number, trip, before.get(number))
            for position, event in enumerate(trip.events):
                platforms[event.station, trip.direction].append((number, position))
            for position, ends in enumerate(pairwise(e.station for e in trip.events)):
                sections[ends].append((number, position))
        headway = math.ceil(problem.timetable_rules.min_headway_seconds)
        for entering in sections.values():
            for (a, p), (b, q) in pairwise(sorted(entering, key=self.leaves)):
                self.others[b, q, 1].append(((a, p, 1), headway))
                self.others[b, q + 1, 0].append(((a, p + 1, 0), headway))
        for visits in platforms.values():
            self.list_platform(visits)

    def leaves(self, visit):
        return self.planned[*visit, 1]

    def boards(self, number, position):
        events = self.trips[number].events
        return events[position].stops and position < len(events) - 1

    def list_own_steps(self, number, trip, before):
        line, last = self.problem.line, len(trip.events) - 1
        for position, event in enumerate(trip.events):
            stop = self.stations[event.station].stop_seconds * event.stops
            self.own[number, position, 1] = (
                (number, position, 0),
                stop / (1 + (position in (0, last))),
            )
            if position:
                run = run_seconds(line, trip.events[position - 1].station, event.station)
                least = run * (1 - self.problem.conditions.recovery_share)
                self.own[number, position, 0] = (number, position - 1, 1), least
        if before is not None:
            turnback = self.stations[trip.events[0].station].turnback
            turns = turnback and trip.events[0].station != trip.events[-1].station
            end = before, len(self.trips[before].events) - 1, 1
            self.own[number, 0, 0] = end, turnback.seconds if turns else 0

    def list_platform(self, visits):
        """A train that overtakes has a track of its own, behind any train that last used it."""
        main = side = None
        for visit in sorted(visits, key=lambda each: (self.planned[*each, 0], self.leaves(each))):
            overtakes = main and self.leaves(visit) < self.leaves(main)
            if leader := side if overtakes else main:
                self.others[*visit, 0].append(((*leader, 1), 0))
            main, side = (main, visit) if overtakes else (visit, main)
        boarding = sorted((each for each in visits if self.boards(*each)), key=self.leaves)
        self.ahead |= {visit: leader for leader, visit in pairwise(boarding)}

    def run(self, overrun):
        """The trips at the times that they keep. `overrun(trip, position)` is in seconds."""
        real, planned = {}, self.planned

        def after(moment, leader, least):
            return time_of(leader) + min(least, planned[moment] - planned[leader])

        def late(number, position):
            return time_of((number, position, 0)) - planned[number, position, 0]

        def time_of(moment):
            if moment not in real:
                (number, position, side), time = moment, planned[moment]
                own = after(moment, *self.own[moment]) if moment in self.own else time
                if side and time >= 0 and self.boards(number, position):
                    own += overrun(number, position)
                    if leader := self.ahead.get((number, position)):
                        trip = self.trips[number]
                        behind = max(0, late(number, position) - late(*leader))
                        rate = self.rates[trip.events[position].station, trip.direction]
                        own += self.problem.conditions.seconds_per_passenger * rate * behind
                real[moment] = max(time, own, *(after(moment, *e) for e in self.others[moment]))
            return real[moment]

        for moment in sorted(planned, key=planned.get):
            time_of(moment)
        return [
            later(
                trip,
                [real[n, p, s] - planned[n, p, s] for p in range(len(trip.events)) for s in (0, 1)],
            )
            for n, trip in enumerate(self.trips)
        ]

    def random_run(self, draw):
        chance, mean = (
            self.problem.conditions.delay_probability,
            self.problem.conditions.mean_delay_seconds,
        )
        return self.run(lambda *_: draw.expovariate(1 / mean) if draw.random() < chance else 0)
