"""What the API does with jobs. The database is reached on threads, never on the event loop."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

import structlog

from turnback.v1 import service_pb2 as pb
from turnback.v1.job_pb2 import JOB_STATE_CANCELLED, JOB_STATE_RUNNING, Job, JobFilter
from turnback.v1.solve_pb2 import Result
from turnback_service.jobs import errors, resuming
from turnback_service.jobs.evaluator import Evaluator
from turnback_service.jobs.records import Snapshot
from turnback_service.jobs.settings import Admission
from turnback_service.jobs.store import Store
from turnback_service.jobs.watching import JobWatcher
from turnback_service.telemetry import callers, metrics

_DATABASE_THREADS = 4
_DATABASE_TIMEOUT_SECONDS = 10
# A worker that has not ended a cancelled job by then is taken to be stuck or dead.
_CANCEL_TIMEOUT_SECONDS = 0.6
# A plan must first build and price the timetables of its alternatives.
_PLAN_CANCEL_TIMEOUT_SECONDS = 5

T = TypeVar("T")
log = structlog.get_logger()


class JobManager:
    def __init__(
        self, store: Store, evaluator: Evaluator, limits: Admission, on_submit: Callable[[], None]
    ) -> None:
        self._store, self._evaluator, self._limits = store, evaluator, limits
        self._on_submit = on_submit
        # Apart, so that writers who wait for a lock hold up no reader.
        self._readers = ThreadPoolExecutor(_DATABASE_THREADS, "reader")
        self._writers = ThreadPoolExecutor(_DATABASE_THREADS, "writer")
        self.watcher = JobWatcher(lambda known: self._read(lambda: store.changed(known)))

    async def submit(self, caller: str, request: pb.SolveRequest) -> Job:
        job, new = await self._write(lambda: self._store.submit(caller, request, self._limits))
        if new:
            log.info("job submitted", job_id=job.id, stations=len(request.problem.line.stations))
            metrics.JOBS_SUBMITTED.inc()
            callers.JOBS_SUBMITTED.labels(callers.label(caller)).inc()
            self._on_submit()
        return job

    async def get(self, caller: str, job_id: str, **parts: bool) -> Snapshot:
        return await self._read(lambda: self._store.get(caller, job_id, **parts))

    async def page(
        self, caller: str, wanted: JobFilter, size: int, before: int | None
    ) -> tuple[list[Job], int | None]:
        return await self._read(lambda: self._store.page(caller, wanted, size, before))

    async def cancel(self, caller: str, job_id: str) -> Job:
        await self._write(lambda: self._store.request_cancel(caller, job_id))
        # A caller who leaves now must not leave the job half cancelled.
        return await asyncio.shield(self._finish_cancelling(caller, job_id))

    async def delete(self, caller: str, job_id: str) -> None:
        await self._write(lambda: self._store.delete(caller, job_id))

    async def _finish_cancelling(self, caller: str, job_id: str) -> Job:
        await self._await_worker(await self.get(caller, job_id), _CANCEL_TIMEOUT_SECONDS)
        latest = await self.get(caller, job_id, request=True, checkpoint=True)
        if not latest.ended and resuming.is_plan(latest.job):
            await self._await_worker(latest, _PLAN_CANCEL_TIMEOUT_SECONDS)
            latest = await self.get(caller, job_id, request=True, checkpoint=True)
        if not latest.ended:
            await self._end_without_worker(latest.job)
        return (await self.get(caller, job_id)).job

    async def _await_worker(self, latest: Snapshot, seconds: float) -> None:
        if latest.job.state == JOB_STATE_RUNNING:
            with suppress(TimeoutError, errors.JobFailedError):
                async with asyncio.timeout(seconds):
                    async for _ in self.watcher.events(latest, 0):
                        pass

    async def _best_so_far(self, job: Job) -> Result:
        if resuming.is_plan(job) or not job.progress.HasField("scheme"):
            return resuming.cancelled_result(job, None)
        query = pb.EvaluateSchemeRequest(problem=job.problem, scheme=job.progress.scheme)
        return resuming.cancelled_result(job, await self._evaluator.answer(query))

    async def _end_without_worker(self, job: Job) -> None:
        result = await self._best_so_far(job)
        if await self._write(lambda: self._store.end(job.id, result)):
            metrics.count_ending(JOB_STATE_CANCELLED, job.options, result if job.attempts else None)
            log.info("job cancelled without a worker")

    async def _read(self, action: Callable[[], T]) -> T:
        return await _run_in(self._readers, action)

    async def _write(self, action: Callable[[], T]) -> T:
        return await _run_in(self._writers, action)


async def _run_in(threads: ThreadPoolExecutor, action: Callable[[], T]) -> T:
    try:
        async with asyncio.timeout(_DATABASE_TIMEOUT_SECONDS):
            return await asyncio.wrap_future(threads.submit(action))
    except TimeoutError as error:
        raise errors.DatabaseDownError from error
