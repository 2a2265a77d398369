"""One attempt at a job: a solver works on one thread, and this one keeps the database in step."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import TypeVar

import structlog

from turnback.v1.job_pb2 import Job
from turnback.v1.solve_pb2 import Result, SolveStatus, StopReason
from turnback_service.jobs import resuming
from turnback_service.jobs.database import cause_of
from turnback_service.jobs.errors import DatabaseDownError, SolverFailedError
from turnback_service.jobs.ipc import Report
from turnback_service.jobs.lease import Instruction, Lease
from turnback_service.jobs.solver_pool import SolverPool
from turnback_service.telemetry import metrics

MOST_CRASHES = 3
MOST_LOST_WORKERS = 6
_CHECK_SECONDS = 0.1
_LEAST_SECONDS_BETWEEN_REPORTS = 0.05
_RETRY_SECONDS = 0.5

T = TypeVar("T")
log = structlog.get_logger()


def retry_through_outage(action: Callable[[], T]) -> T:
    """Repeats it until the database is back."""
    logged = False
    while True:
        try:
            return action()
        except DatabaseDownError as error:
            # The monitor sees an outage, but not an error that only this job meets.
            if not logged:
                log.warning("job waits for the database", cause=cause_of(error))
            logged = True
        time.sleep(_RETRY_SECONDS)


def _is_done_within(solving: Future[Result], seconds: float) -> bool:
    with suppress(TimeoutError):
        solving.exception(seconds)
    return solving.done()


class Attempt:
    def __init__(
        self, lease: Lease, job: Job, solvers: SolverPool, stopping: threading.Event
    ) -> None:
        self._lease, self._job, self._solvers, self._stopping = lease, job, solvers, stopping
        self._method = metrics.method_label(job.options)
        self._stop, self._updated = threading.Event(), threading.Event()
        self._lock = threading.Lock()
        # Only the latest is kept, so a slow database costs the solver nothing.
        self._unsaved: Report | None = None
        self._has_scheme = job.progress.HasField("scheme")

    def run(self) -> None:
        """Returns once the job has ended, or been released, or been lost to another."""
        job, lost_workers = self._job, self._lease.row.lost_workers
        log.info("job started", attempt=job.attempts, lost_workers=lost_workers)
        if job.attempts == 1:
            waited = job.start_time.ToDatetime() - job.create_time.ToDatetime()
            metrics.QUEUE_WAIT.observe(waited.total_seconds())
        if lost_workers >= MOST_LOST_WORKERS:
            self._end(f"{lost_workers} workers in turn were lost while solving it")
            return
        work = resuming.remaining_work(job)
        solving = self._solvers.submit(lambda each: each.solve(work, self._on_report, self._stop))
        solving.add_done_callback(lambda _: self._updated.set())
        try:
            if self._follow(solving):
                self._conclude(solving)
        finally:
            self._stop.set()
            metrics.running_gaps.pop(self, None)

    def _follow(self, solving: Future[Result]) -> bool:
        """Tells whether the solve ended while the job was still this attempt's."""
        while not _is_done_within(solving, _LEAST_SECONDS_BETWEEN_REPORTS):
            self._updated.wait(_CHECK_SECONDS)
            self._updated.clear()
            if solving.done():
                break
            stopping = self._stopping.is_set()
            with suppress(DatabaseDownError):
                instruction = self._save()
                if instruction is Instruction.ABANDON:
                    log.warning("job ended or was taken over elsewhere")
                    return False
                if instruction is Instruction.CANCEL:
                    self._stop.set()
            if stopping and not solving.done():
                retry_through_outage(lambda: self._lease.release(crashed=False))
                metrics.RECOVERIES.labels("handed_over").inc()
                log.info("job handed over")
                return False
        return True

    def _conclude(self, solving: Future[Result]) -> None:
        try:
            result = solving.result()
        except SolverFailedError as error:
            retry_through_outage(self._save)
            if self._lease.row.crashes + 1 >= MOST_CRASHES:
                self._end(f"the solver failed {MOST_CRASHES} times; the last time, {error}")
            else:
                log.warning("solver failed; trying again", reason=str(error))
                metrics.RECOVERIES.labels("solver_failed").inc()
                retry_through_outage(lambda: self._lease.release(crashed=True))
            return
        resuming.continue_result(result, self._job.progress)
        self._end(result)

    def _on_report(self, report: Report) -> None:
        """Runs on the solver's thread."""
        progress = report.progress
        resuming.continue_progress(progress, self._job.progress)
        if progress.HasField("scheme") and not self._has_scheme:
            self._has_scheme = True
            metrics.FIRST_SCHEME.labels(self._method).observe(progress.elapsed_seconds)
        if progress.HasField("gap") and not self._stop.is_set():
            metrics.running_gaps[self] = (self._method, progress.gap)
        with self._lock:
            if older := self._unsaved:
                if older.progress.HasField("scheme") and not progress.HasField("scheme"):
                    progress.scheme.CopyFrom(older.progress.scheme)
                report = Report(progress, report.checkpoint or older.checkpoint)
            self._unsaved = report
        self._updated.set()

    def _save(self) -> Instruction:
        instruction = self._lease.report(report := self._unsaved)
        with self._lock:
            if self._unsaved is report:
                self._unsaved = None
        return instruction

    def _end(self, outcome: Result | str) -> None:
        if (state := retry_through_outage(lambda: self._lease.end(outcome))) is None:
            return
        metrics.count_ending(
            state, self._job.options, None if isinstance(outcome, str) else outcome
        )
        if isinstance(outcome, str):
            log.error("job failed", reason=outcome)
            return
        log.info(
            "job ended",
            status=SolveStatus.Name(outcome.status),
            stop_reason=StopReason.Name(outcome.stop_reason),
            elapsed_seconds=round(outcome.elapsed_seconds, 3),
        )
