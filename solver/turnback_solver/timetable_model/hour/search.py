"""Steers the planning search: shares tasks among the goals, and keeps the best plan of each."""

import random
from bisect import insort
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from turnback_solver.arrays.scheme import SchemeArray, canonical, path_of
from turnback_solver.plan import AlternativeKind
from turnback_solver.runtime.clock import GRACE_SECONDS
from turnback_solver.runtime.threads import TaskPool, threads_of
from turnback_solver.runtime.tracker import Tracker
from turnback_solver.schemes.archive import Archive
from turnback_solver.schemes.kinds import has_branches, held_to, kind_of, most_complex_kind
from turnback_solver.schemes.pinning import in_slots
from turnback_solver.timetable_model.delays.runs import result_seconds
from turnback_solver.timetable_model.hour.all_stop import all_stop_cycles
from turnback_solver.timetable_model.hour.annealer import (
    WORK_PER_TWO_WAY_STEP,
    free_times,
    may_skip,
)
from turnback_solver.timetable_model.hour.bound import list_layouts
from turnback_solver.timetable_model.hour.cycle import (
    Cycle,
    ScoredCycle,
    cycle_for,
    cycle_like,
    empty_cycle,
    start_count,
)
from turnback_solver.timetable_model.hour.full_hour import with_runs
from turnback_solver.timetable_model.hour.goal import Goal
from turnback_solver.timetable_model.hour.layouts import suits_a_plan
from turnback_solver.timetable_model.hour.model import build_plan_model, without_limits
from turnback_solver.timetable_model.hour.scoring import Accuracy
from turnback_solver.timetable_model.hour.task import Found, PlanTask
from turnback_solver.timetable_model.model import model_of_an_hour

# Of the work, by goal. The simpler kinds have far fewer plans to choose from.
_WEIGHTS = {
    AlternativeKind.ALL_STOP: 1.0,
    AlternativeKind.SHORT_TURNS: 2.0,
    AlternativeKind.ONE_EXPRESS: 2.5,
    AlternativeKind.EXPRESSES: 5.0,
}
_TODAY_WEIGHT, _IDLE_WEIGHT = 2.0, 5
# Of a layout's later tasks among other lines' trains, where small changes seldom change the order.
_AFRESH_SHARE = 0.3
_FIRST_OPEN_TASKS, _TASKS_PER_OPEN_TASK = 3, 6
# Of the tasks for expresses, so many start from a layout, if the best costs at most so much more.
_SIMPLE_SHARE, _SIMPLE_MARGIN = 0.3, 0.003
_FRESH_START_SHARE, _TWO_WAY_SHARE, _BORROWED_SHARE = 0.05, 0.08, 0.08
# So many listed layouts are timed before anything else, and then they get a share of the tasks.
_FIRST_LAYOUTS, _LISTED_SHARE = 6, 0.7
# A layout that has been timed goes back into the queue, as if its bound were this share higher.
_LISTED_STEPS_PER_TRIP, _BOUND_PER_TRY = 100, 0.004
# Of the time limit.
_MOST_LISTING_SHARE = 0.25
# Tasks lengthen as a layout earns more of them, up to this many times the first.
_LONGEST_TASK = 24
_FIRST_TASK_STEPS_PER_STOP = 4
_TODAY_STEPS_PER_TRIP, _AFRESH_STEPS_PER_TRIP = 60, 40
# It has converged once this much work, and twice all the work before, saved nothing notable.
_LEAST_IDLE_WORK, _IDLE_WORK_PER_STOP_SQUARED = 60_000, 60
# Where it only times one scheme, a short cycle needs less.
_IDLE_WORK_PER_START = 4000


