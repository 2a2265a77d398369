"""One direction's timetable as a periodic event scheduling problem, for CP-SAT.

Two trips keep a separation if it holds after moving one of them by a whole number of hours, their
*offset*. The offset stands for their order, so on shared track it changes only at a passing track.
"""

import math
from itertools import combinations, pairwise, product
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from turnback_solver.arrays.railway import SECONDS_PER_HOUR as HOUR
from turnback_solver.runtime.clock import Clock
from turnback_solver.timetable_model.feasibility.traffic import (
    Call,
    Course,
    Separation,
    Stretch,
    Times,
    Traffic,
)

# A variable of CP-SAT, a sum of them, or a number.
Linear = Any


class Run(NamedTuple):
    """One trip's variables. Its time at a moment is `start + profile[moment]`."""

    course: Course
    number: int
    start: Linear
    profile: dict[int, Linear]

    def at(self, moment: int) -> Linear:
        return self.start + self.profile[moment]


def row_count(traffic: Traffic, *, uniform: bool) -> int:
    """About how many constraints the model has."""
    rows = 0
    for one, other in combinations(traffic.courses, 2):
        stretches = traffic.stretches(one, other)
        separations = sum(1 if uniform else len(each.ahead) for each in stretches)
        rows += one.frequency * other.frequency * 2 * (separations + 2 * len(stretches))
    return rows


