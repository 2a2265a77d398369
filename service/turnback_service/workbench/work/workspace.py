"""The folder of projects, the one that is open, and the search that is under way."""

import fcntl
import hashlib
import shutil
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Lock, Thread
from typing import Any

from turnback.v1 import problem_pb2
from turnback_service.files.json_errors import UnreadableFileError
from turnback_service.files.json_text import load_json
from turnback_service.files.read import is_schedule, read_result_or_scheme
from turnback_service.library.arguments import refuse
from turnback_service.library.server import Server
from turnback_service.library.storing import load_problem, load_schedule, load_scheme
from turnback_service.library.subjects import checked_result
from turnback_service.messages.encode import encode
from turnback_service.messages.findings import Findings
from turnback_service.messages.restore import restored
from turnback_service.workbench.work import storage
from turnback_service.workbench.work.draft import Draft
from turnback_service.workbench.work.project import Project
from turnback_service.workbench.work.search import Search
from turnback_solver import Fault, InvalidInputError, Problem, warm_up
from turnback_solver.service_api import raise_if_any, scheme_faults, under

_CLOSING_SECONDS = 15
_UPLOADING = "turnback-uploading"


class Workspace:
    def __init__(self, folder: Path, server: Server | None = None) -> None:
        self.folder, self.server, self._lock = folder.resolve(), server, Lock()
        storage.make_folder(self.folder)
        self._claim = (self.folder / "workbench.lock").open("w")
        try:
            fcntl.flock(self._claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._claim.close()
            refuse(str(folder), "is in use by another workbench; stop it, or give --folder")
        shutil.rmtree(self.folder / _UPLOADING, ignore_errors=True)
        self.draft = Draft(self.folder / "turnback-import")
        self.search: Search | None = None
        self.project: Project | None = None
        self.is_compiling, self._ready = False, Event()
        self._projects: dict[str, Project] = {}
        if (key := storage.read_notes(self.folder / "workbench.json").get("open")) in self.names():
            self.resume(key)

    def get_ready(self) -> None:
        """Loads or compiles the solver, while the planner is busy with files."""

        def work() -> None:
            try:
                warm_up(lambda: setattr(self, "is_compiling", True))
            finally:
                self.is_compiling = False
                self._ready.set()

        Thread(target=work, daemon=True).start()

    def scratch(self) -> TemporaryDirectory[str]:
        storage.make_folder(self.folder / _UPLOADING)
        return TemporaryDirectory(dir=self.folder / _UPLOADING)

    def names(self) -> dict[str, str]:
        """Of the projects, by their keys, with the one that was changed last first."""
        notes = sorted(self.folder.glob("projects/*/notes.json"), key=lambda f: -f.stat().st_mtime)
        return {each.parent.name: storage.read_notes(each).get("name", "") for each in notes}

    def find(self, key: str) -> Project | None:
        return self._project(key) if key in self.names() else None

    def resume(self, key: str) -> Project:
        self.project = self._project(key)
        storage.write_notes(self.folder / "workbench.json", {"open": key})
        return self.project

    def delete(self, key: str) -> None:
        project = self._project(key)
        if self.running and self.running.project is project:
            refuse("", "A plan of this line is being made. Stop it first.")
        self.project = None if self.project is project else self.project
        shutil.rmtree(self._projects.pop(key).folder)

    def open_files(self, paths: list[Path]) -> None:
        """A problem, a result, today's scheme or today's trips. The rest go with the problem."""
        kinds = {path: _kind_of(path) for path in paths}
        given: Problem | None = None
        for path in sorted(paths, key=lambda each: kinds[each] != "problem"):
            if kinds[path] == "problem":
                self._open_problem(given := load_problem(path))
            elif not (project := self.project):
                refuse(path.name, "does not hold its problem; open that with it, or before it")
            elif kinds[path] == "result":
                _open_result(project, given or project.to_plan, path)
            elif kinds[path] == "trips":
                project.keep_today(load_schedule(path))
            else:
                scheme = load_scheme(path)
                raise_if_any(under(path.name, scheme_faults(scheme, project.problem)))
                project.keep_today(scheme)

    def open_draft(self) -> None:
        """The line that was imported, with today's service if it came from a feed."""
        outputs = self.draft.outputs
        project = self._open_problem(load_problem(outputs / "problem.json"))
        if (outputs / "scheme.json").exists():
            project.keep_today(load_scheme(outputs / "scheme.json"))
            project.keep_today(load_schedule(outputs / "trips.json"))
        names = self.draft.choices.get("aliases")
        project.keep_import(outputs / "settings.toml", names and self.draft.files / names)

    @property
    def running(self) -> Search | None:
        return self.search if self.search and self.search.is_running else None

    def start(self, project: Project, **asked: Any) -> None:
        with self._lock:
            if self.running:
                refuse("", "A plan is already being made. Stop it, or wait for it.")
            self.search = Search(project, self.server, self._ready, **asked)

    def close(self) -> None:
        """Keeps the best plan that a search has found so far."""
        if search := self.running:
            search.stop.set()
            search.wait(_CLOSING_SECONDS)
        self._claim.close()

    def _open_problem(self, problem: Problem) -> Project:
        """A problem that was opened before comes back with the work that was done on it."""
        message = encode(problem_pb2.Problem, problem).SerializeToString(deterministic=True)
        if (key := hashlib.sha256(message).hexdigest()[:16]) not in self.names():
            self._project(key).change(problem)
        return self.resume(key)

    def _project(self, key: str) -> Project:
        if key not in self._projects:
            self._projects[key] = Project(self.folder / "projects" / key)
        return self._projects[key]


def _open_result(project: Project, problem: Problem, path: Path) -> None:
    message, findings = encode(problem_pb2.Problem, problem), Findings()
    try:
        given = read_result_or_scheme(str(path), "scheme", findings)
        result = checked_result(message, given, findings)
    except InvalidInputError as error:
        raise InvalidInputError(Fault(path.name, each.message) for each in error.faults) from None
    # The problem has now been given them, and is exported with the result.
    result.ClearField("settings")
    # The same command, given again, must not push aside the edits or plans made since.
    if any(each and each.result == result for each in (project.saved(), project.saved("previous"))):
        return
    problem = restored(Problem, message)
    project.keep("plan", problem, result)
    if result.what_ifs:
        project.keep("what-ifs", problem, result)


def _kind_of(path: Path) -> str:
    try:
        document = load_json(str(path), may_be_result=True)
    except UnreadableFileError as error:
        refuse(path.name, str(error))
    keys = document if isinstance(document, dict) else {}
    if is_schedule(document):
        return "trips"
    if "status" in keys or "trips" in keys:
        return "result"
    return "scheme" if "routes" in keys else "problem"
