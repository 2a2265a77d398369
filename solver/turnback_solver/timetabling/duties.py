"""Links trips into the duties of trains."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from turnback_solver.compiled.arrays import Floats, Ints
from turnback_solver.evaluation import Direction
from turnback_solver.problem import Problem
from turnback_solver.scheme import Scheme
from turnback_solver.timetable import Duty, Leg, Trip
from turnback_solver.timetabling.track import HOUR

# Keeps float noise from making a train miss a trip that it just catches.
_NOISE = 1e-7


class _Turn(NamedTuple):
    """The trains of one type that turn one way at one station, by their trips' positions."""

    leaving: Direction
    ending: list[int]
    # When each is ready, in the time of the trip that it ends.
    ready: Floats
    starting: list[int]
    starts: Floats


def best_inbound_delay(problem: Problem, scheme: Scheme, trips: Sequence[Trip]) -> int:
    """The seconds by which to move all inbound trips, so that trains stand idle the least."""
    delays, idle = np.arange(HOUR)[:, None], np.zeros(HOUR)
    for turn in _turns(problem, scheme, trips):
        moved = turn.starts + (delays if turn.leaving is Direction.INBOUND else -delays)
        ready, starts = np.sort(turn.ready % HOUR), np.sort(moved % HOUR)
        idle += starts.sum(axis=1) - ready.sum() + HOUR * _standing(ready, starts)
    # Of the best, the one in the middle leaves the most time to spare at both ends.
    best = np.flatnonzero(idle < idle.min() + HOUR / 2)
    return int(best[len(best) // 2])


def link_duties(problem: Problem, scheme: Scheme, trips: Sequence[Trip]) -> tuple[Duty, ...]:
    """At each turn-back the train that came first leaves first, which needs the fewest."""
    following: dict[int, tuple[int, int]] = {}
    for turn in _turns(problem, scheme, trips):
        arriving, leaving = np.argsort(turn.ready % HOUR), np.argsort(turn.starts)
        standing = _standing(turn.ready[arriving] % HOUR, turn.starts[None, leaving])[0]
        for early, late in zip(arriving, np.roll(leaving, -standing), strict=True):
            hours = math.ceil((turn.ready[early] - turn.starts[late] - _NOISE) / HOUR)
            following[turn.ending[early]] = turn.starting[late], hours
    duties = []
    for index in sorted(following, key=lambda index: trips[index].events[0].arrival_seconds):
        train_type, legs, hour = _train_type(problem, scheme, trips[index]), [], 0
        while index in following:
            legs.append(Leg(trip_index=index, hour=hour))
            index, hours = following.pop(index)
            hour += hours
        if legs:
            duties.append(Duty(train_type=train_type, trains=max(1, hour), legs=tuple(legs)))
    return tuple(duties)


def _standing(ready: Floats, starts: Floats) -> Ints:
    """For each row of sorted starts, the trains that must be there when the hour begins."""
    arrived = np.searchsorted(ready, starts + _NOISE, side="right")
    return np.asarray((np.arange(1, len(ready) + 1) - arrived).max(axis=1))


def _turns(problem: Problem, scheme: Scheme, trips: Sequence[Trip]) -> Iterator[_Turn]:
    seconds = {each.id: each.turnback.seconds for each in problem.line.stations if each.turnback}
    ending: dict[tuple[str, str, Direction], list[int]] = defaultdict(list)
    starting: dict[tuple[str, str, Direction], list[int]] = defaultdict(list)
    for index, trip in enumerate(trips):
        train_type = _train_type(problem, scheme, trip)
        back = Direction.INBOUND if trip.direction is Direction.OUTBOUND else Direction.OUTBOUND
        ending[trip.events[-1].station, train_type, back].append(index)
        starting[trip.events[0].station, train_type, trip.direction].append(index)
    for key, ended in ending.items():
        ends = np.array([trips[index].events[-1].departure_seconds for index in ended])
        starts = np.array([trips[index].events[0].arrival_seconds for index in starting[key]])
        yield _Turn(key[2], ended, ends + seconds.get(key[0], 0), starting[key], starts)


def _train_type(problem: Problem, scheme: Scheme, trip: Trip) -> str:
    return scheme.routes[trip.route_index].train_type or problem.train_types[0].id
