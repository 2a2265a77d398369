"""Jobs kept in the server's memory. They end with it."""

import asyncio
import uuid
from collections.abc import AsyncIterator
from concurrent.futures import Future
from dataclasses import dataclass
from threading import Event

import structlog

from turnback.v1.service_pb2 import SolveRequest, SolveResponse
from turnback.v1.solve_pb2 import Progress, Result, SolveStatus, StopReason
from turnback_service.jobs.feed import Feed
from turnback_service.jobs.interface import QueueFullError, ShuttingDownError, UnknownJobError
from turnback_service.jobs.solver_pool import SolverPool
from turnback_service.messages.answers import never_started

MAX_QUEUED_JOBS = 64
MAX_ENDED_JOBS = 256

log = structlog.get_logger()


@dataclass(frozen=True)
class _Run:
    request: SolveRequest
    stop: Event
    future: Future[Result]

    def cancel(self) -> None:
        self.stop.set()
        self.future.cancel()  # Takes effect only while it is queued.


class MemoryJobs:
    """Implements `Jobs`. Use it from the event loop's thread."""

    def __init__(self, workers: int) -> None:
        self._pool = SolverPool(size=workers, warm=workers)
        self._most_runs = workers + MAX_QUEUED_JOBS
        self._feeds: dict[str, Feed] = {}
        self._runs: dict[str, _Run] = {}
        self._draining = False

    async def submit(self, request: SolveRequest) -> str:
        if self._draining:
            raise ShuttingDownError
        if len(self._runs) >= self._most_runs:
            raise QueueFullError
        job_id, stop, loop = str(uuid.uuid4()), Event(), asyncio.get_running_loop()
        feed = self._feeds[job_id] = Feed(job_id)

        def report(progress: Progress) -> None:
            loop.call_soon_threadsafe(feed.report, progress)

        with structlog.contextvars.bound_contextvars(job_id=job_id):
            log.info("job submitted", stations=len(request.problem.line.stations))
            future = self._pool.submit(lambda process: process.solve(request, report, stop))
        self._runs[job_id] = _Run(request, stop, future)
        future.add_done_callback(lambda _: loop.call_soon_threadsafe(self._end, job_id, future))
        return job_id

    def watch(self, job_id: str) -> AsyncIterator[SolveResponse]:
        if job_id not in self._feeds:
            raise UnknownJobError
        return self._feeds[job_id].watch()

    async def cancel(self, job_id: str) -> None:
        if job_id not in self._feeds:
            raise UnknownJobError
        if run := self._runs.get(job_id):
            run.cancel()

    def drain(self) -> None:
        """Refuses new jobs and cancels the rest, so that watchers get their best schemes."""
        self._draining = True
        for run in self._runs.values():
            run.cancel()

    def close(self) -> None:
        self._pool.close()

    def _end(self, job_id: str, future: Future[Result]) -> None:
        request = self._runs.pop(job_id).request
        if future.cancelled():
            outcome: Result | BaseException = never_started(request)
        else:
            outcome = future.exception() or future.result()
        _log_end(job_id, outcome)
        # Moved to the back, so that jobs are forgotten in the order that they ended.
        feed = self._feeds[job_id] = self._feeds.pop(job_id)
        feed.end(outcome)
        if len(self._feeds) - len(self._runs) > MAX_ENDED_JOBS:
            del self._feeds[next(id_ for id_ in self._feeds if id_ not in self._runs)]


def _log_end(job_id: str, outcome: Result | BaseException) -> None:
    if isinstance(outcome, BaseException):
        log.error("job failed", job_id=job_id, reason=repr(outcome))
        return
    log.info(
        "job ended",
        job_id=job_id,
        status=SolveStatus.Name(outcome.status),
        stop_reason=StopReason.Name(outcome.stop_reason),
        elapsed_seconds=round(outcome.elapsed_seconds, 3),
    )
