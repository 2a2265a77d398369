"""The work of `turnback watch`."""

from rich.console import Console

from turnback.v1.job_pb2 import Job
from turnback_service.cli.shared.exits import CommandError, ExitCode
from turnback_service.cli.shared.options.planning import ResultFlags
from turnback_service.cli.shared.output import print_json, save_json
from turnback_service.cli.shared.remote import failed_job
from turnback_service.cli.shared.results import output_result
from turnback_service.client import Client, ServiceError
from turnback_service.library.remote import follow_job
from turnback_service.report.progress import progress_display


def run_watch(client: Client, job_id: str, outputs: ResultFlags) -> None:
    needs_problem = not outputs.as_json or bool(outputs.report or outputs.tables)
    try:
        problem = client.get(job_id, include_problem=needs_problem).problem
        with progress_display(Console(stderr=True)) as show:
            result = follow_job(client, job_id, show)
    except KeyboardInterrupt:
        message = f"The job goes on. To end it: turnback cancel {job_id}"
        raise CommandError(ExitCode.INTERRUPTED, message) from None
    except ServiceError as error:
        if job := failed_job(client, error):
            _output_best(job, outputs)
        raise
    output_result(problem, result, outputs)


def _output_best(job: Job, outputs: ResultFlags) -> None:
    """A failed job has no result, but it keeps its best plan, or a scheme to start from."""
    best = job.best_so_far if job.HasField("best_so_far") else job.progress.scheme
    if outputs.as_json:
        print_json(best)
    if outputs.output:
        save_json(best, outputs.output)
