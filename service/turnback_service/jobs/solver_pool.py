"""A fixed number of solver processes, each driven by a thread."""

import contextvars
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from queue import LifoQueue
from typing import TypeVar

from turnback_service.jobs.settings import WorkerSettings
from turnback_service.jobs.solver_process import SolverProcess

T = TypeVar("T")


class SolverPool:
    """Runs work in order of arrival. `warm` processes start at once, and the rest when needed."""

    def __init__(self, limits: WorkerSettings, *, size: int, warm: int) -> None:
        self._processes = [SolverProcess(limits) for _ in range(size)]
        self._threads = ThreadPoolExecutor(size, thread_name_prefix="solver")
        self._idle: LifoQueue[SolverProcess] = LifoQueue()
        for process in reversed(self._processes):
            self._idle.put(process)
        for process in self._processes[:warm]:
            process.start()

    @property
    def is_warm(self) -> bool:
        """Whether a process has ever finished compiling. The others then need only seconds."""
        first = self._processes[0]
        if not first.has_been_ready and self._idle.qsize() == len(self._processes):
            # No request is reading what it says.
            wait([self.submit(SolverProcess.read_notices)], timeout=0.5)
        return any(process.has_been_ready for process in self._processes)

    def submit(self, work: Callable[[SolverProcess], T]) -> Future[T]:
        # The context holds the fields that log lines carry.
        return self._threads.submit(contextvars.copy_context().run, self._run, work)

    def close(self) -> None:
        for process in self._processes:
            process.close()
        self._threads.shutdown(wait=False, cancel_futures=True)

    def _run(self, work: Callable[[SolverProcess], T]) -> T:
        process = self._idle.get()
        try:
            return work(process)
        finally:
            self._idle.put(process)
