"""A solve's progress: one live line in a terminal, and a few plain lines anywhere else."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner
from rich.text import Text

from turnback.v1 import solve_pb2
from turnback_service.report.sentences import bound
from turnback_service.report.text import money, per, printable


def compiling(part: str) -> str:
    """A server compiles every part at once, and names none."""
    what = f"the part of the solver for {printable(part, 'ascii')}" if part else "the solver"
    return f"Compiling {what}. That takes a while, and this machine need not do it again."


@contextmanager
def progress_display(console: Console) -> Iterator[Callable[[solve_pb2.Progress], None]]:
    if not console.is_interactive:
        yield _PlainLines(console.file).show
        return
    spinner = Spinner("dots" if console.encoding.startswith("utf") else "line", "Starting")
    with Live(spinner, console=console, transient=True, redirect_stdout=False):
        yield lambda progress: spinner.update(text=Text(described(progress)))


class _PlainLines:
    """Prints each new phase and the first scheme, then at ever longer intervals."""

    def __init__(self, file: IO[str]) -> None:
        self._file = file
        self._stage: str | tuple[int, bool] | None = None
        self._next_seconds = math.inf

    def show(self, progress: solve_pb2.Progress) -> None:
        stage = progress.step or (progress.phase, progress.HasField("best_cost"))
        elapsed = progress.elapsed_seconds
        if stage != self._stage or elapsed >= self._next_seconds:
            self._stage, self._next_seconds = stage, elapsed + min(max(elapsed, 1), 60)
            print(described(progress), file=self._file, flush=True)


def described(progress: solve_pb2.Progress) -> str:
    if progress.phase == solve_pb2.PHASE_QUEUED:
        return "Waiting for a solver"
    if progress.phase == solve_pb2.PHASE_COMPILING:
        return compiling(progress.step)
    if progress.phase == solve_pb2.PHASE_EXPLAINING:
        return f"{progress.elapsed_seconds:.1f} s: no scheme exists; finding out why"
    if progress.phase == solve_pb2.PHASE_TIMETABLING and progress.step:
        return f"{progress.elapsed_seconds:.1f} s: {printable(progress.step, 'ascii').lower()}"
    if progress.step:
        return f"{progress.elapsed_seconds:.1f} s: solving for {printable(progress.step, 'ascii')}"
    found = progress.HasField("best_cost")
    best = f"best cost {money(progress.best_cost)} {per(progress.whole_day)}"
    if not found:
        best = "no plan yet" if progress.whole_day else "no scheme yet"
    return ", ".join(filter(None, [f"{progress.elapsed_seconds:.1f} s: {best}", bound(progress)]))
