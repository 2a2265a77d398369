"""The one thread pool. Its tasks compute, while the solve's own thread watches the limits."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, Self, TypeVar

import numpy as np

from turnback_solver.options import SolveOptions
from turnback_solver.runtime.cores import available_cores

T = TypeVar("T")

POLL_SECONDS = 0.01
_REPEATABLE_BACKLOG = 16


def threads_of(options: SolveOptions) -> int:
    return options.threads or available_cores()


class HaltedError(Exception):
    """The work was given up, because the solve must end."""


class Halt:
    """Tells a pool's tasks to end, in the way that each kind can hear."""

    def __init__(self) -> None:
        # Kernels watch this, and return early with what they have.
        self.flag = np.zeros(1, np.bool_)
        self._actions: list[Callable[[], object]] = []
        self._lock = threading.Lock()

    def __bool__(self) -> bool:
        return bool(self.flag[0])

    def set(self) -> None:
        with self._lock:
            self.flag[0] = True
            for action in self._actions:
                action()

    def on_set(self, action: Callable[[], object]) -> None:
        """For a solver with its own way to be interrupted. The action may run more than once."""
        with self._lock:
            self._actions.append(action)
            if self:
                action()

    def checked(self, steps: Iterable[T]) -> Iterator[T]:
        """The steps of long work in Python, such as building a model, until it must end."""
        for step in steps:
            if self:
                raise HaltedError
            yield step


class TaskPool:
    """Gives results in the order in which tasks were submitted, so parallel work is repeatable.

    The caller keeps `backlog` tasks open, and takes the oldest one's result before it submits the
    next. So what a task knows depends on its number, never on which thread was faster.

    Leaving its `with` block halts the tasks, and swallows `HaltedError`.
    """

    def __init__(self, must_end: Callable[[], object], threads: int = 1, backlog: int = 1) -> None:
        self.must_end, self.halt = must_end, Halt()
        self._backlog = backlog
        self._executor = ThreadPoolExecutor(threads, "turnback")
        self._open: deque[Future[Any]] = deque()

    @classmethod
    def parallel(cls, options: SolveOptions, must_end: Callable[[], object]) -> Self:
        """With the options' threads. Under a work limit, their number changes no result."""
        threads = threads_of(options)
        least = 2 * threads if options.work_limit is None else 0
        return cls(must_end, threads, max(_REPEATABLE_BACKLOG, least))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> bool:
        self.halt.set()
        self._executor.shutdown(wait=False, cancel_futures=True)
        # Again and again, since CP-SAT does not hear before it has begun.
        while not all(future.done() for future in self._open):
            self.halt.set()
            wait([future for future in self._open if not future.done()], POLL_SECONDS)
        self._executor.shutdown()
        return kind is HaltedError

    @property
    def has_room(self) -> bool:
        return len(self._open) < self._backlog and not self.halt

    @property
    def busy(self) -> bool:
        return bool(self._open)

    @property
    def has_result(self) -> bool:
        return self._open[0].done()

    def submit(self, task: Callable[..., Any], *arguments: Any) -> None:
        self._open.append(self._executor.submit(task, *arguments))

    def next_result(self) -> Any:
        """If the work must end, halts the tasks and gives what the oldest has by then."""
        while True:
            if self.must_end():
                self.halt.set()
            if wait([self._open[0]], POLL_SECONDS).done:
                return self._open.popleft().result()

    def next_whole_result(self) -> Any:
        """For tasks that are worth nothing if cut short. Raises `HaltedError` instead."""
        result = self.next_result()
        if self.halt:
            raise HaltedError
        return result

    def run(self, task: Callable[..., T], *arguments: Any) -> T:
        """One task's whole result. No other may be open."""
        self.submit(task, *arguments)
        result: T = self.next_whole_result()
        return result
