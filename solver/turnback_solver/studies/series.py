"""The solves of one study. They share its time limit, its stop signal and its reports."""

import dataclasses
import time
from collections.abc import Callable

from turnback_solver.arrays.demand import HourlyDemand, build_demand
from turnback_solver.arrays.railway import build_railway
from turnback_solver.evaluation import Evaluation
from turnback_solver.frequency_model.baseline import find_baseline
from turnback_solver.frequency_model.solve import run_solve
from turnback_solver.frequency_model.warm_up import warm_kernels
from turnback_solver.limits import MIN_TIME_LIMIT_SECONDS
from turnback_solver.options import SolveOptions
from turnback_solver.problem import Problem
from turnback_solver.result import Phase, Progress, Result, SolveStatus, StopReason
from turnback_solver.runtime.clock import Overdue
from turnback_solver.runtime.tracker import Reporter
from turnback_solver.scheme import Scheme
from turnback_solver.stop import StopSignal
from turnback_solver.timetable_model.hour.warm_up import warm_planning

# Of the time limit, kept back for pricing what the solves find.
_RESERVE = 0.02


class Series:
    def __init__(
        self,
        problem: Problem,
        options: SolveOptions,
        on_progress: Callable[[Progress], None] | None,
        stop: StopSignal | None,
    ) -> None:
        self.options, self._stop, self._reporter = options, stop, Reporter(on_progress)
        warm_kernels(self._reporter.compiling)
        if options.study and options.study.timetable:
            warm_planning(self._reporter.compiling)
        self._started = time.monotonic()
        self._results: list[Result] = []
        self._omissions: list[str] = []
        self.overdue = Overdue(
            lambda: self.cancelled or self.elapsed_seconds >= options.time_limit_seconds
        )
        self.railway, self.demand = build_railway(problem), build_demand(problem)
        self.baseline = find_baseline(problem, self.railway, self.demand, self.overdue)

    @property
    def elapsed_seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return (1 - _RESERVE) * self.options.time_limit_seconds - self.elapsed_seconds

    @property
    def cancelled(self) -> bool:
        return bool(self._stop and self._stop.is_set())

    def report(self, phase: Phase, step: str) -> None:
        self._reporter.send(phase, self.elapsed_seconds, step=step)

    def omit(self, what: str) -> None:
        """Notes in the result that something could not be done in time."""
        self._omissions.append(f"The study ended before it could {what}.")

    def solve(
        self,
        step: str,
        problem: Problem,
        start: Scheme | None,
        *,
        left: int,
        demand: HourlyDemand | None = None,
        reserve: float = 0,
        explain: bool = False,
    ) -> Result:
        """Gives it an equal share of the time for the `left` solves, less `reserve` seconds."""
        options = dataclasses.replace(
            self.options,
            time_limit_seconds=max(MIN_TIME_LIMIT_SECONDS, self.seconds_left / left - reserve),
            starting_scheme=start or self.options.starting_scheme,
        )

        def report(progress: Progress) -> None:
            self.report(progress.phase, step)

        self._results.append(
            run_solve(
                problem,
                options,
                report,
                self._stop,
                explain=explain,
                demand=demand or self.demand,
                overdue=self.overdue,
            )
        )
        return self._results[-1]

    def result(self, problem: Problem, headline: tuple[Scheme, Evaluation] | None) -> Result:
        """The study's own result, which has no bound. `headline` keeps the problem's rules."""
        reasons = {result.stop_reason for result in self._results}
        if self.cancelled:
            reasons.add(StopReason.CANCELLED)
        if self._omissions and self.overdue():
            reasons.add(StopReason.TIME_LIMIT)
        limits = (StopReason.CANCELLED, StopReason.TIME_LIMIT, StopReason.WORK_LIMIT)
        return Result(
            status=SolveStatus.FEASIBLE if headline else SolveStatus.NO_SOLUTION_FOUND,
            stop_reason=next((limit for limit in limits if limit in reasons), StopReason.CONVERGED),
            scheme=headline[0] if headline else None,
            evaluation=headline[1] if headline else None,
            lower_bound=None,
            gap=None,
            baseline=self.baseline,
            rules=problem.rules,
            notices=(*problem.notices, *self._omissions),
            elapsed_seconds=self.elapsed_seconds,
            work=sum(result.work for result in self._results),
            explanation=None,
        )
