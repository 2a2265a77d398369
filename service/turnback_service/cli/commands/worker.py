"""`turnback worker`."""

from typing import Annotated

from turnback_service.cli.shared.exits import exit_on_error
from turnback_service.cli.shared.options.environment import setting
from turnback_service.cli.shared.options.service import (
    Database,
    MetricsListen,
    WorkerFlags,
    amount_setting,
)


def worker(
    *,
    database: Database = None,
    metrics_listen: MetricsListen = None,
    workers: Annotated[int, setting("workers", "N", "Solves to run at once.", min=1, max=256)] = 1,
    retention_days: Annotated[
        float | None,
        amount_setting(
            "retention-days", "DAYS", "Keep jobs at least so long, whatever serve was told.", 0
        ),
    ] = None,
    flags: WorkerFlags,
) -> None:
    """Solve the jobs in a database, without answering calls."""
    with exit_on_error():
        from turnback_service.cli.shared.serving import run_service

        run_service(database, metrics_listen, None, flags.settings(workers, retention_days))
