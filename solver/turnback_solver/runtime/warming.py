"""Loads kernels from the cache, or compiles them, before any clock starts."""

import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator

from numba.core import event

from turnback_solver.runtime.cores import available_cores


class _FirstCompile(event.Listener):  # type: ignore[misc]
    def __init__(self, action: Callable[[], object] | None) -> None:
        self._action = action

    def on_start(self, _: object) -> None:
        action, self._action = self._action, None
        if action:
            action()

    def on_end(self, _: object) -> None:
        pass


class WarmUp:
    """Runs one part's kernels, once in a process."""

    def __init__(self, part: str, run_kernels: Callable[[], None]) -> None:
        self._part, self._run_kernels = part, run_kernels
        self._lock, self._is_warm = threading.Lock(), False

    def __call__(self, on_compile: Callable[[str], object] | None) -> None:
        """If they must compile, it first tells `on_compile` what they are for."""
        listener = _FirstCompile(lambda: on_compile and on_compile(self._part))
        with self._lock, event.install_listener("numba:compile", listener):
            if not self._is_warm:
                self._run_kernels()
                self._is_warm = True


@contextlib.contextmanager
def compiling_with_help(module: str) -> Iterator[None]:
    """numba compiles on one core, so if it must, another process fills the cache with the rest.

    That runs `module`. If it fails, its kernels are simply compiled here afterwards.
    """
    with contextlib.ExitStack() as stack:
        start = _FirstCompile(lambda: stack.enter_context(_running(module)))
        with event.install_listener("numba:compile", start):
            yield


def help_parent(run_kernels: Callable[[], object]) -> None:
    """What such a module does as a program."""

    def end_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    run_kernels()


@contextlib.contextmanager
def _running(module: str) -> Iterator[None]:
    if available_cores() < 2 or not sys.executable:
        yield
        return
    command, silent = [sys.executable, "-P", "-m", module], subprocess.DEVNULL
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=silent, stderr=silent) as other:
        yield
        other.wait()
