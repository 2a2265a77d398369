"""Prices schemes and checks large requests in processes of their own, so that they stall nobody.

Size does not tell how long a scheme takes to price: a small one with full trains can be slow. So
it is given a moment among the quick ones, and if that is not enough it starts again in a slower
pool. A call thus waits for another only about as long as it needs itself.
"""

import asyncio
from typing import Any

from google.protobuf.message import Message

from turnback.v1.service_pb2 import EvaluateSchemeRequest
from turnback_service.jobs.errors import EvaluationTooSlowError
from turnback_service.jobs.ipc import Check, Query
from turnback_service.jobs.queries import answer_query
from turnback_service.jobs.query_pool import QueryPool
from turnback_service.jobs.settings import Admission, WorkerSettings
from turnback_service.jobs.solver_process import SolverProcess
from turnback_service.messages.limits import SMALL_REQUEST_BYTES

# Of the processor's time, so that a busy machine does not make every call look slow.
_QUICK_SECONDS, _MEDIUM_SECONDS = 0.2, 5
# A larger request could not even be read in the quick pool's time.
_MOST_QUICK_BYTES = 1_000_000


class Evaluator:
    """Make it in the event loop that will use it."""

    def __init__(self, work: WorkerSettings, limits: Admission) -> None:
        self._most_seconds = limits.max_evaluation_seconds
        self._quick = QueryPool([SolverProcess(work) for _ in range(2)], most_waiting=1000)
        self._medium = QueryPool([SolverProcess(work)], most_waiting=100)
        self._slow = QueryPool([SolverProcess(work)], most_waiting=100)
        self._checks = QueryPool([SolverProcess(work, needs_kernels=False)], most_waiting=1000)
        self._quick.start_another()

    @property
    def is_warm(self) -> bool:
        return self._quick.is_warm

    async def answer(self, query: Query) -> Any:
        """The response of the question's kind. Raises `InvalidInputError`."""
        if isinstance(query, EvaluateSchemeRequest):
            return await self._evaluate(query)
        if (query.request if isinstance(query, Check) else query).ByteSize() > SMALL_REQUEST_BYTES:
            return await self._checks.answer(query)
        return await asyncio.to_thread(answer_query, query)

    def close(self) -> None:
        for pool in (self._quick, self._medium, self._slow, self._checks):
            pool.close()

    async def _evaluate(self, request: EvaluateSchemeRequest) -> Message:
        turns = [(self._medium, _MEDIUM_SECONDS), (self._slow, self._most_seconds)]
        if request.ByteSize() <= _MOST_QUICK_BYTES:
            turns.insert(0, (self._quick, _QUICK_SECONDS))
        for pool, seconds in turns:
            response = await pool.answer(request, min(seconds, self._most_seconds))
            if response is not None:
                return response
            if seconds >= self._most_seconds:
                break
        raise EvaluationTooSlowError(self._most_seconds)
