"""`turnback solve`."""

from turnback_service.cli.shared.exits import exit_on_error
from turnback_service.cli.shared.options.connection import ConnectionFlags, OptionalServer
from turnback_service.cli.shared.options.planning import (
    ProblemFile,
    ResultFlags,
    Runnable,
    SolveFlags,
)


def solve(
    *,
    problem: ProblemFile,
    flags: SolveFlags,
    runnable: Runnable = False,
    outputs: ResultFlags,
    server: OptionalServer = None,
    connection: ConnectionFlags,
) -> None:
    """Find the cheapest scheme. Ctrl-C prints the best so far."""
    with exit_on_error():
        from turnback_service.cli.shared.inputs import solve_input
        from turnback_service.cli.shared.solving import run_solve

        values = {**flags.numbers, "runnable": runnable}
        given = solve_input(problem, flags.start, flags.names, values)
        run_solve(given, server, connection, outputs)
