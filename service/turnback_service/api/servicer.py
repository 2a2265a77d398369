"""The RPCs. Checking a large request is slow, so it is done off the event loop."""

import asyncio
from collections.abc import AsyncIterator
from typing import Any

import grpc

from turnback.v1 import service_pb2 as pb
from turnback.v1.service_pb2_grpc import TurnbackServiceServicer
from turnback_service.api.errors import errors_as_statuses
from turnback_service.jobs.evaluator import Evaluator
from turnback_service.jobs.interface import Jobs
from turnback_service.messages import answers, requests

Context = grpc.aio.ServicerContext[Any, Any]


class Servicer(TurnbackServiceServicer):
    def __init__(self, jobs: Jobs, evaluator: Evaluator) -> None:
        self._jobs = jobs
        self._evaluator = evaluator

    async def Solve(
        self, request: pb.SolveRequest, context: Context
    ) -> AsyncIterator[pb.SolveResponse]:
        async with errors_as_statuses(context):
            await asyncio.to_thread(requests.read_solve_request, request)
            job_id = await self._jobs.submit(request)
            async for response in self._jobs.watch(job_id):
                yield response

    async def CancelJob(
        self, request: pb.CancelJobRequest, context: Context
    ) -> pb.CancelJobResponse:
        async with errors_as_statuses(context):
            await self._jobs.cancel(requests.read_cancel_request(request))
            return pb.CancelJobResponse()

    async def EvaluateScheme(
        self, request: pb.EvaluateSchemeRequest, context: Context
    ) -> pb.EvaluateSchemeResponse:
        async with errors_as_statuses(context):
            await asyncio.to_thread(requests.read_evaluate_request, request)
            return await self._evaluator.evaluate(request)

    async def ValidateProblem(
        self, request: pb.ValidateProblemRequest, context: Context
    ) -> pb.ValidateProblemResponse:
        async with errors_as_statuses(context):
            return await asyncio.to_thread(
                lambda: answers.validated(requests.read_validate_request(request))
            )
