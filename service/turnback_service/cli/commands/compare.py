"""`turnback compare`."""

from typing import Annotated

from typer import Argument

from turnback_service.cli.shared.exits import exit_on_error
from turnback_service.cli.shared.options.connection import ConnectionFlags, OptionalServer
from turnback_service.cli.shared.options.planning import (
    ProblemFile,
    ResultFlags,
    SolveFlags,
)


def compare(
    *,
    problem: ProblemFile,
    schemes: Annotated[
        list[str] | None, Argument(metavar="SCHEME", help="Scheme or result files.")
    ] = None,
    flags: SolveFlags,
    outputs: ResultFlags,
    server: OptionalServer = None,
    connection: ConnectionFlags,
) -> None:
    """Set schemes side by side. Without any: all-stop, short turns only, and the best of all."""
    with exit_on_error():
        from turnback_service.cli.shared.inputs import solve_input
        from turnback_service.cli.shared.solving import run_solve
        from turnback_service.cli.shared.study_inputs import ComparisonInput

        study = ComparisonInput(schemes or [])
        given = solve_input(problem, flags.start, flags.names, flags.numbers, study)
        run_solve(given, server, connection, outputs)
