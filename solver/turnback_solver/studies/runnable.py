"""The cheapest scheme found that has a timetable.

The unrestricted solve gives the lower bound, and its scheme is tried first. If that has no
timetable, searches that keep expresses from catching up propose others. Their *lead factor* scales
the time that an express is taken to need ahead of it; see `schemes/headway_estimate.py`.
"""

import math
from collections.abc import Callable
from dataclasses import replace

from turnback_solver.arrays.scheme import canonical, to_array, to_scheme
from turnback_solver.frequency_model.baseline import find_baseline
from turnback_solver.frequency_model.search.run import run_search
from turnback_solver.frequency_model.solve import result_of, run_solve
from turnback_solver.frequency_model.tracker import SchemeTracker
from turnback_solver.frequency_model.warm_up import warm_kernels
from turnback_solver.limits import MIN_TIME_LIMIT_SECONDS
from turnback_solver.options import SolveOptions
from turnback_solver.problem import Problem
from turnback_solver.result import Phase, Progress, Result, StopReason, UnrestrictedBest
from turnback_solver.runtime.clock import Clock
from turnback_solver.runtime.tracker import Reporter
from turnback_solver.scheme import Scheme
from turnback_solver.stop import StopSignal
from turnback_solver.studies.timed_baseline import baseline_timetable, timed
from turnback_solver.timetable_model.feasibility.search import Feasibility
from turnback_solver.timetable_model.hour.warm_up import warm_planning
from turnback_solver.timetable_model.timetabler import Timetabler

# Shares of the time limit.
_FIRST_SEARCH, _EACH_SEARCH, _EACH_DECISION = 0.02, 0.04, 0.05
_UNRESTRICTED, _FURTHER_PROOF, _IMPROVING, _BASELINE = 0.25, 0.55, 0.1, 0.1
# So much that no route skips a stop that another makes.
_NO_EXPRESS_LEAD_FACTOR = 1e6
# The range to bisect, and how often.
_LEAST_LEAD_FACTOR, _MOST_LEAD_FACTOR, _STEPS = 1 / 8, 8, 7


def run_runnable(
    problem: Problem,
    options: SolveOptions,
    on_progress: Callable[[Progress], None] | None,
    stop: StopSignal | None,
) -> Result:
    reporter = Reporter(on_progress)
    for warm_up in (warm_kernels, warm_planning):
        warm_up(reporter.compiling)
    return _Runnable(
        SchemeTracker(problem, options, reporter, stop),
        stop,
    ).run()


