"""`turnback timetable`."""

from turnback_service.cli.shared.exits import exit_on_error
from turnback_service.cli.shared.options.connection import ConnectionFlags, OptionalServer
from turnback_service.cli.shared.options.planning import (
    ProblemFile,
    ResultFlags,
    SchemeFile,
    Seed,
    TimeLimit,
)


def timetable(
    *,
    problem: ProblemFile,
    scheme: SchemeFile,
    time_limit: TimeLimit = None,
    seed: Seed = None,
    outputs: ResultFlags,
    server: OptionalServer = None,
    connection: ConnectionFlags,
) -> None:
    """Find a timetable for a scheme, or say why it has none.

    --json prints the timetable alone, and -o saves the result that holds it.
    """
    with exit_on_error():
        from turnback_service.cli.shared.inputs import solve_input
        from turnback_service.cli.shared.solving import run_solve
        from turnback_service.cli.shared.study_inputs import TimetableInput

        numbers = {"time_limit_seconds": time_limit, "seed": seed}
        given = solve_input(problem, None, {}, numbers, TimetableInput(scheme))
        run_solve(given, server, connection, outputs)
