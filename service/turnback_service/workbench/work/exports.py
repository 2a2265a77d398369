"""The files that a planner takes away, each as the library or the command line writes it."""

import re
import tomllib
from collections import defaultdict
from collections.abc import Container
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

import tomli_w

from turnback.v1 import problem_pb2
from turnback_service.files.write import json_text
from turnback_service.library.report_files import write_tables
from turnback_service.messages.encode import encode
from turnback_service.report.page.render import page_html
from turnback_service.report.subject import Subject
from turnback_service.workbench.work.commands import Flags, Outcome, run_command
from turnback_service.workbench.work.project import Project
from turnback_service.workbench.work.settings import settings_document
from turnback_solver import Problem

# matplotlib's settings belong to the whole process.
_drawing = Lock()
_MOST_PAGES_KEPT, _MOST_FAULTS = 8, 5
_pages: list[tuple[Subject, str]] = []


def report_page(subject: Subject) -> str:
    with _drawing:
        page = next((page for known, page in _pages if known is subject), None)
        if page is None:
            _pages.append((subject, page := page_html(subject)))
            del _pages[:-_MOST_PAGES_KEPT]
        return page


def workbook(subject: Subject) -> bytes:
    with TemporaryDirectory() as folder:
        write_tables(subject, path := Path(folder, "tables.xlsx"))
        return path.read_bytes()


def problem_json(problem: Problem) -> str:
    return json_text(encode(problem_pb2.Problem, problem))


def settings_toml(project: Project) -> str:
    """The options of the import, if there was one, with the railway as it is now set."""
    imported = project.folder / "import.toml"
    options = tomllib.loads(imported.read_text(encoding="utf-8")) if imported.exists() else {}
    # The files are named as they were uploaded, so the settings work from beside them.
    for key in options.keys() & {"gtfs", "stations", "demand", "aliases", "profile"}:
        options[key] = options[key].removeprefix("../files/")
    if others := options.get("other_line"):
        options["other_line"] = [each.removeprefix("../files/") for each in others]
    kept = {key: value for key, value in options.items() if not key.endswith("output")}
    return tomli_w.dumps(kept | settings_document(project.problem))


def feed(subject: Subject, flags: Flags) -> tuple[Outcome, bytes]:
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "problem.json").write_text(json_text(subject.problem), encoding="utf-8")
        (folder / "result.json").write_text(json_text(subject.result), encoding="utf-8")
        own: Flags = {"output": "feed.zip", "alternative": subject.day_name}
        outcome = run_command(
            folder, ["export-gtfs", "problem.json", "result.json"], {**flags, **own}
        )
        return outcome, (folder / "feed.zip").read_bytes() if outcome.succeeded else b""


def faults_by_flag(outcome: Outcome, flags: Container[str]) -> dict[str, str]:
    """Those that are of none of the flags are under the empty name."""
    found: dict[str, list[str]] = defaultdict(list)
    for line in () if outcome.succeeded else outcome.lines:
        named = re.search(r"--([a-z-]+)'?[:.] ?(.*)", line)
        if named and named[1] in flags:
            found[named[1]].append(named[2] or "is needed")
        else:
            found[""].append(line.removeprefix("problem.json: "))
    return {flag: "\n".join(lines[:_MOST_FAULTS]) for flag, lines in found.items()}
