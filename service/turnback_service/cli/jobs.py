"""`turnback watch`, `jobs` and `cancel`."""

import sys
from collections.abc import Iterable, Mapping
from itertools import islice
from pathlib import Path

from rich.console import Console

from turnback.v1.job_pb2 import JobState
from turnback.v1.service_pb2 import ListJobsResponse
from turnback_service.cli.exits import CommandError, ExitCode
from turnback_service.cli.options import ReportFlags
from turnback_service.cli.output import print_json, print_text, unwritable
from turnback_service.cli.remote import followed
from turnback_service.cli.report_files import check_reports
from turnback_service.cli.results import deliver
from turnback_service.client import Client
from turnback_service.report.jobs import cancellation, job_table
from turnback_service.report.progress import progress_display


def run_watch(
    client: Client, job_id: str, *, as_json: bool, output: Path | None, reports: ReportFlags
) -> None:
    if output and (complaint := unwritable(output)):
        raise CommandError(ExitCode.BAD_INPUT, f"--output: {complaint}")
    check_reports(reports, [], output)
    needs_problem = not as_json or reports != ReportFlags()
    try:
        problem = client.get(job_id, include_problem=needs_problem).problem
        with progress_display(Console(stderr=True)) as show:
            result = followed(client, job_id, show)
    except KeyboardInterrupt:
        farewell = f"The job goes on. To end it: turnback cancel {job_id}"
        raise CommandError(ExitCode.INTERRUPTED, farewell) from None
    deliver(problem, result, as_json=as_json, output=output, reports=reports)


def run_jobs(
    client: Client, states: Iterable[str], labels: Mapping[str, str], *, limit: int, as_json: bool
) -> None:
    wanted = [JobState.Value(f"JOB_STATE_{state.upper()}") for state in states]
    # One more than the limit tells whether any are left out.
    found = client.list(states=wanted, labels=labels, page_size=limit + 1)
    jobs = list(islice(found, limit))
    if as_json:
        print_json(ListJobsResponse(jobs=jobs))
    elif jobs:
        print_text(job_table(jobs, sys.stdout.encoding))
    else:
        print("No jobs.", file=sys.stderr)
    if next(found, None):
        print("There are more; raise --limit to see them.", file=sys.stderr)


def run_cancel(client: Client, job_id: str) -> None:
    print_text(f"{cancellation(client.cancel(job_id))}\n")
