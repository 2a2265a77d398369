"""`serve` and `worker`, and their settings. Each imports its work when run."""

from pathlib import Path
from typing import Annotated, Any

import typer

from turnback_service.address import DEFAULT_ADDRESS, Address
from turnback_service.cli.exits import plain_failures
from turnback_service.cli.flags import address_setting, setting
from turnback_service.jobs.settings import Admission, WorkerSettings


def _file(name: str, text: str) -> Any:
    return setting(name, "FILE", text, exists=True, dir_okay=False)


def _amount(name: str, metavar: str, text: str, least: float) -> Any:
    def check(value: float) -> float:
        # Written so that NaN fails too.
        if not least <= value <= 1e9:
            raise typer.BadParameter(f"must be from {least} to 1,000,000,000, but is {value}")
        return value

    return setting(name, metavar, text, callback=check)


Database = Annotated[
    str | None,
    setting(
        "database", "URL", "postgresql://... or sqlite:///FILE. [default: in your data folder]"
    ),
]
MetricsListen = Annotated[
    Address | None,
    address_setting("metrics-listen", "Serve /metrics, /livez and /readyz over HTTP."),
]
RetentionDays = Annotated[
    float, _amount("retention-days", "DAYS", "Delete jobs this long after they end; 0 never.", 0)
]
WorkerTimeout = Annotated[
    float, _amount("worker-timeout", "SECONDS", "Lose this worker's jobs after this silence.", 1)
]
OverrunGrace = Annotated[
    float, _amount("overrun-grace", "SECONDS", "Kill a solver this long past its time limit.", 1)
]
SolverMemory = Annotated[
    int, _amount("solver-memory-mb", "MB", "Kill a solver that uses more; 0 is no limit.", 0)
]


def serve(
    listen: Annotated[
        Address, address_setting("listen", "Where to listen. Port 0 takes a free one.")
    ] = DEFAULT_ADDRESS,
    metrics_listen: MetricsListen = None,
    database: Database = None,
    workers: Annotated[
        int,
        setting("workers", "N", "Solves to run at once; 0 only answers calls.", min=0, max=256),
    ] = 1,
    tokens_file: Annotated[
        Path | None, _file("tokens-file", "Require a bearer token. Each line is CALLER:TOKEN.")
    ] = None,
    tls_cert: Annotated[Path | None, _file("tls-cert", "Serve TLS with this PEM chain.")] = None,
    tls_key: Annotated[Path | None, _file("tls-key", "Its private key.")] = None,
    tls_client_ca: Annotated[
        Path | None, _file("tls-client-ca", "Require client certificates signed by this CA.")
    ] = None,
    allow_unauthenticated: Annotated[
        bool,
        setting("allow-unauthenticated", None, "Listen beyond loopback without authentication."),
    ] = False,
    max_queued: Annotated[
        int, _amount("max-queued", "N", "The most jobs waiting.", 1)
    ] = Admission.max_queued,
    max_queued_per_caller: Annotated[
        int, _amount("max-queued-per-caller", "N", "The most jobs waiting for one caller.", 1)
    ] = Admission.max_queued_per_caller,
    max_time_limit: Annotated[
        float, _amount("max-time-limit", "SECONDS", "The longest time limit of a job.", 0.001)
    ] = Admission.max_time_limit_seconds,
    max_streams: Annotated[
        int, _amount("max-streams", "N", "The most open streams.", 1)
    ] = Admission.max_streams,
    max_message_mb: Annotated[
        int, setting("max-message-mb", "MIB", "The largest request.", min=1, max=16)
    ] = 16,
    retention_days: RetentionDays = WorkerSettings.retention_days,
    worker_timeout: WorkerTimeout = WorkerSettings.timeout_seconds,
    overrun_grace: OverrunGrace = WorkerSettings.overrun_grace_seconds,
    solver_memory_mb: SolverMemory = WorkerSettings.solver_memory_mb,
) -> None:
    """Run the gRPC service."""
    with plain_failures():
        from turnback_service.api.security import SecurityFiles
        from turnback_service.api.server import ApiSettings
        from turnback_service.cli.serve import run_service

        api = ApiSettings(
            listen,
            SecurityFiles(tokens_file, tls_cert, tls_key, tls_client_ca, allow_unauthenticated),
            Admission(max_queued, max_queued_per_caller, max_time_limit, max_streams),
            max_message_mb * 2**20,
        )
        work = WorkerSettings(
            workers, retention_days, worker_timeout, overrun_grace, solver_memory_mb
        )
        run_service(database, metrics_listen, api, work)


def worker(
    database: Database = None,
    metrics_listen: MetricsListen = None,
    workers: Annotated[int, setting("workers", "N", "Solves to run at once.", min=1, max=256)] = 1,
    retention_days: RetentionDays = WorkerSettings.retention_days,
    worker_timeout: WorkerTimeout = WorkerSettings.timeout_seconds,
    overrun_grace: OverrunGrace = WorkerSettings.overrun_grace_seconds,
    solver_memory_mb: SolverMemory = WorkerSettings.solver_memory_mb,
) -> None:
    """Solve the jobs in a database, without answering calls."""
    with plain_failures():
        from turnback_service.cli.serve import run_service

        work = WorkerSettings(
            workers, retention_days, worker_timeout, overrun_grace, solver_memory_mb
        )
        run_service(database, metrics_listen, None, work)
