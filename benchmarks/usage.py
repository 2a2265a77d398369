"""The CPU time and memory of a process and its descendants."""

from collections.abc import Callable
from contextlib import suppress

import psutil


class Usage:
    """Counts from when it is made."""

    def __init__(self, pid: int) -> None:
        self._head = psutil.Process(pid)
        self._cpu_at_start = self._total(_cpu_seconds)
        self.peak_megabytes = 0.0

    @property
    def cpu_seconds(self) -> float:
        return self._total(_cpu_seconds) - self._cpu_at_start

    def sample_memory(self) -> None:
        megabytes = self._total(lambda process: process.memory_info().rss / 1e6)
        self.peak_megabytes = max(self.peak_megabytes, megabytes)

    def _total(self, figure: Callable[[psutil.Process], float]) -> float:
        total = 0.0
        for process in (self._head, *self._head.children(recursive=True)):
            with suppress(psutil.NoSuchProcess):
                total += figure(process)
        return total


def _cpu_seconds(process: psutil.Process) -> float:
    """With those of its children that have ended."""
    return sum(process.cpu_times()[:4])