class PlanSearch:
    def __init__(
        self,
        tracker: Tracker,
        starts: list[SchemeArray] | None,
        today: SchemeArray | Cycle | None = None,
        *,
        runs_delays: bool = True,
    ) -> None:
        """With no list of `starts`, it only improves the timetable of today's scheme.

        Unless it `runs_delays`, it goes by the estimate of them even for its best plans.
        """
        self._tracker, self._draw = tracker, random.Random(tracker.options.seed)
        self.model = model = build_plan_model(tracker.problem, tracker.demand)
        self._hour = model_of_an_hour(tracker.problem, tracker.demand)
        self._timetable_model = self._hour if runs_delays and model.delays.has_delays else None
        # As in a `Listing`.
        self.bound_without_expresses: float | None = None
        self._lists_layouts, self._layouts_timed = starts is not None, 0
        railway, most_routes = model.railway, tracker.problem.rules.max_routes
        blank = empty_cycle(railway, most_routes, model.limits.trains_per_cycle)
        self.goals = {
            kind: Goal(model._replace(railway=held_to(kind, railway)), blank)
            for kind in AlternativeKind
        }
        # Each goal that gets tasks, with its share of them.
        self._weights: dict[Goal, float] = {}
        self._lists_all_stop = starts is not None and not has_branches(railway)
        self._stop_choices = 0
        if starts is not None:
            widest = most_complex_kind(railway)
            # Without delays, nothing is left to choose in an all-stop plan once they are listed.
            simplest = self._lists_all_stop and not model.delays.has_delays
            kinds = list(AlternativeKind)[simplest : widest.value]
            if self._lists_all_stop:
                kinds.sort(key=lambda kind: kind is AlternativeKind.ALL_STOP)
            self._weights = {self.goals[kind]: _WEIGHTS[kind] for kind in kinds}
            self._weights[self.goals[widest]] = max(_WEIGHTS.values())
            self._stop_choices = len(railway.stations) * min(
                most_routes, model.limits.trains_per_cycle
            )
        for scheme in starts or ():
            self.start_from(scheme)
        self._today: list[Goal] = []
        if today is not None:
            self.time_today(today)
        self._work_at_improvement = self._tasks_done = 0

    def time_today(self, today: SchemeArray | Cycle) -> None:
        """From a cycle that has a timetable, or from the scheme alone."""
        model, has_times = self.model, isinstance(today, Cycle)
        cycle = today if isinstance(today, Cycle) else cycle_for(model.railway, today)
        for goal in self._today:
            del self._weights[goal]
        # If no timetable keeps the limits, straining after them would only make today dearer.
        self._today = [
            Goal(each, cycle, fixed_scheme=True) for each in (model, without_limits(model))
        ]
        self._weights = dict.fromkeys(self._today, _TODAY_WEIGHT / 2) | self._weights
        self._work_at_improvement = self._tracker.work
        for goal in self._today if has_times else ():
            goal.has_times = True
            never = np.zeros(1, np.bool_)
            self._collect(goal, self._task(goal)(cycle=cycle, steps=0).run(never))

    @property
    def today(self) -> ScoredCycle | None:
        return (self._today[0].kept or self._today[1].best) if self._today else None

    @property
    def converged(self) -> bool:
        enough = _LEAST_IDLE_WORK + _IDLE_WORK_PER_STOP_SQUARED * self._stop_choices**2
        if not self._stop_choices:
            starts = start_count(self.model.railway, self._today[0].blank.scheme)
            enough = min(enough, 1 + _IDLE_WORK_PER_START * free_times(self.model, starts))
        return self._tracker.work - 3 * self._work_at_improvement >= enough

    @property
    def simulating_seconds(self) -> float:
        """What to keep back from a time limit, for the runs of its results."""
        model, plans = self._timetable_model, {id(each.best) for each in self._weights}
        return len(plans) * result_seconds(model) if model else 0.0

    def costs(self) -> list[float]:
        """Of the best plan of each kind, and of today's timetable."""
        found = [*(goal.kept for goal in self.goals.values()), self.today]
        return [each.cost for each in found if each]

    def run(self, must_end: Callable[[], object]) -> None:
        """Until it converges, runs out of work, or must end. It can be run on with more work."""
        tracker = self._tracker
        if self._lists_all_stop and not tracker.work:
            self._try_all_stop(must_end)
        if self._lists_layouts and not must_end():
            self._list_layouts(must_end)
        if tracker.elapsed_seconds > tracker.options.time_limit_seconds + GRACE_SECONDS:
            return
        # The goal of each open task, and the work that it was charged in advance.
        charges: deque[tuple[Goal, int]] = deque()
        with TaskPool.parallel(tracker.options, must_end) as pool:
            while True:
                while pool.has_room and self._wants_task(len(charges)):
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
                self._tasks_done += 1

    def _wants_task(self, open_tasks: int) -> bool:
        """Few are open at first, since each is chosen without the results of the others."""
        tracker, options = self._tracker, self._tracker.options
        threads = 0 if options.work_limit else threads_of(options)
        most = max(_FIRST_OPEN_TASKS, threads + 1) + self._tasks_done // _TASKS_PER_OPEN_TASK
        return open_tasks < most and not (tracker.out_of_work or self.converged)

    def _charge(self, goal: Goal, work: int) -> None:
        goal.work += work
        self._tracker.work += work

    def start_from(self, scheme: SchemeArray) -> None:
        """Even one that breaks a rule has neighbours that may keep them."""
        scheme = in_slots(self.model.railway, scheme)
        kind = kind_of(self.model.railway, scheme)
        simplest = (goal for each, goal in self.goals.items() if each.value >= kind.value)
        if goal := next((goal for goal in simplest if goal in self._weights), None):
            goal.starts.append(scheme)

    def _try_all_stop(self, must_end: Callable[[], object]) -> None:
        """Every frequency of every train type. It has some plan before it heeds `must_end`."""
        goal = self.goals[AlternativeKind.ALL_STOP]
        for found in all_stop_cycles(goal.model, goal.blank, self._tracker.overdue):
            exact = []
            if not (self._timetable_model and goal.kept) or found.quick_score < goal.to_beat:
                copy = replace(found, cycle=cycle_like(found.cycle))
                exact = [with_runs(self._timetable_model, goal.model, copy)]
            self._collect(goal, Found([found], exact))
            if found.keeps_limits and must_end():
                return

    def _list_layouts(self, must_end: Callable[[], object]) -> None:
        self._lists_layouts, goal = False, self.goals[AlternativeKind.SHORT_TURNS]
        tracker = self._tracker
        # With a work limit, the result must not depend on the clock.
        share = 1 if tracker.options.work_limit else _MOST_LISTING_SHARE
        deadline = tracker.elapsed_seconds + share * tracker.options.time_limit_seconds
        self.bound_without_expresses, layouts = list_layouts(
            self._hour, lambda: must_end() or tracker.elapsed_seconds > deadline
        )
        schemes = ((bound, in_slots(self.model.railway, each)) for bound, each in layouts)
        if goal in self._weights:
            goal.listed += (each for each in schemes if suits_a_plan(goal.model, each[1]))

    def _next_goal(self) -> Goal:
        listing = self.goals[AlternativeKind.SHORT_TURNS]
        if (
            self._layouts_timed < _FIRST_LAYOUTS
            and listing.has_promising_layout
            and listing.starts_tried >= len(listing.starts)
        ):
            return listing
        waiting = [goal for goal in self._weights if goal.starts[goal.starts_tried :]]
        return min(waiting or self._weights, key=self._effort)

    def _effort(self, goal: Goal) -> float:
        """A simpler kind that has stopped improving leaves its share to the widest."""
        weight, idle = self._weights[goal], goal.work - goal.work_at_improvement
        idle *= bool(goal.best) and weight < max(self._weights.values())
        return (goal.work + _IDLE_WEIGHT * idle) / weight

    def _task(self, goal: Goal) -> partial[PlanTask]:
        return partial(
            PlanTask,
            model=goal.model,
            timetable_model=self._timetable_model,
            seed=self._draw.getrandbits(64),
            to_beat={
                kind: (goal if goal.fixed_scheme else each).to_beat
                for kind, each in self.goals.items()
            },
            goal_to_beat=goal.to_beat,
            tries=goal.tries.copy(),
            fixed_scheme=goal.fixed_scheme,
        )

    def _next_task(self, goal: Goal) -> PlanTask:
        steps, choice = _FIRST_TASK_STEPS_PER_STOP * self._stop_choices, self._draw.random()
        task = self._task(goal)
        # A start whose timetable is hard to find is worth more tries, until there is some plan.
        if goal.starts[goal.starts_tried :] or (goal.starts and not goal.kept and choice < 0.5):
            goal.starts_tried += 1
            cycle = goal.blank._replace(scheme=goal.starts[-goal.starts_tried % len(goal.starts)])
            return task(cycle=cycle, steps=4 * steps, needs_times=True)
        if goal.has_promising_layout and (
            self._layouts_timed < _FIRST_LAYOUTS or choice < _LISTED_SHARE
        ):
            self._layouts_timed += 1
            bound, scheme = goal.listed.popleft()
            insort(goal.listed, (bound * (1 + _BOUND_PER_TRY), scheme), key=lambda each: each[0])
            cycle = goal.blank._replace(scheme=scheme)
            steps = _LISTED_STEPS_PER_TRIP * start_count(goal.model.railway, cycle.scheme)
            return task(cycle=cycle, steps=steps, needs_times=True, has_neighbours=False)
        if choice > 1 - _BORROWED_SHARE and (fewer := self._borrowed(goal)) is not None:
            return task(cycle=goal.blank._replace(scheme=fewer), steps=steps, needs_times=True)
        choice = self._draw.random()
        if goal.fixed_scheme:
            steps = _TODAY_STEPS_PER_TRIP * len(goal.blank.trips) // 2
        # The quick cost does not see changes from branch to branch, so its best times may be far
        # from the best.
        branches = has_branches(goal.model.railway)
        if goal.best and choice < _TWO_WAY_SHARE * (3 if goal.fixed_scheme or branches else 1):
            steps = 3 * steps // WORK_PER_TWO_WAY_STEP
            if afresh := branches and self._draw.random() < 0.5:
                starts = start_count(goal.model.railway, goal.best.scheme)
                steps = max(steps, _AFRESH_STEPS_PER_TRIP * starts)
            return task(
                cycle=goal.best.cycle, steps=steps, accuracy=Accuracy.TWO_WAY, needs_times=afresh
            )
        if not goal.archive or choice > 1 - _FRESH_START_SHARE * (8 if goal.fixed_scheme else 1):
            needs_times = not goal.has_times or self._draw.random() < 0.7
            return task(cycle=goal.blank, steps=steps, needs_times=needs_times)
        elite = self._archive_for(goal).next_elite()
        longest = _LONGEST_TASK // 4 if goal.fixed_scheme else _LONGEST_TASK
        if (
            len(goal.model.railway.through)
            and elite.tasks > 1
            and self._draw.random() < _AFRESH_SHARE
        ):
            return task(
                cycle=elite.best.cycle, steps=3 * steps, needs_times=True, has_neighbours=False
            )
        return task(cycle=elite.best.cycle, steps=steps * min(longest, elite.tasks))

    def _archive_for(self, goal: Goal) -> Archive[ScoredCycle]:
        """A cheap layout that just breaks a limit ranks low, but skipping stops may mend it."""
        simple, kept = self.goals[AlternativeKind.SHORT_TURNS].archive, goal.kept
        has_expresses = may_skip(goal.model, goal.fixed_scheme)
        if simple and kept and has_expresses and self._draw.random() < _SIMPLE_SHARE:
            is_cheap = simple.leaders(1)[0].cost < kept.cost * (1 + _SIMPLE_MARGIN)
            return simple if is_cheap else goal.archive
        return goal.archive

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
            scheme[slot]["stops"][path_of(scheme[slot])] = 1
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
