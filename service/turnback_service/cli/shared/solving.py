"""Runs a solve or a study, in-process or on a service, and delivers its result."""

from functools import partial

from rich.console import Console

from turnback_service.address import Address
from turnback_service.cli.shared.inputs import SolveInput
from turnback_service.cli.shared.options.connection import ConnectionFlags
from turnback_service.cli.shared.options.planning import ResultFlags
from turnback_service.cli.shared.report_files import check_results
from turnback_service.cli.shared.results import output_result
from turnback_service.library.interrupts import Solve, solve_until_interrupted
from turnback_service.messages import responses
from turnback_service.report.progress import progress_display


def run_solve(
    given: SolveInput, server: Address | None, connection: ConnectionFlags, outputs: ResultFlags
) -> None:
    check_results(outputs, [*given.files, *connection.files])
    with progress_display(Console(stderr=True)) as show:
        result = solve_until_interrupted(_solver(given, server, connection), show)
    result.settings = given.settings
    output_result(given.request.problem, result, outputs)


def _solver(given: SolveInput, server: Address | None, connection: ConnectionFlags) -> Solve:
    if server is None:
        return partial(responses.solve, given.problem, given.options)
    from turnback_service.cli.shared import remote

    return partial(remote.solve, server, connection, given.request)
