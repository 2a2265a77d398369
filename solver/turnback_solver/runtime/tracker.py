"""The state of one solve that every method shares: its clock, its best scheme, and its reports."""

import math
import time
from collections.abc import Callable
from typing import Any

from turnback_solver.arrays.demand import HourlyDemand, build_demand
from turnback_solver.arrays.railway import build_railway
from turnback_solver.arrays.scheme import SchemeArray, to_scheme
from turnback_solver.options import SolveOptions
from turnback_solver.problem import Problem
from turnback_solver.result import HistoryPoint, Phase, Progress, StopReason
from turnback_solver.runtime.clock import Overdue
from turnback_solver.stop import StopSignal

_REPORT_INTERVAL_SECONDS = 0.5
_MOST_HISTORY_POINTS = 200
# A smaller saving is rounding error, and no reason to prefer another scheme.
_LEAST_SAVING = 1e-10


class Reporter:
    """Numbers the reports of one solve."""

    def __init__(self, on_progress: Callable[[Progress], None] | None) -> None:
        self._on_progress = on_progress
        self._sequence = 0

    def send(self, phase: Phase, elapsed_seconds: float, **figures: Any) -> None:
        self._sequence += 1
        if self._on_progress:
            self._on_progress(
                Progress(
                    sequence=self._sequence, phase=phase, elapsed_seconds=elapsed_seconds, **figures
                )
            )

    def compiling(self, part: str, elapsed_seconds: float = 0.0) -> None:
        self.send(Phase.COMPILING, elapsed_seconds, step=part)


class Tracker:
    """Only the thread that called `solve` may use it."""

    def __init__(
        self,
        problem: Problem,
        options: SolveOptions,
        reporter: Reporter,
        stop: StopSignal | None,
        demand: HourlyDemand | None = None,
    ) -> None:
        """`demand`, if given, stands in for the problem's."""
        self._started = time.monotonic()
        self.problem, self.options = problem, options
        self.railway, self.demand = build_railway(problem), demand or build_demand(problem)
        self.overdue: Callable[[], bool] = Overdue(self.interruption)
        self.phase = Phase.SEARCHING
        self.work = 0
        self.best_cost = math.inf
        # Infinite once no scheme can keep the rules.
        self.lower_bound: float | None = None
        self.best_scheme: SchemeArray | None = None
        self._reporter, self._stop = reporter, stop
        self._reported_at = -math.inf
        self._history: list[HistoryPoint] = []

    @property
    def elapsed_seconds(self) -> float:
        return time.monotonic() - self._started

    def warm_up(self, warm: Callable[[Callable[[str], object]], None]) -> None:
        """For kernels that are seldom needed. Compiling is not charged to the time limit."""
        elapsed = self.elapsed_seconds
        warm(lambda part: self._reporter.compiling(part, elapsed))
        self._started = time.monotonic() - elapsed

    @property
    def out_of_work(self) -> bool:
        return self.work >= (self.options.work_limit or math.inf)

    @property
    def gap(self) -> float | None:
        if self.best_scheme is None or self.lower_bound is None:
            return None
        return 1 - self.lower_bound / self.best_cost if self.best_cost else 0.0

    def raise_bound(self, bound: float) -> None:
        """Takes a proof that every scheme cheaper than the best costs at least `bound`."""
        bound = max(0.0, min(bound, self.best_cost))
        first = self.lower_bound is None
        self.lower_bound = max(bound, self.lower_bound or 0.0)
        if first:
            self._report(improved=False)

    def interruption(self) -> StopReason | None:
        """Why the solve must end at once, if it must. Call it often: it also reports progress."""
        if self._stop and self._stop.is_set():
            return StopReason.CANCELLED
        if self.elapsed_seconds >= self.options.time_limit_seconds:
            return StopReason.TIME_LIMIT
        if self.elapsed_seconds >= self._reported_at + _REPORT_INTERVAL_SECONDS:
            self._report(improved=False)
        return None

    def improve(self, cost: float, scheme: SchemeArray) -> None:
        """Takes a new best scheme, which the caller has checked and priced."""
        self.best_cost, self.best_scheme = cost, scheme
        if self.lower_bound is not None:
            # Only rounding can put it above.
            self.lower_bound = min(self.lower_bound, cost)
        self._report(improved=True)

    def beats_best(self, cost: float) -> bool:
        return cost < self.best_cost * (1 - _LEAST_SAVING)

    def history(self) -> tuple[HistoryPoint, ...]:
        """Every change of cost or bound, evenly thinned if there are many, and how things stand."""
        every = -(-len(self._history) // (_MOST_HISTORY_POINTS - 1)) or 1
        return (*self._history[::every], self._now())

    def _now(self) -> HistoryPoint:
        return HistoryPoint(
            elapsed_seconds=self.elapsed_seconds,
            best_cost=None if self.best_scheme is None else self.best_cost,
            lower_bound=None if self.lower_bound == math.inf else self.lower_bound,
        )

    def _report(self, *, improved: bool) -> None:
        now = self._now()
        self._reported_at = now.elapsed_seconds
        if improved or not self._history or now.lower_bound != self._history[-1].lower_bound:
            self._history.append(now)
        self._reporter.send(
            self.phase,
            now.elapsed_seconds,
            best_cost=now.best_cost,
            lower_bound=now.lower_bound,
            gap=self.gap,
            scheme=to_scheme(self.problem, self.best_scheme) if improved else None,
        )
