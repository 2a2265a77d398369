"""The files that a planner takes away, each as the library or the command line writes it."""

from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock

from turnback.v1 import problem_pb2
from turnback_service.files.write import json_text
from turnback_service.library.report_files import write_tables
from turnback_service.messages.encode import encode
from turnback_service.report.page.render import page_html
from turnback_service.report.subject import Subject
from turnback_service.workbench.work.commands import Flags, Outcome, run_command
from turnback_solver import Problem

# matplotlib's settings belong to the whole process.
_drawing = Lock()
_MOST_PAGES_KEPT = 8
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
