"""What an operator can set about jobs, with the defaults."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Admission:
    """What the API lets in."""

    max_queued: int = 5000
    max_queued_per_caller: int = 1000
    max_time_limit_seconds: float = 3600
    max_streams: int = 1000
    # With 0, only `max_streams` and the caller's share of it hold.
    max_streams_per_caller: int = 0
    max_evaluation_seconds: float = 300
    # Stations times trips. The chart's default memory has room for this many.
    max_day_size: int = 150_000
    # How long its jobs are kept after they end. 0 is for ever.
    retention_days: float = 30


@dataclass(frozen=True)
class WorkerSettings:
    slots: int = 1
    # If set, it deletes no job sooner, whatever the job's server was told.
    retention_days: float | None = None
    timeout_seconds: float = 15
    overrun_grace_seconds: float = 30
    solver_memory_mb: int = 0
