"""Steers the planning search: shares tasks among the goals, and keeps the best plan of each."""

import math
import random
from collections import deque
from collections.abc import Callable
from functools import partial

import numpy as np

from turnback_solver.arrays.scheme import SchemeArray, canonical
from turnback_solver.methods.search.archive import Archive
from turnback_solver.methods.search.pinning import in_slots
from turnback_solver.plan import AlternativeKind
from turnback_solver.planning.all_stop import all_stop_cycles
from turnback_solver.planning.annealer import WORK_PER_EXACT_STEP
from turnback_solver.planning.candidates import (
    ScoredCycle,
    kind_of,
    most_complex_kind,
    start_count,
    trip_count,
)
from turnback_solver.planning.cycle import Cycle, empty_cycle
from turnback_solver.planning.layouts import empty_tries
from turnback_solver.planning.model import (
    PlanModel,
    build_plan_model,
    with_most_expresses,
    without_limits,
)
from turnback_solver.planning.task import Found, PlanTask
from turnback_solver.runtime.clock import GRACE_SECONDS
from turnback_solver.runtime.threads import TaskPool
from turnback_solver.runtime.tracker import Tracker

# Of the work, by goal. The simpler kinds have far fewer plans to choose from.
_WEIGHTS = {
    AlternativeKind.SHORT_TURNS: 2.0,
    AlternativeKind.ONE_EXPRESS: 2.5,
    AlternativeKind.EXPRESSES: 5.0,
}
MOST_EXPRESSES = dict(zip(_WEIGHTS, (0, 1, math.inf), strict=True))
_TODAY_WEIGHT = 2.0
_FRESH_START_SHARE, _EXACT_SHARE, _BORROWED_SHARE = 0.05, 0.08, 0.08
# Tasks lengthen as a layout earns more of them, up to this many times the first.
_LONGEST_TASK = 24
_FIRST_TASK_STEPS_PER_STOP = 4
_TODAY_STEPS_PER_TRIP = 60
# It has converged once this much work, and twice all the work before, saved no more than the share.
_LEAST_PATIENCE, _PATIENCE_PER_STOP_SQUARED, _NOTABLE_SAVING = 60_000, 60, 1e-4


class Goal:
    """One thing to look for: the best plan of a kind, or the best timetable of a fixed scheme."""

    def __init__(self, model: PlanModel, blank: Cycle, *, fixed_scheme: bool = False) -> None:
        self.model, self.blank, self.fixed_scheme = model, blank, fixed_scheme
        self.archive: Archive[ScoredCycle] = Archive(model.railway, by_frequency=True)
        # The schemes that it was given to start from, and how many of them it has tried.
        self.starts: list[SchemeArray] = []
        self.starts_tried = 0
        self.tries, self.work = empty_tries(), 0
        # Priced exactly. It breaks a limit only if none was found that keeps them.
        self.best: ScoredCycle | None = None

    @property
    def kept(self) -> ScoredCycle | None:
        """The best, if it keeps the limits."""
        return self.best if self.best and self.best.keeps_limits else None

    @property
    def to_beat(self) -> float:
        return self.best.score if self.best else math.inf

    def offer(self, exact: ScoredCycle) -> bool:
        """Tells whether it was notably better."""
        before = self.best
        if before and (before.keeps_limits, -before.score) >= (exact.keeps_limits, -exact.score):
            return False
        self.best = exact
        return not before or abs(before.score - exact.score) > _NOTABLE_SAVING * before.score


