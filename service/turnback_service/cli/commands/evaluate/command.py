"""The declaration of `turnback evaluate`."""

from typing import Annotated

from typer import Argument

from turnback_service.cli.shared.exits import exit_on_error
from turnback_service.cli.shared.options.connection import ConnectionFlags, OptionalServer
from turnback_service.cli.shared.options.planning import (
    AsJson,
    OtherTrips,
    ProblemFile,
    ResultFlags,
)


def evaluate(
    *,
    problem: ProblemFile,
    scheme: Annotated[
        str, Argument(metavar="SCHEME", help="A scheme, result, schedule or working timetable.")
    ],
    today: OtherTrips = None,
    as_json: AsJson = False,
    server: OptionalServer = None,
    connection: ConnectionFlags,
) -> None:
    """Price a scheme or a list of trips, and list the rules that it breaks."""
    with exit_on_error():
        from turnback_service.cli.commands.evaluate.run import run_evaluate
        from turnback_service.cli.shared.inputs import evaluate_input, trips_input

        if trips := trips_input(problem, scheme, today):
            from turnback_service.cli.shared.solving import run_solve

            run_solve(trips, server, connection, ResultFlags(as_json=as_json))
        else:
            run_evaluate(evaluate_input(problem, scheme), server, connection, as_json=as_json)
