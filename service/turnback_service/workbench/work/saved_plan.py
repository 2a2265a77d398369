"""A result, the problem that it answers, and the edits made to each of its alternatives."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from threading import Lock

from turnback.v1 import problem_pb2
from turnback.v1.solve_pb2 import Result
from turnback_service.library.answer import Answer
from turnback_service.library.subjects import picked, subject_of
from turnback_service.messages.alternatives import (
    RECOMMENDED,
    TODAY,
    alternative_name,
    is_plan,
    name_of,
)
from turnback_service.messages.encode import encode
from turnback_service.messages.restore import restored
from turnback_service.report.plan import wording
from turnback_service.report.plan.choices import any_choices
from turnback_service.report.subject import Subject
from turnback_service.workbench.work import storage
from turnback_service.workbench.work.edits import Edit, History, edited, priced
from turnback_solver import Problem, Schedule, Scheme


@dataclass(frozen=True)
class Version:
    """One alternative after some edits. Its trips keep their ids from edit to edit."""

    subject: Subject
    schedule: Schedule | None
    history: History
    # How it compares with the alternative as planned. Empty without edits.
    change: str = ""

    @property
    def scheme(self) -> Scheme:
        return restored(Scheme, self.subject.scheme)


class SavedPlan:
    def __init__(self, folder: Path) -> None:
        self.folder, self._lock = folder, Lock()
        self._notes = storage.read_notes(folder / "notes.json")
        self._message = storage.read_message(folder / "problem.pb", problem_pb2.Problem)
        self.result = storage.read_message(folder / "result.pb", Result)
        self._planned: dict[str, Version] = {}
        self._latest: dict[str, Version] = {}

    @classmethod
    def create(cls, folder: Path, problem: Problem, result: Result) -> "SavedPlan":
        storage.write_message(folder / "problem.pb", encode(problem_pb2.Problem, problem))
        storage.write_message(folder / "result.pb", result)
        return cls(folder)

    @cached_property
    def problem(self) -> Problem:
        return restored(Problem, self._message)

    @cached_property
    def subject(self) -> Subject:
        return subject_of(self._message, self.result)

    @cached_property
    def alternatives(self) -> dict[str, str]:
        """The heading of each that has a timetable, by its name."""
        if not is_plan(self.result):
            return {}
        choices = any_choices(self.subject)
        return {
            TODAY if each is choices.today else name_of(each.alternative): each.name
            + " (recommended)" * (each is choices.recommended and not choices.is_given)
            for each in choices.columns
        }

    @cached_property
    def recommended(self) -> str:
        """Failing that, any alternative. Empty if the result has none."""
        if self.alternatives and any_choices(self.subject).recommended:
            return alternative_name(self.result, RECOMMENDED, "")
        return next(iter(self.alternatives), "")

    @property
    def chosen(self) -> str:
        return str(self._notes.get("chosen", self.recommended))

    def choose(self, name: str) -> None:
        self._note("chosen", alternative_name(self.result, name, "alternative"))

    def history(self, name: str) -> History:
        return History.restored(*self._notes.get(f"edits of {name}", ((), 0)))

    def as_planned(self, name: str) -> Version:
        if name not in self._planned:
            result, day = picked(self.result, name, "") if name else (self.result, None)
            schedule = Answer(self.problem, result, day).schedule
            self._planned[name] = Version(
                subject_of(self._message, result, day), schedule, History()
            )
        return self._planned[name]

    def version(self, name: str, step: Edit | int | None = None) -> Version:
        """That alternative, after any further edit, or so many steps of redo or undo.

        An edit that raises `InvalidInputError` is not kept.
        """
        with self._lock:
            before = history = self.history(name)
            if step is not None:
                history = before.after(step) if isinstance(step, Edit) else before.moved(step)
            if name not in self._latest or self._latest[name].history != history:
                self._latest[name] = self._after(self.as_planned(name), history)
            if history != before:
                self._note(f"edits of {name}", history)
            return self._latest[name]

    def _after(self, planned: Version, history: History) -> Version:
        if not (history.done and planned.schedule):
            return replace(planned, history=history)
        trips = edited(self.problem, planned.schedule, history.in_force)
        result = priced(self.problem, trips, planned.subject.is_day)
        subject, change = subject_of(self._message, result), ""
        new, old = (any_choices(each).shown for each in (subject, planned.subject))
        if new and old and new.is_priced and old.is_priced:
            old = replace(old, phrase="the unedited timetable")
            change = f"It {wording.against(subject, new, old)}."
        return Version(subject, trips, history, change)

    def _note(self, key: str, value: object) -> None:
        self._notes[key] = value
        storage.write_notes(self.folder / "notes.json", self._notes)
