"""A planner's edits to one timetable, with undo and redo."""

import math
from collections.abc import Iterable
from threading import Event
from typing import Any, Literal, NamedTuple

from turnback.v1.solve_pb2 import Result
from turnback_service.library.running import prepared
from turnback_service.report.day.times import HOUR
from turnback_solver import DayPlanStudy, PlanStudy, Problem, Schedule, ScheduledTrip, Study
from turnback_solver.service_api import add_stop, add_trip, remove_trip, shift_trip, skip_stop

_LONGEST_GAP_SECONDS = 1200


class Edit(NamedTuple):
    action: Literal["shift", "copy", "remove", "skip", "stop"]
    trip: str
    seconds: float = 0
    station: str = ""


class History(NamedTuple):
    """The first `done` edits are in force, and the rest can be redone."""

    edits: tuple[Edit, ...] = ()
    done: int = 0

    @classmethod
    def restored(cls, edits: Iterable[list[Any]], done: int) -> "History":
        return cls(tuple(Edit(*each) for each in edits), done)

    @property
    def in_force(self) -> tuple[Edit, ...]:
        return self.edits[: self.done]

    def after(self, edit: Edit) -> "History":
        return History((*self.in_force, edit), self.done + 1)

    def moved(self, steps: int) -> "History":
        """Back to undo, and forward to redo."""
        return History(self.edits, min(max(0, self.done + steps), len(self.edits)))


def edited(problem: Problem, schedule: Schedule, edits: Iterable[Edit]) -> Schedule:
    for action, trip, seconds, station in edits:
        if action in ("shift", "copy"):
            schedule = (shift_trip if action == "shift" else add_trip)(schedule, trip, seconds)
        elif action == "remove":
            schedule = remove_trip(schedule, trip)
        else:
            schedule = (skip_stop if action == "skip" else add_stop)(
                problem, schedule, trip, station
            )
    return schedule


def priced(problem: Problem, trips: Schedule, whole_day: bool) -> Result:
    """Always in this process, since a service's queue would hold up each edit."""
    study = (
        Study(day_plan=DayPlanStudy(trips=trips))
        if whole_day
        else Study(plan=PlanStudy(trips=trips))
    )
    return prepared(problem, study, {}, None)(lambda _: None, Event())


def stop_toggled(schedule: Schedule | None, trip: str, station: str) -> Edit:
    stops = (stop.station for each in _trips(schedule) if each.id == trip for stop in each.stops)
    return Edit("skip" if station in stops else "stop", trip, station=station)


def copy_of(schedule: Schedule | None, trip: str, whole_day: bool) -> Edit:
    """Halfway to the next train that leaves the same station the same way."""
    own = next((each for each in _trips(schedule) if each.id == trip), None)
    gaps = [
        (stop.departure_seconds - own.stops[0].departure_seconds)
        % (math.inf if whole_day else HOUR)
        for each in _trips(schedule)
        for at, stop in enumerate(each.stops)
        if own and stop.station == own.stops[0].station
        if {s.station for s in each.stops[at + 1 :]} & {s.station for s in own.stops[1:]}
    ]
    gap = min([_LONGEST_GAP_SECONDS, *filter(None, gaps)])
    return Edit("copy", trip, round(gap / 2))


def _trips(schedule: Schedule | None) -> tuple[ScheduledTrip, ...]:
    return schedule.trips if schedule else ()