class PeriodicModel:
    """With `uniform`, a route's trips all take the same time over each step.

    That model is smaller by a factor of the number of stations, but its failure proves nothing.
    """

    def __init__(self, traffic: Traffic, *, uniform: bool, clock: Clock) -> None:
        self._traffic, self._uniform, self.model = traffic, uniform, cp_model.CpModel()
        self._waits: dict[tuple[int, int, int], Linear] = {}
        self._offsets: list[Linear] = []
        self._runs = [self._runs_of(course, clock) for course in traffic.courses]
        # The whole timetable can be moved round the clock.
        busiest = max(self._runs, key=len)[0]
        self.model.add(busiest.at(min(busiest.profile)) == 0)
        for runs in self._runs:
            self._keep_intervals(runs, clock)
            self._join_circuits(runs)
        for ones, others in combinations(self._runs, 2):
            self._keep_apart(ones, others, clock)

    def branch_on_orders(self) -> None:
        self.model.add_decision_strategy(
            self._offsets, cp_model.CHOOSE_FIRST, cp_model.SELECT_MIN_VALUE
        )

    def times(self, solver: cp_model.CpSolver) -> Times:
        return [
            np.array([[solver.value(run.at(moment)) for moment in run.profile] for run in runs])
            for runs in self._runs
        ]

    def _runs_of(self, course: Course, clock: Clock) -> list[Run]:
        """Trips are numbered from the start of the hour."""
        count, is_through = course.frequency, course.through_index is not None
        runs, shared = [], self._profile(course, 0, 0) if self._uniform or is_through else {}
        if is_through:
            first = self._number(0, HOUR // math.gcd(count, HOUR))
            return [Run(course, at, first + at * HOUR // count, shared) for at in range(count)]
        for number in range(count):
            clock.check()
            earliest = number * course.shortest_interval
            later_trips = (count - 1 - number) * course.shortest_interval
            latest = min((number + 1) * course.longest_interval, HOUR - later_trips)
            if shared:
                runs.append(Run(course, number, self._number(earliest, latest), shared))
            else:
                runs.append(Run(course, number, 0, self._profile(course, earliest, latest)))
        return runs

    def _profile(self, course: Course, earliest: int, latest: int) -> dict[int, Linear]:
        moments = self._traffic.moments(course)
        profile = {moments[0]: self._number(earliest, latest)}
        for step in moments[:-1]:
            least, most = int(course.least[step]), int(course.most[step])
            earliest, latest = earliest + least, latest + most
            profile[step + 1] = self._number(earliest, latest)
            self.model.add_linear_constraint(profile[step + 1] - profile[step], least, most)
        return profile

    def _keep_intervals(self, runs: list[Run], clock: Clock) -> None:
        course, moments = runs[0].course, list(runs[0].profile)
        separations = [s for each in self._traffic.stretches(course, course) for s in each.ahead]
        needs = self._needs(runs[0], runs[0], separations)
        for leader, follower in pairwise([*runs, runs[0]]):
            clock.check()
            gap = follower.start - leader.start + HOUR * (follower is runs[0])
            self._require(gap, needs or self._differences(leader, follower, separations))
            for moment in moments[:1] if self._uniform else moments:
                interval = gap + follower.profile[moment] - leader.profile[moment]
                self.model.add_linear_constraint(
                    interval, course.shortest_interval, course.longest_interval
                )

    def _join_circuits(self, runs: list[Run]) -> None:
        """Each goes on as the trip that is so many later, before the one behind it arrives."""
        course, count = runs[0].course, len(runs)
        if not course.is_circuit or course.through_index is not None or 0 not in runs[0].profile:
            return

        def time(number: int, moment: int) -> Linear:
            return runs[number % count].at(moment) + HOUR * (number // count)

        last, choices = len(course.least), []
        fewest, most = (int(each.sum()) * count // HOUR for each in (course.least, course.most))
        for trains in range(max(1, fewest), most + 2):
            choices.append(chosen := self.model.new_bool_var(""))
            for number in range(count):
                # Uniform trips may begin on seconds that were rounded differently.
                hold = time(number + trains, 0) - time(number, last)
                self.model.add_linear_constraint(hold, 0, int(self._uniform)).only_enforce_if(
                    chosen
                )
                self.model.add(
                    time(number + trains, 1) <= time(number + 1, last - 1)
                ).only_enforce_if(chosen)
        self.model.add_exactly_one(choices)

    def _keep_apart(self, ones: list[Run], others: list[Run], clock: Clock) -> None:
        stretches = self._traffic.stretches(ones[0].course, others[0].course)
        needs_ahead = [self._needs(ones[0], others[0], each.ahead) for each in stretches]
        needs_behind = [self._needs(others[0], ones[0], each.behind) for each in stretches]
        for one, other in product(ones, others):
            clock.check()
            offsets = [self._offset(one, other, stretch) for stretch in stretches]
            for index, (ahead, behind, passing) in enumerate(stretches):
                gap = other.start - one.start + HOUR * offsets[index]
                self._require(gap, needs_ahead[index] or self._differences(one, other, ahead))
                self._require(
                    HOUR - gap, needs_behind[index] or self._differences(other, one, behind)
                )
                if passing:
                    self._meet_at_passing_track(one, other, passing, *offsets[index : index + 2])

    def _meet_at_passing_track(
        self, one: Run, other: Run, calls: tuple[Call, Call], before: Linear, after: Linear
    ) -> None:
        """They share the station only while one overtakes the other."""
        own, theirs = calls
        passes, is_passed = (
            self._overtake(other, theirs, one, own),
            self._overtake(one, own, other, theirs),
        )
        self.model.add(after == before + passes - is_passed)
        arrives, they_arrive = 2 * own.position, 2 * theirs.position
        self.model.add(other.at(they_arrive) + HOUR * (before + passes) >= one.at(arrives + 1))
        self.model.add(
            one.at(arrives) + HOUR * (1 - before + is_passed) >= other.at(they_arrive + 1)
        )

    def _overtake(self, fast: Run, passing: Call, slow: Run, waiting: Call) -> Linear:
        if not self._traffic.can_overtake(passing, waiting):
            return 0
        overtake = self.model.new_bool_var("")
        # There are two tracks, so a train that overtakes cannot itself be overtaken.
        self.model.add_implication(overtake, self._waits_at(slow, waiting.position))
        self.model.add_implication(overtake, ~self._waits_at(fast, passing.position))
        return overtake

    def _waits_at(self, run: Run, position: int) -> Linear:
        key = run.course.route, run.number, position
        if key not in self._waits:
            self._waits[key] = self.model.new_bool_var("")
        return self._waits[key]

    def _needs(self, leader: Run, follower: Run, separations: list[Separation]) -> list[Linear]:
        """With uniform trips, one variable for the least gap serves all pairs of two routes."""
        if not self._uniform:
            return []
        span = int(leader.course.most.sum() + follower.course.most.sum()) + HOUR
        need = self._number(-span, span)
        self._require(need, self._differences(leader, follower, separations))
        return [need]

    def _differences(
        self, leader: Run, follower: Run, separations: list[Separation]
    ) -> list[Linear]:
        """What the gap between their starts must be at least."""
        return [
            leader.profile[early] + seconds - follower.profile[late]
            for early, late, seconds in separations
        ]

    def _require(self, gap: Linear, needs: list[Linear]) -> None:
        for need in needs:
            self.model.add(gap >= need)

    def _offset(self, one: Run, other: Run, stretch: Stretch) -> Linear:
        """The trips' times soon narrow it to a few values."""
        own, theirs, _ = stretch.ahead[0]
        before = int(other.course.most[:theirs].sum()) // HOUR + 3
        self._offsets.append(self._number(-before, int(one.course.most[:own].sum()) // HOUR + 4))
        return self._offsets[-1]

    def _number(self, least: int, most: int) -> Linear:
        return self.model.new_int_var(least, most, "")
