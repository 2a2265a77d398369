"""Narrows impossible traffic to a few routes and a short stretch, and puts that in words."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from turnback_solver.problem import Problem
from turnback_solver.runtime.clock import Clock, OutOfTimeError
from turnback_solver.schemes.wording import listed
from turnback_solver.timetable import TimetableConflict
from turnback_solver.timetable_model.feasibility.capacity import Overload, find_overload
from turnback_solver.timetable_model.feasibility.cp_sat import find_times
from turnback_solver.timetable_model.feasibility.traffic import Course, Traffic
from turnback_solver.track import INBOUND

_TRIAL_SECONDS = 1.2


def narrowed(traffic: Traffic, seed: int, clock: Clock) -> Traffic:
    """A part is left out only on proof that the rest still conflicts."""

    def conflicts(part: Traffic) -> bool:
        return (
            bool(part.courses) and find_times(part, seed, clock.part(_TRIAL_SECONDS)).is_impossible
        )

    if overload := _overload(traffic, clock):
        traffic = overload.traffic
    for course in sorted(traffic.courses, key=lambda course: course.frequency):
        fewer = replace(
            traffic, courses=tuple(each for each in traffic.courses if each is not course)
        )
        if conflicts(fewer):
            traffic = fewer
    served = {station for course in traffic.courses for station in course.path}
    traffic = replace(traffic, stations=tuple(filter(served.__contains__, traffic.stations)))
    traffic = _shortest(traffic, lambda stations, size: stations[:size], conflicts)
    return _shortest(traffic, lambda stations, size: stations[-size:], conflicts)


def worded(problem: Problem, conflict: Traffic, clock: Clock) -> TimetableConflict:
    first, last = (problem.line.stations[conflict.stations[end]] for end in (0, -1))
    place = f"at {first.label}" if first is last else f"from {first.label} to {last.label}"
    place = "inbound " * (conflict.direction == INBOUND) + place
    routes = tuple(each.route for each in conflict.courses if each.through_index is None)
    through = tuple(at for each in conflict.courses if (at := each.through_index) is not None)
    kinds = (_numbered("route", routes), _numbered("through route", through))
    subject = " with ".join(filter(None, kinds)).capitalize()
    summary = f"{subject} cannot run {place} at a headway of {conflict.headway} s"
    if overload := _overload(conflict, clock):
        trains = sum(course.frequency for course in overload.traffic.courses)
        summary += f": {trains} trains need at least {overload.seconds:,} of an hour's 3,600 s"
    return TimetableConflict(
        summary=f"{summary}.{_speed_difference(conflict)}",
        route_indices=routes,
        first_station=first.id,
        last_station=last.id,
        through_route_indices=through,
    )


def _numbered(noun: str, indices: tuple[int, ...]) -> str:
    """Such as "routes 1 and 3", or nothing if there are none."""
    numbers = [str(index + 1) for index in indices]
    return f"{noun}{'s' * (len(numbers) > 1)} {listed(numbers)}" if numbers else ""


def _label(course: Course) -> str:
    if course.through_index is None:
        return _numbered("route", (course.route,))
    return _numbered("through route", (course.through_index,))


def _overload(traffic: Traffic, clock: Clock) -> Overload | None:
    with suppress(OutOfTimeError):
        return find_overload(traffic, clock)
    return None


def _shortest(
    traffic: Traffic,
    cut: Callable[[tuple[int, ...], int], tuple[int, ...]],
    conflicts: Callable[[Traffic], bool],
) -> Traffic:
    too_short, whole = 0, traffic.stations
    while len(traffic.stations) - too_short > 1:
        stations = cut(whole, (too_short + len(traffic.stations)) // 2)
        present = (c for c in traffic.courses if set(c.path) & set(stations))
        if conflicts(part := replace(traffic, courses=tuple(present), stations=stations)):
            traffic = part
        else:
            too_short = len(stations)
    return traffic


def _speed_difference(conflict: Traffic) -> str:
    """Names the two routes whose speeds differ most, of those that run right through."""
    seconds = {}
    for course in conflict.courses:
        if len(conflict.positions(course)) >= len(conflict.stations):
            seconds[_label(course)] = int(course.least[conflict.moments(course)[:-1]].sum())
    if len(set(seconds.values())) < 2:
        return ""
    fast, *_, slow = sorted(seconds, key=seconds.__getitem__)
    return f" {fast.capitalize()} is {seconds[slow] - seconds[fast]:,} s faster there than {slow}."
