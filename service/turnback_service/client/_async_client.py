"""The asyncio client. It only does the I/O; every decision is shared with the blocking one."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Callable
from contextlib import aclosing
from typing import Self, TypeVar

import grpc

from turnback.v1 import service_pb2 as pb
from turnback.v1.job_pb2 import Job
from turnback.v1.problem_pb2 import Problem
from turnback.v1.schedule_pb2 import Schedule
from turnback.v1.scheme_pb2 import Scheme
from turnback.v1.service_pb2_grpc import TurnbackServiceStub
from turnback.v1.solve_pb2 import Progress, Result, SolveOptions
from turnback_service.client._base import BaseClient
from turnback_service.client._connection import ChannelOptions, credentials
from turnback_service.client._errors import ServiceError, service_error
from turnback_service.client._requests import (
    Labels,
    States,
    day_options,
    first_page,
    plan_options,
    submission,
)
from turnback_service.client._retries import Retries
from turnback_service.client._watch import Watch

_Request = TypeVar("_Request")
_Response = TypeVar("_Response")


class AsyncClient(BaseClient):
    """`Client` for asyncio. Make it inside the event loop that will use it."""

    def _open(self, options: ChannelOptions) -> None:
        target, tls = self._connection.target, self._connection.tls
        self._channel = (
            grpc.aio.secure_channel(target, credentials(tls), options)
            if tls
            else grpc.aio.insecure_channel(target, options)
        )
        self._stub = TurnbackServiceStub(self._channel)

    async def close(self) -> None:
        """Drops the connection. Jobs go on."""
        await self._channel.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def solve(
        self,
        problem: Problem,
        options: SolveOptions | None = None,
        *,
        request_id: str | None = None,
        priority: int = 0,
        labels: Labels | None = None,
        on_progress: Callable[[Progress], object] | None = None,
    ) -> Result:
        """Submits a job and watches it to its result."""
        job = await self.submit(
            problem, options, request_id=request_id, priority=priority, labels=labels
        )
        async with aclosing(self.watch(job.id)) as events:
            while isinstance(event := await anext(events), Progress):
                if on_progress:
                    on_progress(event)
        return event

    async def plan(
        self,
        problem: Problem,
        options: SolveOptions | None = None,
        *,
        today: Scheme | None = None,
        request_id: str | None = None,
        priority: int = 0,
        labels: Labels | None = None,
        on_progress: Callable[[Progress], object] | None = None,
    ) -> Result:
        """`solve`, for a plan. `today` is the scheme that runs now, to be priced alike."""
        return await self.solve(
            problem,
            plan_options(options, today),
            request_id=request_id,
            priority=priority,
            labels=labels,
            on_progress=on_progress,
        )

    async def plan_day(
        self,
        problem: Problem,
        options: SolveOptions | None = None,
        *,
        today: Schedule | None = None,
        request_id: str | None = None,
        priority: int = 0,
        labels: Labels | None = None,
        on_progress: Callable[[Progress], object] | None = None,
    ) -> Result:
        """`solve`, for the plan of a day. `today` is the trips that run now, to be priced alike."""
        return await self.solve(
            problem,
            day_options(options, today),
            request_id=request_id,
            priority=priority,
            labels=labels,
            on_progress=on_progress,
        )

    async def submit(
        self,
        problem: Problem,
        options: SolveOptions | None = None,
        *,
        request_id: str | None = None,
        priority: int = 0,
        labels: Labels | None = None,
    ) -> Job:
        """Queues a job, once however often the call is retried."""
        request = submission(problem, options, request_id, priority, labels)
        return (await self._call(self._stub.SubmitJob, request)).job

    async def get(
        self, job_id: str, *, include_problem: bool = False, include_best_so_far: bool = False
    ) -> Job:
        """How a job stands, with its result if it has one."""
        request = pb.GetJobRequest(
            job_id=job_id, include_problem=include_problem, include_best_so_far=include_best_so_far
        )
        return (await self._call(self._stub.GetJob, request)).job

    async def list(
        self, *, states: States = (), labels: Labels | None = None, page_size: int = 0
    ) -> AsyncIterator[Job]:
        """Summaries of the caller's jobs, newest first. Pages are fetched as they are needed."""
        request = first_page(states, labels, page_size)
        while True:
            page = await self._call(self._stub.ListJobs, request)
            for job in page.jobs:
                yield job
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    async def watch(
        self, job_id: str, *, after_sequence: int = 0
    ) -> AsyncGenerator[Progress | Result, None]:
        """A job's progress in rising sequence, and last its result."""
        watch = Watch(job_id, after_sequence, Retries(self._retry_limits))
        while True:
            failure = None
            try:
                async with aclosing(self._stream(watch.resume())) as responses:
                    async for response in responses:
                        if event := watch.event_in(response):
                            yield event
                        if isinstance(event, Result):
                            return
            except grpc.RpcError as error:
                failure = service_error(error)
            await asyncio.sleep(watch.pause_after(failure))

    async def cancel(self, job_id: str) -> Job:
        """Ends a job early. Its result holds the best scheme so far."""
        return (await self._call(self._stub.CancelJob, pb.CancelJobRequest(job_id=job_id))).job

    async def delete(self, job_id: str) -> None:
        """Forgets a job that has ended."""
        retries = Retries(self._retry_limits)
        try:
            await self._call(self._stub.DeleteJob, pb.DeleteJobRequest(job_id=job_id), retries)
        except ServiceError as error:
            if not retries.may_have_deleted(error):
                raise

    async def evaluate(self, problem: Problem, scheme: Scheme) -> pb.EvaluateSchemeResponse:
        """Prices a scheme, even one that breaks rules."""
        request = pb.EvaluateSchemeRequest(problem=problem, scheme=scheme)
        return await self._call(self._stub.EvaluateScheme, request)

    async def validate(self, problem: Problem) -> pb.ValidateProblemResponse:
        """Checks a problem without solving it."""
        return await self._call(
            self._stub.ValidateProblem, pb.ValidateProblemRequest(problem=problem)
        )

    async def _call(
        self,
        method: "grpc.aio.UnaryUnaryMultiCallable[_Request, _Response]",
        request: _Request,
        retries: Retries | None = None,
    ) -> _Response:
        retries = retries or Retries(self._retry_limits)
        while True:
            try:
                response = await method(
                    request, timeout=self._timeout(request), metadata=self._connection.metadata
                )
            except grpc.RpcError as error:
                failure = service_error(error)
            else:
                retries.note_answer()
                return response
            await asyncio.sleep(retries.pause_after(failure))

    async def _stream(
        self, request: pb.WatchJobRequest
    ) -> AsyncGenerator[pb.WatchJobResponse, None]:
        """One stream's messages, until it ends or falls silent."""
        call = self._stub.WatchJob(request, metadata=self._connection.metadata)
        responses = aiter(call)
        try:
            while True:
                async with asyncio.timeout(self._silence_seconds):
                    response = await anext(responses)
                yield response
        except (StopAsyncIteration, TimeoutError):
            return
        finally:
            call.cancel()
