"""`turnback plan`."""

from typing import Annotated

from typer import Option

from turnback_service.cli.shared.exits import exit_on_error
from turnback_service.cli.shared.options.connection import ConnectionFlags, OptionalServer
from turnback_service.cli.shared.options.planning import (
    ProblemFile,
    ResultFlags,
    Seed,
    StartFile,
    Threads,
    TimeLimit,
    TodayFile,
    WhatIfs,
    WholeDay,
    WorkLimit,
)


def plan(
    *,
    problem: ProblemFile,
    day: WholeDay = False,
    today: TodayFile = None,
    what_if: WhatIfs = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Change the problem first. Repeatable."),
    ] = None,
    time_limit: TimeLimit = None,
    work_limit: WorkLimit = None,
    seed: Seed = None,
    threads: Threads = None,
    start: StartFile = None,
    outputs: ResultFlags,
    server: OptionalServer = None,
    connection: ConnectionFlags,
) -> None:
    """Choose routes, stops and frequencies with a timetable, for an hour or a day.

    It gives the best service found of each kind, from all-stop to expresses, and recommends one.
    Ctrl-C prints the best so far.
    """
    with exit_on_error():
        from turnback_service.cli.shared.inputs import solve_input
        from turnback_service.cli.shared.solving import run_solve
        from turnback_service.cli.shared.study_inputs import DayInput, PlanInput

        numbers = {
            "time_limit_seconds": time_limit,
            "work_limit": work_limit,
            "seed": seed,
            "threads": threads,
        }
        study = (DayInput if day else PlanInput)(today, what_if or ())
        given = solve_input(problem, start, {}, numbers, study, ";".join(settings or ()))
        run_solve(given, server, connection, outputs)
