"""`turnback sweep`."""

from typing import Annotated

from typer import Option

from turnback_service.cli.shared.exits import exit_on_error
from turnback_service.cli.shared.options.connection import ConnectionFlags, OptionalServer
from turnback_service.cli.shared.options.planning import (
    ProblemFile,
    ResultFlags,
    SolveFlags,
)


def sweep(
    *,
    problem: ProblemFile,
    level: Annotated[
        list[float] | None,
        Option(metavar="PERCENT", help="A demand level. Repeatable. [default: 50, 80, 100, 120]"),
    ] = None,
    demand: Annotated[
        list[str] | None, Option(metavar="FILE", help="A problem whose demand to use. Repeatable.")
    ] = None,
    fleet: Annotated[
        list[int] | None, Option(metavar="N", help="A fleet size. Repeatable.")
    ] = None,
    weight: Annotated[
        list[float] | None,
        Option(
            metavar="FACTOR", help="A weight on passenger costs, for the trade-off. Repeatable."
        ),
    ] = None,
    flags: SolveFlags,
    outputs: ResultFlags,
    server: OptionalServer = None,
    connection: ConnectionFlags,
) -> None:
    """Find the scheme that holds up under other demands or fleets."""
    with exit_on_error():
        from turnback_service.cli.shared.inputs import solve_input
        from turnback_service.cli.shared.solving import run_solve
        from turnback_service.cli.shared.study_inputs import SweepInput

        study = SweepInput(level or [], demand or [], fleet or [], weight or [])
        given = solve_input(problem, flags.start, flags.names, flags.numbers, study)
        run_solve(given, server, connection, outputs)
