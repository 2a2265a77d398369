"""`turnback submit`."""

from typing import Annotated

from typer import Option

from turnback_service.address import DEFAULT_ADDRESS
from turnback_service.cli.shared.exits import exit_on_error
from turnback_service.cli.shared.options.connection import ConnectionFlags, Server
from turnback_service.cli.shared.options.jobs import parse_labels, utf8_text
from turnback_service.cli.shared.options.planning import (
    ProblemFile,
    Runnable,
    SolveFlags,
    TodayFile,
    WhatIfs,
    WholeDay,
)


def submit(
    *,
    problem: ProblemFile,
    flags: SolveFlags,
    runnable: Runnable = False,
    plan: Annotated[
        bool, Option("--plan", help="Queue a plan. --day, --today and --what-if imply it.")
    ] = False,
    day: WholeDay = False,
    today: TodayFile = None,
    what_if: WhatIfs = None,
    request_id: Annotated[
        str | None, Option(metavar="ID", parser=utf8_text, help="The same id gives the same job.")
    ] = None,
    priority: Annotated[
        int, Option(metavar="N", min=-1000, max=1000, help="Of your jobs, higher ones start first.")
    ] = 0,
    label: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", parser=utf8_text, help="Tag the job. Repeatable."),
    ] = None,
    server: Server = DEFAULT_ADDRESS,
    connection: ConnectionFlags,
) -> None:
    """Queue a solve or a plan on a service, and print the job's id."""
    labels = parse_labels(label)
    with exit_on_error():
        from turnback_service.cli.shared.inputs import solve_input
        from turnback_service.cli.shared.output import print_text
        from turnback_service.cli.shared.remote import connected
        from turnback_service.cli.shared.study_inputs import DayInput, PlanInput

        values = {**flags.numbers, "runnable": runnable}
        hour = PlanInput(today, what_if or ()) if plan or what_if or today is not None else None
        study = DayInput(today, what_if or ()) if day else hour
        given = solve_input(problem, flags.start, flags.names, values, study).request
        with connected(server, connection) as client:
            job = client.submit(
                given.problem,
                given.options,
                request_id=request_id,
                priority=priority,
                labels=labels,
            )
        print_text(f"{job.id}\n")
