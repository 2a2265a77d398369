"""The timetabling of one scheme, in the stages that a caller may stop between."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import groupby

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.scheme import to_array
from turnback_solver.evaluation import Evaluation
from turnback_solver.frequency_model.evaluator import evaluate_in_time
from turnback_solver.options import SolveOptions
from turnback_solver.problem import Problem
from turnback_solver.runtime.clock import GRACE_SECONDS, Clock
from turnback_solver.runtime.tracker import Reporter, Tracker
from turnback_solver.scheme import Scheme
from turnback_solver.timetable import Timetable, TimetableFigures, TimetableStatus
from turnback_solver.timetable_model.feasibility.conflict import narrowed, worded
from turnback_solver.timetable_model.feasibility.cp_sat import MOST_ROWS
from turnback_solver.timetable_model.feasibility.cures import find_cures
from turnback_solver.timetable_model.feasibility.model import row_count
from turnback_solver.timetable_model.feasibility.search import Feasibility, decide
from turnback_solver.timetable_model.feasibility.traffic import Traffic, build_traffic
from turnback_solver.timetable_model.hour.assemble import (
    assembling_seconds,
    outside_a_plan,
    priced_cycle,
)
from turnback_solver.timetable_model.hour.cycle import Cycle
from turnback_solver.timetable_model.hour.model import build_plan_model
from turnback_solver.timetable_model.hour.search import PlanSearch
from turnback_solver.track import OUTBOUND

FINDING, IMPROVING, EXPLAINING = (
    "Finding a timetable",
    "Improving the timetable",
    "Looking for cures",
)
_NARROWING_SECONDS = 6
_NOT_PRICED = "The scheme could not be priced in time, so no timetable was looked for."


class Timetabler:
    def __init__(
        self,
        problem: Problem,
        demand: HourlyDemand,
        scheme: Scheme,
        options: SolveOptions,
        must_end: Callable[[], bool],
    ) -> None:
        self._problem, self.scheme, self._seed = problem, scheme, options.seed
        self._tracker = Tracker(problem, options, Reporter(None), None, demand)
        railway, self._array = self._tracker.railway, to_array(problem, scheme)
        priced = evaluate_in_time(problem, railway, demand, self._array, must_end)
        # Without an evaluation, it finds no timetable.
        self.evaluation = priced[0] if priced else None
        self.assignment = priced[1] if priced else None
        self.assembling_seconds = assembling_seconds(railway, self._array)

    def decide(self, clock: Clock) -> Feasibility:
        clock.begin(FINDING)
        if not self.evaluation:
            return Feasibility()
        seconds = clock.seconds_left + GRACE_SECONDS - self.assembling_seconds
        return decide(self._problem, self._array, self._seed, clock.part(seconds))

    def finish(self, feasibility: Feasibility, clock: Clock) -> Timetable:
        """Improves or explains, time permitting."""
        blank = Timetable(
            status=TimetableStatus.NOT_FOUND,
            scheme=self.scheme,
            rules=self._problem.timetable_rules,
            notices=tuple(self._broken_rules()),
        )
        if feasibility.cycle:
            return self._priced(blank.notices, feasibility.cycle, clock)
        if feasibility.impossible:
            return self._explained(blank, feasibility.impossible, clock)
        if (
            row_count(build_traffic(self._problem, self._array, OUTBOUND), uniform=False)
            > MOST_ROWS
        ):
            too_many = "There are too many trains and stations to try every timetable."
            return replace(blank, notices=(*blank.notices, too_many))
        return blank

    def _broken_rules(self) -> Iterator[str]:
        if not self.evaluation:
            yield _NOT_PRICED
            return
        for _, violations in groupby(self.evaluation.violations, key=lambda each: each.rule):
            first, *others = violations
            yield first.message + f" That rule is broken {len(others) + 1} times." * bool(others)

    def improved(self, first: Cycle, clock: Clock) -> Cycle:
        clock.begin(IMPROVING)
        clock = clock.part(clock.seconds_left - self.assembling_seconds)
        if clock.is_over():
            return first
        (search := PlanSearch(self._tracker, None, first)).run(clock.is_over)
        return search.today.cycle if search.today else first

    def _priced(self, notices: tuple[str, ...], first: Cycle, clock: Clock) -> Timetable:
        assert self.evaluation
        if (cycle := self.improved(first, clock)) is first:
            notices += ("The timetable was not improved, so it may hold trains needlessly.",)
        model = build_plan_model(self._problem, self._tracker.demand)
        timetable = priced_cycle(self._problem, model, cycle, reorder=False).timetable
        return replace(
            outside_a_plan(timetable),
            scheme=self.scheme,
            notices=(*notices, *timetable.notices),
            figures=self._beside_estimates(timetable, self.evaluation),
        )

    def _beside_estimates(self, timetable: Timetable, model: Evaluation) -> TimetableFigures | None:
        figures, cost = timetable.figures, timetable.cost
        if not (figures and cost and self.assignment) or cost.total is None:
            return figures
        waiting = float(self.assignment.waiting_hours.sum())
        # Where riding is free, the model has no reason to keep it short.
        price = self._problem.passenger_costs.ride_per_hour
        riding = self.assignment.riding_cost / price if price else figures.riding_hours or 0
        return replace(
            figures,
            estimated_riding_hours=riding,
            added_riding_hours=(figures.riding_hours or 0) - riding,
            estimated_waiting_hours=waiting,
            added_waiting_hours=(figures.waiting_hours or 0) - waiting,
            added_cost=cost.total - (model.cost.total or 0),
        )

    def _explained(self, blank: Timetable, impossible: Traffic, clock: Clock) -> Timetable:
        clock.begin(EXPLAINING)
        conflict = narrowed(impossible, self._seed, clock.part(_NARROWING_SECONDS, 1 / 3))
        return replace(
            blank,
            status=TimetableStatus.IMPOSSIBLE,
            conflict=worded(self._problem, conflict, clock),
            cures=tuple(find_cures(self._problem, self._array, conflict, self._seed, clock)),
        )
