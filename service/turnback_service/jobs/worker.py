"""A worker: it runs jobs, takes its part in recovery, and deletes old jobs."""

import threading
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import structlog

from turnback.v1.job_pb2 import JOB_STATE_FAILED
from turnback.v1.solve_pb2 import SolveOptions
from turnback_service.jobs import queue, worker_registry
from turnback_service.jobs.attempt import Attempt, retry_through_outage
from turnback_service.jobs.database import Database
from turnback_service.jobs.errors import DatabaseDownError
from turnback_service.jobs.lease import Lease
from turnback_service.jobs.recovery import Recovery
from turnback_service.jobs.settings import WorkerSettings
from turnback_service.jobs.solver_pool import SolverPool
from turnback_service.jobs.store import Store
from turnback_service.telemetry import callers, metrics

_POLL_SECONDS, _RETRY_SECONDS, _CHORE_SECONDS = 0.1, 0.5, 2
_HAND_OVER_SECONDS = 5
_OWN_FAULT = "the worker met an error, which it has logged"

log = structlog.get_logger()


class Worker:
    def __init__(
        self, database: Database, settings: WorkerSettings, *, only_when_warm: bool
    ) -> None:
        self.id, self._only_when_warm = str(uuid.uuid4()), only_when_warm
        self._database, self._settings = database, settings
        self.solvers = SolverPool(settings, size=settings.slots, warm=settings.slots)
        self._stopping, self._look_now = threading.Event(), threading.Event()
        # The job of each attempt's thread. One that was taken from us may come back meanwhile.
        self._in_hand: dict[threading.Thread, str] = {}
        self._dispatcher = threading.Thread(target=self._dispatch, daemon=True)
        # Called on a job's thread, when an attempt is over.
        self.on_attempt_end: Callable[[], object] = lambda: None

    def start(self) -> None:
        """Needs a prepared database. May be tried again if it fails."""
        recovery = Recovery(self._database, self.id, self._settings)
        recovery.heartbeat()
        log.info("worker started", worker_id=self.id, slots=self._settings.slots)
        self._dispatcher.start()
        self._repeat(recovery.heartbeat, recovery.heartbeat_seconds)
        self._repeat(recovery.requeue_lost, min(recovery.heartbeat_seconds, 1))
        self._repeat(self._delete_expired, _CHORE_SECONDS)
        self._repeat(lambda: worker_registry.forget_expired(self._database), 60)

    def look_for_work(self) -> None:
        """Spares a job the wait for the next poll."""
        self._look_now.set()

    def stop(self) -> None:
        """Hands its jobs over. If the database is down, they are requeued once it is back."""
        self._stopping.set()
        if self._dispatcher.is_alive():
            self._dispatcher.join(_HAND_OVER_SECONDS)
        self.solvers.close()

    def _dispatch(self) -> None:
        """Only this thread claims jobs, so it knows which of ours nobody is working on."""
        review_at = 0.0
        while not self._stopping.is_set():
            self._look_now.clear()
            with _surviving_errors():
                if time.monotonic() >= review_at:
                    self._requeue_stranded()
                    review_at = time.monotonic() + _CHORE_SECONDS
                while self._has_room() and (lease := queue.claim_next(self._database, self.id)):
                    thread = threading.Thread(target=self._work_on, args=[lease], daemon=True)
                    self._in_hand[thread] = lease.row.id
                    thread.start()
            self._look_now.wait(_POLL_SECONDS)
        for thread in list(self._in_hand):
            thread.join()
        retry_through_outage(self._requeue_stranded)
        retry_through_outage(lambda: worker_registry.deregister(self._database, self.id))

    def _has_room(self) -> bool:
        closed = self._stopping.is_set() or (self._only_when_warm and not self.solvers.is_warm)
        return not closed and len(self._in_hand) < self._settings.slots

    def _work_on(self, lease: Lease) -> None:
        started, row = time.monotonic(), lease.row
        structlog.contextvars.bind_contextvars(job_id=row.id, request_id=row.request_id)
        try:
            if job := retry_through_outage(lease.job):
                Attempt(lease, job, self.solvers, self._stopping).run()
        except Exception:
            # Such as a stored job that cannot be read, which would be queued again for ever.
            if not self._stopping.is_set():
                log.exception("job failed")
                if retry_through_outage(lambda: lease.end(_OWN_FAULT)):
                    metrics.count_ending(JOB_STATE_FAILED, SolveOptions(), None)
        finally:
            del self._in_hand[threading.current_thread()]
        callers.WORKER_SECONDS.labels(callers.label(row.caller)).inc(time.monotonic() - started)
        self.look_for_work()
        self.on_attempt_end()

    def _requeue_stranded(self) -> None:
        for job_id in queue.requeue_stranded(self._database, self.id, list(self._in_hand.values())):
            log.warning("stranded job queued again", job_id=job_id)
            metrics.RECOVERIES.labels("stranded").inc()

    def _delete_expired(self) -> None:
        while job_ids := Store(self._database).delete_expired(self._settings.retention_days):
            log.info("old jobs deleted", job_ids=job_ids)

    def _repeat(self, chore: Callable[[], None], seconds: float) -> None:
        def run() -> None:
            pause = seconds
            while not self._stopping.wait(pause):
                pause = min(seconds, _RETRY_SECONDS)
                with _surviving_errors():
                    chore()
                    pause = seconds

        threading.Thread(target=run, daemon=True).start()


@contextmanager
def _surviving_errors() -> Iterator[None]:
    try:
        yield
    except DatabaseDownError:
        pass  # The monitor logs an outage, once.
    except Exception:
        log.exception("a worker's chore failed")
