"""How `solve` and `watch` end."""

import sys
from pathlib import Path

from rich.console import Console

from turnback.v1.problem_pb2 import Problem
from turnback.v1.solve_pb2 import Result
from turnback_service.cli.exits import ExitCode
from turnback_service.cli.output import print_json, print_text, save_json
from turnback_service.report.terminal import result_report
from turnback_service.report.verdicts import is_timetable_study


def deliver(problem: Problem, result: Result, *, as_json: bool, output: Path | None) -> None:
    # A failure to save must not lose the result, and nor must a failure to print.
    try:
        if output:
            save_json(result, output)
    finally:
        if as_json:
            print_json(result.timetable if is_timetable_study(result) else result)
        else:
            print_text(result_report(problem, result, Console()))
    if not _found_something(result):
        sys.exit(ExitCode.NO_SCHEME)


def _found_something(result: Result) -> bool:
    if is_timetable_study(result):
        return bool(result.timetable.trips)
    return bool(result.HasField("scheme") or result.comparison.schemes or result.sweep.candidates)
