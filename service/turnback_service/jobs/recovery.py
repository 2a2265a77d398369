"""Keeps a worker's name on the register, and requeues the jobs of those that drop off it."""

import math
import time

import structlog

from turnback_service.jobs import queue, worker_registry
from turnback_service.jobs.database import Database
from turnback_service.jobs.settings import WorkerSettings
from turnback_service.telemetry import metrics

_HEARTBEATS_PER_TIMEOUT = 8
_LONGEST_SECONDS_BETWEEN_HEARTBEATS = 2
# Enough for another worker to give up a connection that it began in an outage, and make a new one.
_LONGEST_GRACE_SECONDS = 4

log = structlog.get_logger()


class Recovery:
    """Every worker repeats each of these. They block, and may raise `DatabaseDownError`."""

    def __init__(self, database: Database, worker_id: str, settings: WorkerSettings) -> None:
        self._database, self._id, self._settings = database, worker_id, settings
        self.heartbeat_seconds = min(
            settings.timeout_seconds / _HEARTBEATS_PER_TIMEOUT, _LONGEST_SECONDS_BETWEEN_HEARTBEATS
        )
        self._heard_at = math.inf
        self._no_requeue_before = 0.0

    def heartbeat(self) -> None:
        slots, timeout = self._settings.slots, self._settings.timeout_seconds
        worker_registry.heartbeat(self._database, self._id, slots, timeout)
        if self._has_missed_heartbeats():
            # After an outage every worker looks dead, until it too has been able to write again.
            self._no_requeue_before = time.monotonic() + min(timeout / 2, _LONGEST_GRACE_SECONDS)
        self._heard_at = time.monotonic()

    def requeue_lost(self) -> None:
        if self._has_missed_heartbeats() or time.monotonic() < self._no_requeue_before:
            return
        for job_id in queue.requeue_lost(self._database):
            log.warning("worker lost; job queued again", job_id=job_id)
            metrics.RECOVERIES.labels("worker_lost").inc()

    def _has_missed_heartbeats(self) -> bool:
        return time.monotonic() - self._heard_at > 3 * self.heartbeat_seconds
