"""The client, as the commands use it."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from threading import Event

from turnback.v1.job_pb2 import Job
from turnback.v1.service_pb2 import SolveRequest
from turnback.v1.solve_pb2 import Progress, Result
from turnback_service.address import Address
from turnback_service.cli.shared.exits import CommandError, ExitCode
from turnback_service.cli.shared.options.connection import ConnectionFlags
from turnback_service.cli.shared.remote_errors import command_error
from turnback_service.client import Client, ServiceError, Tls
from turnback_service.library.remote import run_job
from turnback_service.report.jobs import last_scheme


@contextmanager
def connected(server: Address, connection: ConnectionFlags) -> Iterator[Client]:
    with _client(server, connection) as client:
        try:
            yield client
        except ServiceError as error:
            failure = command_error(server, error)
            if job := failed_job(client, error):
                use = "" if job.HasField("best_so_far") else ", for --start"
                advice = f"`turnback watch {job.id} --output FILE` saves it{use}."
                failure.lines += (*last_scheme(job), advice)
            raise failure from error


def failed_job(client: Client, error: ServiceError) -> Job | None:
    """The job that this error says was given up, if it had found a scheme."""
    if error.reason == "JOB_FAILED" and error.job_id:
        with suppress(ServiceError):
            job = client.get(error.job_id, include_problem=True, include_best_so_far=True)
            return job if job.progress.HasField("scheme") else None
    return None


def solve(
    server: Address,
    connection: ConnectionFlags,
    request: SolveRequest,
    on_progress: Callable[[Progress], None],
    stop: Event,
) -> Result:
    with connected(server, connection) as client:
        return run_job(client, request, on_progress, stop)


def _client(server: Address, connection: ConnectionFlags) -> Client:
    try:
        return Client(
            str(server),
            token=token_of(connection),
            tls=tls_of(connection),
            allow_plaintext_token=connection.allow_plaintext_token,
            patience_seconds=connection.patience,
        )
    except OSError as error:
        complaint = f"{error.filename}: cannot be read: {error.strerror}"
        raise CommandError(ExitCode.BAD_INPUT, complaint) from error
    except ValueError as error:
        raise CommandError(ExitCode.BAD_INPUT, str(error)) from error


def tls_of(connection: ConnectionFlags) -> Tls | None:
    tls = Tls(ca=connection.tls_ca, cert=connection.client_cert, key=connection.client_key)
    return tls if connection.tls or tls != Tls() else None


def token_of(connection: ConnectionFlags) -> str | None:
    if connection.token_file:
        return connection.token_file.read_text(encoding="utf-8-sig", errors="replace").strip()
    return os.environ.get("TURNBACK_TOKEN", "").strip() or None
