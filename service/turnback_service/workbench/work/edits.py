"""A planner's edits to one timetable, with undo and redo."""

from collections.abc import Iterable
from threading import Event
from typing import Any, Literal, NamedTuple

from turnback.v1.solve_pb2 import Result
from turnback_service.library.running import prepared
from turnback_service.messages.responses import OnProgress
from turnback_solver import DayPlanStudy, PlanStudy, Problem, Schedule, Study
from turnback_solver.service_api import add_stop, add_trip, remove_trip, shift_trip, skip_stop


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


def priced(problem: Problem, trips: Schedule, whole_day: bool, on_progress: OnProgress) -> Result:
    """Always in this process, since a service's queue would hold up each edit."""
    study = (
        Study(day_plan=DayPlanStudy(trips=trips)) if whole_day else Study(plan=PlanStudy(trips=trips))
    )
    return prepared(problem, study, {}, None)(on_progress, Event())