class _Runnable:
    """Its tracker is offered only schemes with a timetable, so that no other is ever reported."""

    def __init__(self, tracker: SchemeTracker, stop: StopSignal | None) -> None:
        self._tracker, self._stop = tracker, stop
        self._problem, self._options = tracker.problem, tracker.options
        self._best: tuple[Timetabler, Feasibility] | None = None
        self._tried: dict[Scheme, bool] = {}
        # Neither given a timetable nor proven to have none, with their costs.
        self._undecided: dict[Timetabler, float] = {}

    def run(self) -> Result:
        tracker = self._tracker
        # An early scheme, in case the solve is cut short.
        self._try(self._options.starting_scheme)
        baseline = find_baseline(self._problem, tracker.railway, tracker.demand, tracker.overdue)
        self._try_ever_fewer_routes(baseline.scheme if baseline else None)
        all_stop = baseline_timetable(
            self._problem, tracker.demand, baseline, self._options, self._clock(_BASELINE)
        )
        free = self._unrestricted_solve(_UNRESTRICTED)
        if free.stop_reason is StopReason.TIME_LIMIT and (
            not free.scheme or self._try(free.scheme)
        ):
            free = self._unrestricted_solve(_FURTHER_PROOF)
        if not (free.scheme or self._best):
            return replace(free, elapsed_seconds=tracker.elapsed_seconds, work=tracker.work)
        if free.scheme and not self._try(free.scheme):
            self._bisect(free.scheme)
            self._retry_the_undecided()
        ending = tracker.interruption() or tracker.conclusion()
        timetable = None
        if self._best:
            timetabler, feasibility = self._best
            timetable = timetabler.finish(feasibility, self._clock(1))
        elif free.scheme:
            clock = self._clock(1)
            timetabler = Timetabler(
                self._problem, tracker.demand, free.scheme, self._options, clock.is_over
            )
            if (feasibility := timetabler.decide(clock.part(clock.seconds_left, 1 / 2))).impossible:
                timetable = timetabler.finish(feasibility, clock)
        kept = self._best and self._best[0].scheme == free.scheme
        reason = ending or (free.stop_reason if kept else StopReason.CONVERGED)
        result = result_of(tracker, reason, timed(baseline, timetable, all_stop), free.notices)
        return replace(result, timetable=timetable, unrestricted_best=self._beside(free, result))

    def _try_ever_fewer_routes(self, all_stop: Scheme | None) -> None:
        """One route is the easiest to timetable, so that comes first."""
        fewest = max(1, len(self._problem.pinned_routes))
        self._try(all_stop)
        for routes in range(self._problem.rules.max_routes, fewest - 1, -1):
            if self._try(
                self._headway_search(_NO_EXPRESS_LEAD_FACTOR, _FIRST_SEARCH, None, routes)
            ):
                return

    def _bisect(self, start: Scheme) -> None:
        too_low, high_enough = _LEAST_LEAD_FACTOR, float(_MOST_LEAD_FACTOR)
        for _ in range(_STEPS):
            if self._spare_share() <= _EACH_SEARCH:
                break
            lead_factor = math.sqrt(too_low * high_enough)
            scheme = self._headway_search(lead_factor, _EACH_SEARCH, start)
            # Finding no scheme at all also calls for a lower factor.
            too_low, high_enough = (
                (lead_factor, high_enough)
                if scheme and not self._try(scheme)
                else (too_low, lead_factor)
            )

    def _retry_the_undecided(self) -> None:
        """The dearest first, as the likeliest to have a timetable."""
        waiting = sorted(self._undecided.items(), key=lambda item: -item[1])
        for index, (timetabler, cost) in enumerate(waiting):
            if self._tracker.beats_best(cost) and (share := self._spare_share()) > 0:
                self._decide(timetabler, share / min(2, len(waiting) - index))

    def _try(self, scheme: Scheme | None) -> bool:
        """Whether the scheme gets a timetable, or else needs none as it is no cheaper."""
        if scheme is None:
            return False
        scheme = to_scheme(self._problem, canonical(to_array(self._problem, scheme)))
        if scheme not in self._tried:
            demand, must_end = self._tracker.demand, self._tracker.overdue
            timetabler = Timetabler(self._problem, demand, scheme, self._options, must_end)
            if not timetabler.evaluation or timetabler.evaluation.violations:
                return False
            cost = timetabler.evaluation.cost.total or 0
            if not self._tracker.beats_best(cost):
                return True
            feasibility = self._decide(timetabler, _EACH_DECISION)
            self._tried[scheme] = bool(feasibility.cycle)
            if not any(feasibility):
                self._undecided[timetabler] = cost
        return self._tried[scheme]

    def _decide(self, timetabler: Timetabler, share: float) -> Feasibility:
        if (feasibility := timetabler.decide(self._clock(share))).cycle:
            assert timetabler.evaluation
            scheme, cost = to_array(self._problem, timetabler.scheme), timetabler.evaluation.cost
            self._tracker.best_assignment = timetabler.assignment
            self._tracker.improve(cost.total or 0, scheme)
            self._best = timetabler, feasibility
        return feasibility

    def _unrestricted_solve(self, share: float) -> Result:
        tracker, problem = self._tracker, self._problem

        def follow(progress: Progress) -> None:
            tracker.phase = progress.phase
            if progress.lower_bound is not None:
                tracker.raise_bound(progress.lower_bound)
            tracker.interruption()

        start = self._best[0].scheme if self._best else self._options.starting_scheme
        options = replace(
            self._options, time_limit_seconds=self._seconds(share), starting_scheme=start
        )
        result = run_solve(
            problem, options, follow, self._stop, demand=tracker.demand, overdue=tracker.overdue
        )
        tracker.work += result.work
        if result.lower_bound is not None:
            tracker.raise_bound(result.lower_bound)
        return result

    def _headway_search(
        self, lead_factor: float, share: float, start: Scheme | None, routes: int | None = None
    ) -> Scheme | None:
        if self._tracker.overdue():
            return None
        self._tracker.phase = Phase.SEARCHING
        options = replace(self._options, time_limit_seconds=self._seconds(share))
        heartbeat = Reporter(lambda _: self._report(Phase.SEARCHING))
        search = SchemeTracker(self._problem, options, heartbeat, self._stop, self._tracker.demand)
        search.railway.terms["lead_factor"] = lead_factor
        search.railway.terms["max_routes"] = routes or self._problem.rules.max_routes
        run_search(search, [to_array(self._problem, start)] if start else [])
        self._tracker.work += search.work
        return None if search.best_scheme is None else to_scheme(self._problem, search.best_scheme)

    def _beside(self, free: Result, result: Result) -> UnrestrictedBest | None:
        """A search that heeds headways can be lucky, and beat the unrestricted one."""
        found = [
            (each.scheme, each.evaluation.cost)
            for each in (free, result)
            if each.scheme and each.evaluation
        ]
        if not found:
            return None
        scheme, cost = min(found, key=lambda pair: pair[1].total or 0)
        extra = self._tracker.best_cost - (cost.total or 0) if result.scheme else None
        return UnrestrictedBest(scheme=scheme, cost=cost, extra_cost=extra)

    def _seconds(self, share: float) -> float:
        """That share of the time limit, or what is left of it."""
        limit = self._options.time_limit_seconds
        left = limit - self._tracker.elapsed_seconds
        return max(MIN_TIME_LIMIT_SECONDS, min(share * limit, left))

    def _spare_share(self) -> float:
        """What is left of the time limit, but for the improving of the timetable."""
        if self._tracker.interruption():
            return 0
        return self._seconds(1) / self._options.time_limit_seconds - _IMPROVING

    def _clock(self, share: float) -> Clock:
        def cancelled() -> bool:
            return bool(self._stop and self._stop.is_set())

        return Clock(self._seconds(share), cancelled, lambda _: self._report(Phase.TIMETABLING))

    def _report(self, phase: Phase) -> None:
        self._tracker.phase = phase
        self._tracker.interruption()
