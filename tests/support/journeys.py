"""A plain pricing of timetables, event by event. It shares no code with the solver."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from tests.support.graphs import direction_of, quickest_journeys

HOUR = 3600
NOISE = 1e-6
# Costs that are closer than this are a tie.
TIE = 1e-9


class Boarding(NamedTuple):
    """A train that leaves a stop. They sort by time, and then outbound first."""

    time: float
    direction: int
    trip: int
    position: int
    next_position: int
    next_station: str
    hop_seconds: float


def hops(problem, trips):
    """Each station that a train leaves with passengers, and that boarding."""
    half_stop = {station.id: station.stop_seconds / 2 for station in problem.line.stations}
    for index, trip in enumerate(trips):
        stops = [(position, event) for position, event in enumerate(trip.events) if event.stops]
        for (position, here), (next_position, there) in pairwise(stops):
            on = here.departure_seconds - half_stop[here.station]
            off = there.arrival_seconds + half_stop[there.station]
            boarding = Boarding(
                on, trip.direction.value, index, position, next_position, there.station, off - on
            )
            yield here.station, boarding


def next_circuits(trips, period=math.inf):
    """For the last event of each circuit that goes straight on, the first event of its next."""
    circuits = [(n, t) for n, t in enumerate(trips) if t.events[0].station == t.events[-1].station]

    def place(trip, seconds):
        return trip.direction, trip.events[0].station, round(seconds, 5) % period

    starts = {place(trip, trip.events[0].arrival_seconds): (n, 0) for n, trip in circuits}
    ends = {(n, len(t.events) - 1): place(t, t.events[-1].departure_seconds) for n, t in circuits}
    return {event: starts[end] for event, end in ends.items() if end in starts}


def boardings_by_station(problem, trips):
    """With their times within the hour."""
    boardings = defaultdict(list)
    for station, boarding in hops(problem, trips):
        boardings[station].append(boarding._replace(time=round(boarding.time, 9) % HOUR))
    return {station.id: sorted(boardings[station.id]) for station in problem.line.stations}


def seconds_until(boarding, now):
    return max(0, (boarding.time - now + NOISE) % HOUR - NOISE)


def soonest_prices(problem):
    """Where waiting is dearer than riding: the problem whose cheapest journeys are the soonest."""
    prices = problem.passenger_costs
    if prices.wait_per_hour <= prices.ride_per_hour:
        return None
    return replace(
        problem, passenger_costs=replace(prices, wait_per_hour=0.9999 * prices.ride_per_hour)
    )


def right_ways(problem, destination):
    """By origin, the direction of the quickest path, as a `Boarding` has it."""
    paths = quickest_journeys(problem.line).items()
    return {
        origin: direction_of(problem.line, *path[:2]).value
        for (origin, to), path in paths
        if to == destination != origin
    }


class Journeys:
    """The cheapest way on to one destination from each boarding, improved until none changes."""

    def __init__(self, problem, boardings, destination, circuits):
        prices, self.change = problem.passenger_costs, problem.conditions.change_seconds
        self.wait, self.ride = prices.wait_per_hour / HOUR, prices.ride_per_hour / HOUR
        self.transfer, self.destination = prices.per_transfer, destination
        self.boardings, self.soonest = boardings, None
        if alike := soonest_prices(problem):
            self.soonest = Journeys(alike, boardings, destination, circuits)
            ways = right_ways(problem, destination)
            self.boardings = {
                station: [b for b in own if self.soonest.is_sensible(station, b, ways.get(station))]
                for station, own in boardings.items()
            }
        every = [each for own in boardings.values() for each in own]
        self.by_event = {(each.trip, each.position): each for each in every}
        self.by_event |= {end: self.by_event[start] for end, start in circuits.items()}
        self.costs, before = dict.fromkeys(every, math.inf), None
        while self.costs != before:
            before = dict(self.costs)
            for each in every:
                cost = self.ride * each.hop_seconds + self.on_arrival(each)[0]
                self.costs[each] = min(cost, self.costs[each])
            every.reverse()

    def is_sensible(self, station, boarding, right_way):
        """Whether it is the best train from its own time on, or goes straight there."""
        own = self.boardings[station]
        missed = own[: own.index(boarding)]
        rivals = (
            self.wait * ((b.time - boarding.time) + HOUR * (b in missed)) + self.costs[b]
            for b in own
        )
        if self.costs[boarding] <= min(rivals) + TIE:
            return True
        train, changes = boarding, False
        while train and not changes:
            _, train, _, changes = self.on_arrival(train)
        return boarding.direction == right_way and not changes

    def on_platform(self, station, now):
        """The cost, the train to take, and the wait for it. The first train wins a tie."""
        best = math.inf, None, 0
        for wait, each in sorted((seconds_until(b, now), b) for b in self.boardings[station]):
            if (cost := self.wait * wait + self.costs[each]) < best[0] - TIE:
                best = cost, each, wait
        return best

    def on_arrival(self, came_by):
        """Likewise at the end of a hop, and whether that is a change. Staying wins a tie."""
        if came_by.next_station == self.destination:
            return 0, None, 0, False
        now = came_by.time + came_by.hop_seconds
        cost, other, wait = self.on_platform(came_by.next_station, now + self.change)
        cost += self.wait * self.change + self.transfer
        if same := self.by_event.get((came_by.trip, came_by.next_position)):
            hold = seconds_until(same, now)
            stay = self.ride * hold + self.costs[same]
            if not self.soonest.on_arrival(came_by)[3] if self.soonest else stay <= cost + TIE:
                return stay, same, hold, False
        return cost, other, wait + self.change, True

    def starts(self, origin):
        """For each gap between trains: its share of the hour, mean cost, train and mean wait."""
        times = sorted({each.time for each in self.boardings[origin]}) or [0]
        for early, late in zip(times, [*times[1:], times[0] + HOUR], strict=True):
            yield (late - early) / HOUR, *self.on_platform(origin, (early + late) / 2)


def each_start(problem, trips):
    """Each group of passengers who travel alike: flow, how many, journeys, cost, train, wait."""
    boardings, journeys = boardings_by_station(problem, trips), {}
    circuits = next_circuits(trips, HOUR)
    for flow in problem.demand.flows:
        if flow.trips_per_hour and (to := flow.destination) != flow.origin:
            journeys[to] = journeys.get(to) or Journeys(problem, boardings, to, circuits)
            for share, *choice in journeys[to].starts(flow.origin):
                yield flow, share * flow.trips_per_hour, journeys[to], *choice


def passenger_cost(problem, trips):
    """Infinite if some have no journey."""
    return sum(count * cost for _, count, _, cost, _, _ in each_start(problem, trips))


class Travel:
    """Follows every passenger. Time must have a price, or a journey could go round for ever."""

    def __init__(self, problem, trips):
        self.cost = self.waiting_hours = self.riding_hours = self.transfers = self.wrong_way = 0
        self.on_board = [[0.0] * len(trip.events) for trip in trips]
        # By origin and destination, for all who make that journey.
        self.costs, self.seconds = defaultdict(float), defaultdict(float)
        for flow, count, journeys, cost, train, waiting in each_start(problem, trips):
            riding, directions = 0, set()
            while train:
                directions.add(trips[train.trip].direction)
                for position in range(train.position, train.next_position):
                    self.on_board[train.trip][position] += count
                _, train_after, seconds, changes = journeys.on_arrival(train)
                riding += train.hop_seconds + seconds * (not changes)
                waiting += seconds * changes
                self.transfers += count * changes
                train = train_after
            self.cost += count * cost
            self.waiting_hours += count * waiting / HOUR
            self.riding_hours += count * riding / HOUR
            self.wrong_way += count * (len(directions) > 1)
            self.costs[flow.origin, flow.destination] += count * cost
            self.seconds[flow.origin, flow.destination] += count * (waiting + riding)


def journey_cost(cost):
    """The part of the solver's cost that `passenger_cost` gives."""
    if cost.total is None:
        return math.inf
    return cost.passenger_waiting + cost.passenger_riding + cost.passenger_transfers
