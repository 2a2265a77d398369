"""Prices schemes in processes of their own, so that no solve holds them up."""

import asyncio
from threading import Event

from turnback.v1.service_pb2 import EvaluateSchemeRequest, EvaluateSchemeResponse
from turnback_service.jobs.solver_pool import SolverPool


class Evaluator:
    def __init__(self) -> None:
        # The second process lets small evaluations pass a large one.
        self._pool = SolverPool(size=2, warm=1)

    async def evaluate(self, request: EvaluateSchemeRequest) -> EvaluateSchemeResponse:
        abandoned = Event()
        try:
            response = await asyncio.wrap_future(
                self._pool.submit(lambda process: process.evaluate(request, abandoned))
            )
        finally:
            abandoned.set()
        assert response is not None
        return response

    def close(self) -> None:
        self._pool.close()
