"""`turnback solve`."""

import sys
from functools import partial
from pathlib import Path

from rich.console import Console

from turnback_service.api.address import Address
from turnback_service.cli.exits import ExitCode
from turnback_service.cli.inputs import SolveInput
from turnback_service.cli.interrupts import Solve, solve_until_interrupted
from turnback_service.cli.output import print_json, print_text, save_json
from turnback_service.messages import answers
from turnback_service.report.progress import progress_display
from turnback_service.report.terminal import result_report


def run_solve(
    given: SolveInput, server: Address | None, *, as_json: bool, output: Path | None
) -> None:
    with progress_display(Console(stderr=True)) as show:
        result = solve_until_interrupted(_solver(given, server), show)
    # A failure to save must not lose the result, and nor must a failure to print.
    try:
        if output:
            save_json(result, output)
    finally:
        if as_json:
            print_json(result)
        else:
            print_text(result_report(given.request.problem, result, Console()))
    if not result.HasField("scheme"):
        sys.exit(ExitCode.NO_SCHEME)


def _solver(given: SolveInput, server: Address | None) -> Solve:
    if server is None:
        return partial(answers.solve, given.problem, given.options)
    from turnback_service.cli import remote

    return partial(remote.solve, server, given.request)
