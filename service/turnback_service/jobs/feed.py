"""One job's news, for any number of watchers."""

import asyncio
from collections.abc import AsyncIterator

from turnback.v1.scheme_pb2 import Scheme
from turnback.v1.service_pb2 import SolveResponse
from turnback.v1.solve_pb2 import PHASE_QUEUED, Progress, Result

# The contract promises a message every 15 seconds, since load balancers cut silent streams.
HEARTBEAT_SECONDS = 10.0


class Feed:
    """Keeps only the latest state, so a slow watcher costs no memory and holds nobody up.

    Use it from the event loop's thread.
    """

    def __init__(self, job_id: str) -> None:
        self._job_id = job_id
        self._progress = Progress(sequence=1, phase=PHASE_QUEUED)
        self._scheme: Scheme | None = None
        self._outcome: Result | BaseException | None = None
        self._changed = asyncio.Event()

    def report(self, progress: Progress) -> None:
        """Takes the message over, and numbers it."""
        if progress.HasField("scheme"):
            self._scheme = Scheme(routes=progress.scheme.routes)
            progress.ClearField("scheme")
        progress.sequence = self._progress.sequence + 1
        self._progress = progress
        self._wake_watchers()

    def end(self, outcome: Result | BaseException) -> None:
        self._outcome = outcome
        self._wake_watchers()

    async def watch(self) -> AsyncIterator[SolveResponse]:
        sent_sequence, sent_scheme = 0, None
        while True:
            if self._progress.sequence > sent_sequence:
                response = SolveResponse(job_id=self._job_id, progress=self._progress)
                if self._scheme is not None and self._scheme is not sent_scheme:
                    response.progress.scheme.CopyFrom(self._scheme)
                sent_sequence, sent_scheme = self._progress.sequence, self._scheme
                yield response
            elif isinstance(self._outcome, BaseException):
                raise self._outcome
            elif self._outcome is not None:
                yield SolveResponse(job_id=self._job_id, result=self._outcome)
                return
            else:
                await self._await_news()

    async def _await_news(self) -> None:
        try:
            async with asyncio.timeout(HEARTBEAT_SECONDS):
                await self._changed.wait()
        except TimeoutError:
            self.report(self._progress)

    def _wake_watchers(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()
