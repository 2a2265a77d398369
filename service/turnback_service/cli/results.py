"""How `solve` and `watch` end."""

import sys
from pathlib import Path

from rich.console import Console

from turnback.v1.problem_pb2 import Problem
from turnback.v1.solve_pb2 import Result
from turnback_service.cli.exits import ExitCode
from turnback_service.cli.output import print_json, print_text, save_json
from turnback_service.report.terminal import result_report


def deliver(problem: Problem, result: Result, *, as_json: bool, output: Path | None) -> None:
    # A failure to save must not lose the result, and nor must a failure to print.
    try:
        if output:
            save_json(result, output)
    finally:
        if as_json:
            print_json(result)
        else:
            print_text(result_report(problem, result, Console()))
    if not (result.HasField("scheme") or result.comparison.schemes or result.sweep.candidates):
        sys.exit(ExitCode.NO_SCHEME)
