"""The commands that act on a service's jobs. Each imports its work when run."""

from enum import StrEnum, auto
from typing import Annotated

from typer import Argument, BadParameter, Option

from turnback_service.address import DEFAULT_ADDRESS
from turnback_service.cli.connection_options import Access, Server
from turnback_service.cli.exits import plain_failures
from turnback_service.cli.options import (
    AsJson,
    OutputFile,
    ProblemFile,
    ReportFlags,
    Runnable,
    SolveFlags,
)


class State(StrEnum):
    QUEUED = auto()
    RUNNING = auto()
    SUCCEEDED = auto()
    CANCELLED = auto()
    FAILED = auto()


def _text(value: str) -> str:
    try:
        value.encode()
    except UnicodeError as error:
        raise BadParameter(f"{value!a} is not UTF-8") from error
    return value


def _labels(pairs: list[str] | None) -> dict[str, str]:
    labels: dict[str, str] = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not (key and equals):
            raise BadParameter(f"{pair!a} is not KEY=VALUE", param_hint="--label")
        if key in labels:
            raise BadParameter(f"{key!a} is given more than once", param_hint="--label")
        labels[key] = value
    return labels


JobId = Annotated[str, Argument(metavar="JOB_ID", parser=_text, help="As `submit` printed it.")]


def submit(
    *,
    problem: ProblemFile,
    flags: SolveFlags,
    runnable: Runnable = False,
    request_id: Annotated[
        str | None, Option(metavar="ID", parser=_text, help="The same id gives the same job.")
    ] = None,
    priority: Annotated[
        int, Option(metavar="N", min=-1000, max=1000, help="Higher ones start first.")
    ] = 0,
    label: Annotated[
        list[str] | None, Option(metavar="KEY=VALUE", parser=_text, help="Tag the job. Repeatable.")
    ] = None,
    server: Server = DEFAULT_ADDRESS,
    access: Access,
) -> None:
    """Queue a solve on a service, and print the job's id."""
    labels = _labels(label)
    with plain_failures():
        from turnback_service.cli.inputs import solve_input
        from turnback_service.cli.output import print_text
        from turnback_service.cli.remote import connected

        values = {**flags.numbers, "runnable": runnable}
        given = solve_input(problem, flags.start, flags.names, values, None).request
        with connected(server, access) as client:
            job = client.submit(
                given.problem,
                given.options,
                request_id=request_id,
                priority=priority,
                labels=labels,
            )
        print_text(f"{job.id}\n")


def watch(
    *,
    job_id: JobId,
    as_json: AsJson = False,
    output: OutputFile = None,
    reports: ReportFlags,
    server: Server = DEFAULT_ADDRESS,
    access: Access,
) -> None:
    """Follow a job and print its result. Ctrl-C leaves it running."""
    with plain_failures():
        from turnback_service.cli.jobs import run_watch
        from turnback_service.cli.remote import connected

        with connected(server, access) as client:
            run_watch(client, job_id, as_json=as_json, output=output, reports=reports)


def jobs(
    *,
    state: Annotated[list[State] | None, Option(help="Only in this state. Repeatable.")] = None,
    label: Annotated[
        list[str] | None,
        Option(metavar="KEY=VALUE", parser=_text, help="Only with this label. Repeatable."),
    ] = None,
    limit: Annotated[int, Option(metavar="N", min=1, max=10**6, help="The most to list.")] = 50,
    as_json: AsJson = False,
    server: Server = DEFAULT_ADDRESS,
    access: Access,
) -> None:
    """List your jobs, newest first."""
    labels = _labels(label)
    with plain_failures():
        from turnback_service.cli.jobs import run_jobs
        from turnback_service.cli.remote import connected

        with connected(server, access) as client:
            run_jobs(client, state or (), labels, limit=limit, as_json=as_json)


def cancel(*, job_id: JobId, server: Server = DEFAULT_ADDRESS, access: Access) -> None:
    """End a job early, keeping its best scheme so far."""
    with plain_failures():
        from turnback_service.cli.jobs import run_cancel
        from turnback_service.cli.remote import connected

        with connected(server, access) as client:
            run_cancel(client, job_id)


def delete(*, job_id: JobId, server: Server = DEFAULT_ADDRESS, access: Access) -> None:
    """Forget a job that has ended, and its result."""
    with plain_failures():
        from turnback_service.cli.remote import connected

        with connected(server, access) as client:
            client.delete(job_id)
