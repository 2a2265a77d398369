"""All that the API knows about jobs."""

from collections.abc import AsyncIterator
from typing import Protocol

from turnback.v1.service_pb2 import SolveRequest, SolveResponse


class UnknownJobError(Exception):
    """No job has this id, or it has been forgotten."""


class QueueFullError(Exception):
    """Too many jobs are waiting."""


class ShuttingDownError(Exception):
    """The server takes no more work."""


class SolverFailedError(Exception):
    """The solver raised an error, or its process died."""


class Jobs(Protocol):
    async def submit(self, request: SolveRequest) -> str:
        """Queues a valid request, and returns its job's id."""

    def watch(self, job_id: str) -> AsyncIterator[SolveResponse]:
        """The job's progress from now on, then its result. A slow reader skips reports."""

    async def cancel(self, job_id: str) -> None:
        """Ends the job early, keeping its best scheme."""
