"""Proves by counting that the trains of an hour do not fit into it.

This is the compression of UIC leaflet 406. Over stations without a passing track, the trains that
run past them all keep one order, and the gaps between them add up to an hour. Each gap has a least
value that depends on the two routes, so the cheapest way to give every train a follower is a bound.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product, takewhile
from typing import NamedTuple

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Ints
from turnback_solver.runtime.clock import Clock
from turnback_solver.timetable_model.feasibility.traffic import Call, Course, Traffic


class Overload(NamedTuple):
    """The courses of `traffic` need at least so many seconds an hour, which is too many."""

    traffic: Traffic
    seconds: int


def find_overload(traffic: Traffic, clock: Clock) -> Overload | None:
    """The one over the fewest stations, and of those the worst."""
    found: list[Overload] = []
    for start in traffic.stations:
        calls = [
            Call(each, each.path.index(start)) for each in traffic.courses if start in each.path
        ]
        ways = [course.path[position:] for course, position in calls]
        for index, way in enumerate(ways):
            if way not in ways[:index] and not any(way == w[: len(way)] != w for w in ways):
                found += _along(traffic, calls, way, clock)
    return min(found, key=lambda each: (len(each.traffic.stations), -each.seconds), default=None)


def _along(
    traffic: Traffic, starts: list[Call], way: list[int], clock: Clock
) -> Iterator[Overload]:
    """Gaps are measured on leaving the first station, where a passing track no longer matters."""
    earliest, latest = zip(*map(_times_since_leaving, starts), strict=True)
    gaps = np.diag([course.shortest_interval for course, _ in starts])
    calls, tried = dict(enumerate(starts)), gaps[:0]
    for step, station in enumerate(takewhile(set(traffic.stations).__contains__, way)):
        clock.check()
        calls = {
            index: Call(course, at + (step > 0))
            for index, (course, at) in calls.items()
            if not step or course.path[at + 1 : at + 2] == [station]
        }
        is_passing_track = station in traffic.passing_tracks
        for (leader, one), (follower, other) in product(calls.items(), repeat=2):
            for early, late, seconds in traffic.separations(one, other):
                # At a passing track, only the side that faces the stretch keeps its order.
                if not is_passing_track or early % 2 == late % 2 == (step == 0):
                    gap = seconds + earliest[leader][early] - latest[follower][late]
                    gaps[leader, follower] = max(gaps[leader, follower], gap)
        least_gaps = gaps[np.ix_(list(calls), list(calls))]
        if not np.array_equal(least_gaps, tried):
            tried, present = least_gaps, tuple(course for course, _ in calls.values())
            if (seconds := _least_cycle(present, least_gaps)) > SECONDS_PER_HOUR:
                yield Overload(
                    replace(traffic, courses=present, stations=tuple(way[: step + 1])), seconds
                )
                return
        if step and is_passing_track:
            return


def _times_since_leaving(call: Call) -> tuple[Ints, Ints]:
    """[moment]: the earliest and the latest. Looking back, the longest steps put one earliest."""
    times = np.pad(np.cumsum([call.course.least, call.course.most], axis=1), ((0, 0), (1, 0)))
    times -= times[:, [2 * call.position + 1]]
    return times.min(axis=0), times.max(axis=0)


def _least_cycle(courses: tuple[Course, ...], gaps: Ints) -> int:
    flow, count = SimpleMinCostFlow(), len(courses)
    for leader, course in enumerate(courses):
        flow.set_node_supply(leader, course.frequency)
        flow.set_node_supply(count + leader, -course.frequency)
        for follower in range(count):
            # Some train of a route must make way for the other routes.
            most = course.frequency - (follower == leader and count > 1)
            flow.add_arc_with_capacity_and_unit_cost(
                leader, count + follower, most, int(gaps[leader, follower])
            )
    flow.solve()
    return int(flow.optimal_cost())
