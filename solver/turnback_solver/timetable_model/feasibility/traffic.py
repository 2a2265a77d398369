"""The routes that run in one direction, and what keeps their trains apart, in whole seconds.

At *position* `p` of its path, a trip has the moments `2 * p` and `2 * p + 1`: its arrival and its
departure. *Step* `m` leads from moment `m` to the next, so even steps are stops.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import build_railway, with_through
from turnback_solver.arrays.scheme import SchemeArray, path_of
from turnback_solver.compiled.arrays import Ints
from turnback_solver.problem import Problem
from turnback_solver.timetable_model.track_limits import interval_ranges, track_limits
from turnback_solver.track import INBOUND, track_of

# For each course, [trip, moment]. Trips are in their order.
Times = list[Ints]


@dataclass(frozen=True, eq=False)
class Course:
    """A route as its trips run it."""

    route: int
    frequency: int
    path: list[int]
    # [step]: how long it may take.
    least: Ints
    most: Ints
    shortest_interval: int
    longest_interval: int
    # Its position among the through routes, if it is another line's.
    through_index: int | None

    @property
    def is_circuit(self) -> bool:
        return self.path[0] == self.path[-1]


class Call(NamedTuple):
    course: Course
    position: int

    @property
    def neighbours(self) -> tuple[list[int], list[int]]:
        """The station before, and the one after, if there is any."""
        path, at = self.course.path, self.position
        return path[max(0, at - 1) : at], path[at + 1 : at + 2]


class Separation(NamedTuple):
    """The follower's moment comes at least so long after the leader's."""

    leader_moment: int
    follower_moment: int
    seconds: int


class Stretch(NamedTuple):
    """Where two trips keep their order: with the first of them ahead, or behind."""

    ahead: list[Separation]
    behind: list[Separation]
    # Their calls, if it ends at a passing track where they may change their order.
    passing: tuple[Call, Call] | None = None


@dataclass(frozen=True)
class Traffic:
    """Leaving out courses or stations only takes conflicts away."""

    direction: int
    courses: tuple[Course, ...]
    # In the order of travel.
    stations: tuple[int, ...]
    headway: int
    passing_tracks: frozenset[int]

    def positions(self, course: Course) -> list[int]:
        return [at for at, station in enumerate(course.path) if station in self._included]

    def moments(self, course: Course) -> range:
        positions = self.positions(course)
        return range(2 * positions[0], 2 * positions[-1] + 2)

    def separations(self, leader: Call, follower: Call) -> Iterator[Separation]:
        """At one station."""
        ahead, behind = 2 * leader.position, 2 * follower.position
        arriving, leaving = _shared_sections(leader, follower)
        if arriving:
            yield Separation(ahead, behind, self.headway)
        yield Separation(ahead + 1, behind, 0)
        if leaving:
            yield Separation(ahead + 1, behind + 1, self.headway)

    def stretches(self, one: Course, other: Course) -> list[Stretch]:
        """The platform at a passing track is left to the caller."""
        stretches: list[Stretch] = []
        expected = None
        for own, theirs in self._meetings(one, other):
            if (own.position, theirs.position) != expected:
                stretches.append(Stretch([], []))
            expected = own.position + 1, theirs.position + 1
            ahead, behind = list(self.separations(own, theirs)), list(self.separations(theirs, own))
            if self.can_overtake(own, theirs) or self.can_overtake(theirs, own):
                last = stretches.pop()
                before = Stretch(last.ahead + ahead[:1], last.behind + behind[:1], (own, theirs))
                stretches += before, Stretch(ahead[-1:], behind[-1:])
            else:
                stretches[-1].ahead.extend(ahead)
                stretches[-1].behind.extend(behind)
        return stretches

    def can_overtake(self, passing: Call, waiting: Call) -> bool:
        """One train waits for a headway, the other's stop, and a second headway."""
        fast, slow = passing.course, waiting.course
        return bool(
            slow.path[waiting.position] in self.passing_tracks
            and fast is not slow
            and slow.through_index is None
            and all(_shared_sections(passing, waiting))
            and slow.most[2 * waiting.position]
            >= 2 * self.headway + fast.least[2 * passing.position]
        )

    @cached_property
    def _included(self) -> frozenset[int]:
        return frozenset(self.stations)

    def _meetings(self, one: Course, other: Course) -> Iterator[tuple[Call, Call]]:
        """Those along one shared stretch come in a row."""
        same = np.equal.outer(one.path, other.path) if one is not other else np.eye(len(one.path))
        for own, theirs in sorted(np.argwhere(same).tolist(), key=lambda at: (at[0] - at[1], at)):
            if one.path[own] in self._included:
                yield Call(one, own), Call(other, theirs)


def _shared_sections(one: Call, other: Call) -> list[bool]:
    """Whether they come by the same section, and whether they leave by the same."""
    return [
        own == theirs != [] for own, theirs in zip(one.neighbours, other.neighbours, strict=True)
    ]


def build_traffic(problem: Problem, scheme: SchemeArray, direction: int) -> Traffic:
    """The through routes' courses follow the scheme's. We cannot hold, slow or bunch those."""
    railway, track, courses = build_railway(problem), track_of(problem.line), []
    limits, travel = (
        track_limits(problem, railway),
        slice(None, None, -1 if direction == INBOUND else 1),
    )
    for number, route in enumerate(with_through(railway, scheme)):
        path, is_own = path_of(route)[travel].tolist(), number < len(scheme)
        stations, ways = (
            limits.stations[path],
            limits.ways[2 * np.array(track.sections_along(path)) + direction],
        )
        least, most = steps = np.zeros((2, 2 * len(path) - 1), np.int64)
        steps[:, ::2] = route["stops"][path] * [stations["least_dwell"], stations["most_dwell"]]
        steps[:, 1::2] = ways["least_run"], ways["most_run"]
        steps[:, [0, -1]] = stations["end_dwell"][[0, -1]]
        if path[0] == path[-1]:
            most[-1] = max(least[-1], stations[0]["most_dwell"] - least[0])
        frequency = int(route["frequency"])
        intervals = (
            (limits.intervals if is_own else interval_ranges(0))[frequency].astype(int).tolist()
        )
        through_index = None if is_own else number - len(scheme)
        most = most if is_own else least
        courses.append(
            Course(number, frequency, path, least, most, intervals[0], intervals[1], through_index)
        )
    passing_tracks = frozenset(np.flatnonzero(limits.stations["has_passing_track"]).tolist())
    stations_in_order = tuple(track.order[travel])
    return Traffic(
        direction, tuple(courses), stations_in_order, int(limits.headway), passing_tracks
    )
