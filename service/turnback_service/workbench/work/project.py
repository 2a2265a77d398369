"""All the work on one line: its problem, today's service, its plans and its what-ifs."""

import shutil
import uuid
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from threading import RLock
from typing import Any, Literal

from turnback.v1 import problem_pb2, schedule_pb2, scheme_pb2
from turnback.v1.solve_pb2 import Result
from turnback_service.messages.encode import encode
from turnback_service.messages.restore import restored
from turnback_service.report.subject import displayable
from turnback_service.workbench.work import storage
from turnback_service.workbench.work.saved_plan import SavedPlan
from turnback_solver import Problem, Schedule, Scheme
from turnback_solver.service_api import with_settings

# The plan on the screens, the one that it replaced, and the what-ifs with their own base.
Slot = Literal["plan", "previous", "what-ifs"]
_SLOTS: tuple[Slot, ...] = "plan", "previous", "what-ifs"


class Project:
    def __init__(self, folder: Path) -> None:
        self.folder, self.key = folder, folder.name
        self.notes = storage.read_notes(folder / "notes.json")
        # Held while a change is made, so that two quick ones do not lose each other.
        self.lock = RLock()
        self._plans: dict[str, SavedPlan] = {}

    def note(self, **values: Any) -> None:
        with self.lock:
            self.notes |= values
            storage.write_notes(self.folder / "notes.json", self.notes)

    @cached_property
    def problem(self) -> Problem:
        """With its closed stations still on the line, so that they can be opened again."""
        message = storage.read_message(self.folder / "problem.pb", problem_pb2.Problem)
        return restored(Problem, message)

    @property
    def closed(self) -> list[str]:
        return list(self.notes.get("closed", ()))

    @cached_property
    def to_plan(self) -> Problem:
        return _without(self.problem, self.closed)

    def change(self, problem: Problem, closed: list[str] | None = None) -> None:
        """Raises `InvalidInputError`, and then changes nothing."""
        with self.lock:
            closed = self.closed if closed is None else closed
            self.to_plan, self.problem = _without(problem, closed), problem
            storage.write_message(self.folder / "problem.pb", encode(problem_pb2.Problem, problem))
            stations = problem.line.stations
            name = problem.name or f"{stations[0].label} to {stations[-1].label}"
            self.note(name=displayable(name), closed=closed)

    def update(self, changed: Callable[[Problem, Any], Problem], value: Any) -> None:
        with self.lock:
            self.change(changed(self.problem, value))

    def close_station(self, station: str, is_closed: bool) -> None:
        with self.lock:
            others = [each for each in self.closed if each != station]
            self.change(self.problem, others + [station] * is_closed)

    @property
    def what_ifs(self) -> list[str]:
        return list(self.notes.get("what_ifs", ()))

    def load(self) -> None:
        """Reads what the screens will ask for, which for a day takes a second or two."""
        for plan in filter(None, (self.saved(), self.saved("what-ifs"))):
            _ = plan.problem, plan.recommended
        _ = self.to_plan

    def keep_today(self, today: Scheme | Schedule) -> None:
        if isinstance(today, Scheme):
            storage.write_message(self._today_file(False), encode(scheme_pb2.Scheme, today))
        else:
            storage.write_message(self._today_file(True), encode(schedule_pb2.Schedule, today))

    def keep_import(self, settings: Path, names: Path | None) -> None:
        """What it takes to repeat the import on the command line."""
        storage.write_bytes(self.folder / "import.toml", settings.read_bytes())
        if names:
            storage.write_bytes(self.folder / "names", names.read_bytes())
        self.note(names_file=names and names.name)

    def has_today(self, whole_day: bool) -> bool:
        """Today's trains call at stations that have since been closed, so do not fit that line."""
        return self._today_file(whole_day).exists() and not self.closed

    def todays_scheme(self) -> Scheme:
        return restored(Scheme, storage.read_message(self._today_file(False), scheme_pb2.Scheme))

    def todays_trips(self) -> Schedule:
        message = storage.read_message(self._today_file(True), schedule_pb2.Schedule)
        return restored(Schedule, message)

    def saved(self, slot: Slot = "plan") -> SavedPlan | None:
        with self.lock:
            if (name := self.notes.get(slot)) and name not in self._plans:
                self._plans[name] = SavedPlan(self.folder / "plans" / name)
            return self._plans[name] if name else None

    def has_changed_since(self, plan: SavedPlan) -> bool:
        return plan.problem != self.to_plan

    def keep(self, slot: Slot, problem: Problem, result: Result) -> None:
        with self.lock:
            name = uuid.uuid4().hex
            self._plans[name] = SavedPlan.create(self.folder / "plans" / name, problem, result)
            self._plans[name].problem = problem
            before = {"previous": self.notes.get("plan")} if slot == "plan" else {}
            self.note(**before, **{slot: name})
            in_use = {self.notes.get(each) for each in _SLOTS}
            for folder in (self.folder / "plans").iterdir():
                if folder.name not in in_use:
                    self._plans.pop(folder.name, None)
                    shutil.rmtree(folder)

    def swap_with_previous(self) -> None:
        self.note(plan=self.notes["previous"], previous=self.notes["plan"])

    def _today_file(self, whole_day: bool) -> Path:
        return self.folder / ("todays-trips.pb" if whole_day else "todays-scheme.pb")


def _without(problem: Problem, closed: list[str]) -> Problem:
    if not closed:
        return problem
    return with_settings(problem, ";".join(f"closed={each}" for each in closed)).problem
