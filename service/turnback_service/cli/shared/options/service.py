"""The options that `serve` and `worker` share."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from turnback_service.address import Address
from turnback_service.cli.shared.options.environment import address_setting, setting
from turnback_service.jobs.settings import WorkerSettings


def amount_setting(name: str, metavar: str, text: str, least: float) -> Any:
    def check(value: float | None) -> float | None:
        # Written so that NaN fails too.
        if value is not None and not least <= value <= 1e9:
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


WorkerTimeout = Annotated[
    float,
    amount_setting("worker-timeout", "SECONDS", "Lose this worker's jobs after this silence.", 1),
]


OverrunGrace = Annotated[
    float,
    amount_setting("overrun-grace", "SECONDS", "Kill a solver this long past its time limit.", 1),
]


SolverMemory = Annotated[
    int, amount_setting("solver-memory-mb", "MB", "Kill a solver that uses more; 0 is no limit.", 0)
]


@dataclass(frozen=True)
class WorkerFlags:
    worker_timeout: WorkerTimeout = WorkerSettings.timeout_seconds
    overrun_grace: OverrunGrace = WorkerSettings.overrun_grace_seconds
    solver_memory_mb: SolverMemory = WorkerSettings.solver_memory_mb

    def settings(self, slots: int, retention_days: float | None = None) -> WorkerSettings:
        return WorkerSettings(
            slots,
            retention_days,
            self.worker_timeout,
            self.overrun_grace,
            self.solver_memory_mb,
        )
