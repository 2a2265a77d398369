"""A fixed number of solver processes, each driven by a thread."""

import contextvars
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from queue import LifoQueue
from typing import TypeVar

from turnback_service.jobs.solver_process import SolverProcess

T = TypeVar("T")


class SolverPool:
    """Runs work in order of arrival. `warm` processes start at once, and the rest when needed."""

    def __init__(self, *, size: int, warm: int) -> None:
        self._processes = [SolverProcess() for _ in range(size)]
        self._threads = ThreadPoolExecutor(size, thread_name_prefix="solver")
        self._idle: LifoQueue[SolverProcess] = LifoQueue()
        for process in reversed(self._processes):
            self._idle.put(process)
        for process in self._processes[:warm]:
            process.start()

    def submit(self, work: Callable[[SolverProcess], T]) -> Future[T]:
        # The context holds the fields that log lines carry.
        return self._threads.submit(contextvars.copy_context().run, self._run, work)

    def close(self) -> None:
        for process in self._processes:
            process.close()
        self._threads.shutdown()

    def _run(self, work: Callable[[SolverProcess], T]) -> T:
        process = self._idle.get()
        try:
            return work(process)
        finally:
            self._idle.put(process)
