"""Steers the search: hands out tasks, files what they find, and decides when to stop."""

import dataclasses
import math
import random

from turnback_solver.arrays.scheme import SchemeArray, empty_scheme
from turnback_solver.frequency_model.search.task import Candidate, SearchTask
from turnback_solver.frequency_model.tracker import SchemeTracker
from turnback_solver.result import StopReason
from turnback_solver.runtime.threads import TaskPool
from turnback_solver.schemes.archive import Archive
from turnback_solver.schemes.pinning import in_slots

_FRESH_START_SHARE = 0.04
# Tasks lengthen as a layout earns more of them, up to this many times the first.
_LONGEST_TASK = 32
_FIRST_TASK_STEPS_PER_STOP = 2
# The search has converged once this much work, and twice all the work before, brought nothing.
_LEAST_PATIENCE = 20_000
_PATIENCE_PER_STOP_SQUARED = 150
# The LP takes as long as thousands of steps, so long shots get it only within a budget.
_FREE_LPS = 30
_WORK_PER_LP = 10_000
_OVERLOAD_WEIGHTS = (0.02, 1e4)


def run_search(tracker: SchemeTracker, starts: list[SchemeArray]) -> StopReason:
    search = Search(tracker, starts)
    search.advance(math.inf)
    return tracker.interruption() or (
        StopReason.CONVERGED if search.converged else StopReason.WORK_LIMIT
    )


class Search:
    def __init__(self, tracker: SchemeTracker, starts: list[SchemeArray]) -> None:
        self._tracker, self._railway = tracker, tracker.railway
        self._demand = tracker.demand
        self._slots = int(self._railway.terms[0]["max_routes"])
        self._stop_choices = len(self._railway.stations) * self._slots
        self._starts = [in_slots(self._railway, scheme) for scheme in starts]
        self._archive: Archive[Candidate] = Archive(self._railway)
        self._draw = random.Random(tracker.options.seed)
        self._known_costs: dict[bytes, float] = {}
        self._work = self._work_at_improvement = self._lps = 0

    def start_from(self, scheme: SchemeArray) -> None:
        self._starts.append(in_slots(self._railway, scheme))
        self._work_at_improvement = self._work

    def advance(self, work: float) -> None:
        """Does about that much more work, unless it converges or the solve must end."""
        tracker, goal = self._tracker, self._work + work
        with TaskPool.parallel(tracker.options, tracker.interruption) as pool:
            while True:
                while (
                    pool.has_room
                    and self._work < goal
                    and not (tracker.out_of_work or self.converged)
                ):
                    task = self._next_task()
                    self._work += task.work
                    tracker.work += task.work
                    pool.submit(task.run, self._railway, self._demand, pool.halt.flag)
                if not pool.busy:
                    break
                for candidate in pool.next_result():
                    self._archive.add(self._priced(candidate))

    @property
    def stagnation(self) -> float:
        """0 or less while improvements keep coming, and 1 once it has converged."""
        patience = _LEAST_PATIENCE + _PATIENCE_PER_STOP_SQUARED * self._stop_choices**2
        return (self._work - 3 * self._work_at_improvement) / patience

    @property
    def converged(self) -> bool:
        return self.stagnation >= 1

    def _next_task(self) -> SearchTask:
        steps, seed = _FIRST_TASK_STEPS_PER_STOP * self._stop_choices, self._draw.getrandbits(64)
        if self._starts:
            return SearchTask(self._starts.pop(), steps, 1.0, seed)
        if not self._archive or self._draw.random() < _FRESH_START_SHARE:
            return SearchTask(empty_scheme(self._slots), steps // 2, 1.0, seed)
        elite = self._archive.next_elite()
        steps *= min(_LONGEST_TASK, elite.tasks)
        return SearchTask(elite.best.scheme, steps, elite.best.overload_weight, seed)

    def _priced(self, candidate: Candidate) -> Candidate:
        """Offers a candidate that might win, and corrects its overload weight by its true cost."""
        tracker, key = self._tracker, candidate.scheme.tobytes()
        overload = candidate.score - candidate.uncapacitated_cost
        if key not in self._known_costs:
            within_budget = self._lps < _FREE_LPS + self._work // _WORK_PER_LP
            discount = self._draw.random() if within_budget else 0
            if not tracker.beats_best(candidate.score - discount * overload):
                return candidate
            self._lps += overload > 0
            best_before = tracker.best_cost
            self._known_costs[key] = tracker.offer(candidate.scheme)
            if tracker.best_cost < best_before:
                self._work_at_improvement = self._work
        if not candidate.overload_estimate:
            return candidate
        weight = (
            self._known_costs[key] - candidate.uncapacitated_cost
        ) / candidate.overload_estimate
        if self._known_costs[key] > tracker.best_cost:
            # A loser's pricing is cut short, so its cost may be higher still.
            weight = max(weight, candidate.overload_weight)
        least, most = _OVERLOAD_WEIGHTS
        return dataclasses.replace(candidate, overload_weight=min(most, max(least, weight)))