class PlanSearch:
    def __init__(
        self, tracker: Tracker, starts: list[SchemeArray], today: SchemeArray | None = None
    ) -> None:
        self._tracker, self._draw = tracker, random.Random(tracker.options.seed)
        self.model = model = build_plan_model(tracker.problem, tracker.demand)
        rules, most_trips = tracker.problem.rules, model.limits.trains_per_cycle
        blank = empty_cycle(rules.max_routes, most_trips)
        self.goals = {
            kind: Goal(with_most_expresses(model, MOST_EXPRESSES.get(kind, 0)), blank)
            for kind in AlternativeKind
        }
        widest = most_complex_kind(model.railway.terms[0]["max_express_routes"])
        # Each goal that gets tasks, with its share of them.
        self._weights = {self.goals[k]: w for k, w in _WEIGHTS.items() if k.value <= widest.value}
        self._weights[self.goals[widest]] = max(_WEIGHTS.values())
        for scheme in starts:
            self.start_from(scheme)
        self._today: list[Goal] = []
        if today is not None:
            cycle = empty_cycle(len(today), trip_count(today))._replace(scheme=today)
            # If no timetable keeps the limits, straining after them would only make today dearer.
            for each in (model, without_limits(model)):
                self._today.append(Goal(each, cycle, fixed_scheme=True))
            self._weights = dict.fromkeys(self._today, _TODAY_WEIGHT / 2) | self._weights
        self._stop_choices = len(model.railway.stations) * min(rules.max_routes, most_trips)
        self._work_at_improvement = 0

    @property
    def today(self) -> ScoredCycle | None:
        return (self._today[0].kept or self._today[1].best) if self._today else None

    @property
    def converged(self) -> bool:
        patience = _LEAST_PATIENCE + _PATIENCE_PER_STOP_SQUARED * self._stop_choices**2
        return self._tracker.work - 3 * self._work_at_improvement >= patience

    def costs(self) -> list[float]:
        """Of the best plan of each kind, and of today's timetable."""
        found = [*(goal.kept for goal in self.goals.values()), self.today]
        return [each.cost for each in found if each]

    def run(self, must_end: Callable[[], object]) -> None:
        """Until it converges, runs out of work, or must end. It can be run on with more work."""
        tracker = self._tracker
        if not tracker.work:
            self._try_all_stop(must_end)
        if tracker.elapsed_seconds > tracker.options.time_limit_seconds + GRACE_SECONDS:
            return
        # The goal of each open task, and the work that it was charged in advance.
        charges: deque[tuple[Goal, int]] = deque()
        with TaskPool.parallel(tracker.options, must_end) as pool:
            while True:
                while pool.has_room and not (tracker.out_of_work or self.converged):
                    goal = self._next_goal()
                    task = self._next_task(goal)
                    charges.append((goal, task.expected_work))
                    self._charge(*charges[-1])
                    pool.submit(task.run, pool.halt.flag)
                if not pool.busy:
                    return
                (goal, charged), found = charges.popleft(), pool.next_result()
                self._charge(goal, found.work - charged)
                self._collect(goal, found)

    def _charge(self, goal: Goal, work: int) -> None:
        goal.work += work
        self._tracker.work += work

    def start_from(self, scheme: SchemeArray) -> None:
        """Even one that breaks a rule has neighbours that may keep them."""
        scheme = in_slots(self.model.railway, scheme)
        kind = kind_of(scheme, len(self.model.railway.stations))
        simplest = (goal for each, goal in self.goals.items() if each.value >= kind.value)
        if goal := next((goal for goal in simplest if goal in self._weights), None):
            goal.starts.append(scheme)

    def _try_all_stop(self, must_end: Callable[[], object]) -> None:
        """Every frequency of every train type. It has some plan before it heeds `must_end`."""
        goal = self.goals[AlternativeKind.ALL_STOP]
        for found in all_stop_cycles(goal.model, goal.blank, self._tracker.overdue):
            self._collect(goal, Found([found], [found]))
            if found.keeps_limits and must_end():
                return

    def _next_goal(self) -> Goal:
        waiting = [goal for goal in self._weights if goal.starts[goal.starts_tried :]]
        return min(waiting or self._weights, key=lambda goal: goal.work / self._weights[goal])

    def _next_task(self, goal: Goal) -> PlanTask:
        steps, choice = _FIRST_TASK_STEPS_PER_STOP * self._stop_choices, self._draw.random()
        task = partial(
            PlanTask,
            model=goal.model,
            seed=self._draw.getrandbits(64),
            to_beat={
                kind: (goal if goal.fixed_scheme else each).to_beat
                for kind, each in self.goals.items()
            },
            tries=goal.tries.copy(),
            fixed_scheme=goal.fixed_scheme,
        )
        # A start whose timetable is hard to find is worth more tries, until there is some plan.
        if goal.starts[goal.starts_tried :] or (goal.starts and not goal.kept and choice < 0.5):
            goal.starts_tried += 1
            cycle = goal.blank._replace(scheme=goal.starts[-goal.starts_tried % len(goal.starts)])
            return task(cycle=cycle, steps=4 * steps, needs_times=True)
        if choice > 1 - _BORROWED_SHARE and (scheme := self._borrowed(goal)) is not None:
            return task(cycle=goal.blank._replace(scheme=scheme), steps=steps, needs_times=True)
        choice = self._draw.random()
        if goal.fixed_scheme:
            steps = _TODAY_STEPS_PER_TRIP * start_count(goal.model.railway, goal.blank.scheme)
        if goal.best and choice < _EXACT_SHARE * (3 if goal.fixed_scheme else 1):
            return task(cycle=goal.best.cycle, steps=3 * steps // WORK_PER_EXACT_STEP, exact=True)
        if not goal.archive or choice > 1 - _FRESH_START_SHARE * (8 if goal.fixed_scheme else 1):
            # Only the exact cost suits a scheme on which some must ride the wrong way first.
            exact = goal.fixed_scheme and not goal.archive and choice > 0.5
            return task(cycle=goal.blank, steps=steps, needs_times=True, exact=exact)
        elite = goal.archive.next_elite()
        longest = _LONGEST_TASK // 4 if goal.fixed_scheme else _LONGEST_TASK
        return task(cycle=elite.best.cycle, steps=steps * min(longest, elite.tasks))

    def _borrowed(self, goal: Goal) -> SchemeArray | None:
        """The best plan of all, with as few expresses as the goal allows."""
        best, most = (
            self.goals[AlternativeKind.EXPRESSES].best,
            goal.model.railway.terms[0]["max_express_routes"],
        )
        if goal.fixed_scheme or not best or most >= len(best.scheme):
            return None
        scheme = best.scheme.copy()
        for slot in self._draw.sample(range(len(scheme)), len(scheme) - int(most)):
            scheme[slot]["stops"][scheme[slot]["first"] : scheme[slot]["last"]] = 1
        return scheme

    def _collect(self, source: Goal, found: Found) -> None:
        np.add.at(source.tries, list(found.layouts), 1)
        for each in found.quick:
            for goal in self._goals_for(source, each):
                goal.archive.add(each)
        for each in found.exact:
            if [goal for goal in self._goals_for(source, each) if goal.offer(each)]:
                self._work_at_improvement = self._tracker.work
            if (
                not source.fixed_scheme
                and each.keeps_limits
                and self._tracker.beats_best(each.cost)
            ):
                self._tracker.improve(each.cost, canonical(each.scheme.copy()))

    def _goals_for(self, source: Goal, found: ScoredCycle) -> list[Goal]:
        if source.fixed_scheme:
            return [source]
        return [goal for kind, goal in self.goals.items() if kind.value >= found.kind.value]
