"""Steers the proof: raises the lower bound over all skeletons, a round at a time.

A round lifts everything that lies below a target. Skeletons are kept between rounds with their
bounds, but the trees of their stops are searched anew, which is what bounds the memory. Targets are
spaced so that each round takes a few times the work of the last, so little of it is repeated.
"""

import math
from collections import deque
from collections.abc import Iterator

import numpy as np

from turnback_solver.compiled.arrays import Floats
from turnback_solver.frequency_model.proof.batch import Batch
from turnback_solver.frequency_model.proof.line_bound import line_bound
from turnback_solver.frequency_model.proof.node_bound import Workspace
from turnback_solver.frequency_model.proof.pairs import PROHIBITIVE, build_pairs
from turnback_solver.frequency_model.proof.skeleton_array import Skeletons
from turnback_solver.frequency_model.proof.skeletons import SkeletonSpace
from turnback_solver.frequency_model.proof.targets import Targets, TargetSchedule
from turnback_solver.frequency_model.tracker import SchemeTracker
from turnback_solver.runtime.threads import TaskPool

_BATCH_SKELETONS = 1024
_BATCH_WORK = 10_000
# Each skeleton starts from the last one's multipliers, so neighbours are shuffled in runs.
_LONGEST_RUN, _FEWEST_RUNS = 128, 500
# Past this many bytes of skeletons, new ones are finished off instead of kept.
_MOST_KEPT_BYTES = 80e6
# Bounds are sums of many terms, so this share is taken off for rounding before they are reported.
_ROUNDING_MARGIN = 1e-9

Group = tuple[Skeletons, Floats]


class Proof:
    def __init__(self, tracker: SchemeTracker) -> None:
        self._tracker, railway = tracker, tracker.railway
        demand = tracker.demand
        self._pairs, self._space = build_pairs(railway, demand), SkeletonSpace(railway, demand)
        # No scheme costs less than this.
        self._bound = min(line_bound(railway, demand, self._pairs), PROHIBITIVE)
        self._report_bound()
        self._targets = TargetSchedule(tracker)
        self._targets.start_round(self._bound, 0)
        # What the round has yet to lift, in the order in which it is taken.
        self._paused: deque[Batch] = deque()
        self._waiting: deque[Group] = deque()
        self._layouts: Iterator[Skeletons] | None = self._space.layouts()
        # What it has lifted: kept for later rounds, or high enough to be dropped for good.
        self._kept: list[Group] = []
        self._kept_bytes = 0
        self._least_dropped = math.inf
        self._spare_spaces: list[Workspace] = []
        # No node is left. A gap remains only if some scheme could not be priced.
        self.exhausted = False

    def advance(self, work: float) -> None:
        """Does about that much more work, unless the solve must end or nothing is left to prove."""
        tracker = self._tracker
        goal = min(tracker.work + work, tracker.options.work_limit or math.inf)
        with TaskPool.parallel(tracker.options, tracker.interruption) as pool:
            while not (tracker.conclusion() or self.exhausted):
                more_wanted = tracker.work < goal and not tracker.interruption()
                if more_wanted and pool.has_room and (self._paused or self._waiting):
                    batch = self._paused.popleft() if self._paused else self._next_batch()
                    pool.submit(batch.run, self._batch_targets, _BATCH_WORK, pool.halt.flag)
                elif more_wanted and pool.has_room and self._layouts:
                    self._list_more_layouts(self._layouts)
                elif pool.busy:
                    self._collect(pool.next_result())
                elif self._paused or self._waiting or self._layouts or pool.halt:
                    return
                else:
                    self._end_round()

    @property
    def _target(self) -> float:
        full = self._kept_bytes > _MOST_KEPT_BYTES
        return self._final_target if full else min(self._targets.target, self._final_target)

    @property
    def _batch_targets(self) -> Targets:
        # Pricing stops at the next target. Were that below this one, no bound would ever reach it.
        target, final = self._target, self._final_target
        following = max(target, self._targets.next_target)
        if self._targets.is_last_round:
            return Targets(target, target, target)
        far = following if self._targets.is_first_round else (following + final) / 2
        return Targets(target, following, min(final, far))

    @property
    def _final_target(self) -> float:
        return min(PROHIBITIVE / 10, self._tracker.wanted_bound * (1 + 2 * _ROUNDING_MARGIN))

    def _list_more_layouts(self, layouts: Iterator[Skeletons]) -> None:
        self._count_work(100)
        if (skeletons := next(layouts, None)) is None:
            self._layouts = None
        elif len(skeletons):
            self._targets.allow_for(len(skeletons))
            self._waiting.append((skeletons, np.full(len(skeletons), self._bound)))

    def _next_batch(self) -> Batch:
        groups, room = [], _BATCH_SKELETONS
        while room and self._waiting:
            skeletons, bounds = self._waiting.popleft()
            if len(bounds) > room:
                self._waiting.appendleft((skeletons[room:], bounds[room:]))
            groups.append((skeletons[:room], bounds[:room]))
            room -= len(groups[-1][1])
        tracker, space = self._tracker, self._spare_spaces.pop() if self._spare_spaces else None
        return Batch(
            tracker.problem, tracker.railway, tracker.demand, self._pairs, *_joined(groups), space
        )

    def _collect(self, batch: Batch) -> None:
        self._count_work(batch.work, batch.lifted_count, batch.target)
        if batch.found is not None:
            self._tracker.offer(batch.found)
        self._sort_out(*batch.take_lifted())
        if not batch.finished:
            if not (self._waiting or self._layouts) and len((rest := batch.split_off())[1]):
                self._waiting.append(rest)
            self._paused.append(batch)
            return
        if batch.unpriced:
            self._least_dropped = min(self._least_dropped, batch.unpriced[0])
            self._tracker.offer(batch.unpriced[1])
        self._spare_spaces.append(batch.space)

    def _sort_out(self, skeletons: Skeletons, bounds: Floats) -> None:
        """Keeps those that have reached the target, and queues the rest."""
        due = bounds < self._target
        self._keep(skeletons[~due], bounds[~due])
        if due.any():
            self._waiting.appendleft((skeletons[due], bounds[due]))

    def _count_work(self, work: int, lifted: int = 0, target: float = 0.0) -> None:
        self._tracker.work += work
        self._targets.count(work, lifted, target)

    def _keep(self, skeletons: Skeletons, bounds: Floats) -> None:
        kept = bounds < self._final_target
        self._least_dropped = bounds.min(where=~kept, initial=self._least_dropped)
        if kept.any():
            self._kept.append((skeletons[kept], bounds[kept]))
            self._kept_bytes += sum(array.nbytes for array in self._kept[-1])

    def _end_round(self) -> None:
        groups, self._kept, self._kept_bytes = self._kept, [], 0
        self._bound = float(min([self._least_dropped, *(bounds.min() for _, bounds in groups)]))
        self._report_bound()
        self.exhausted = not groups
        if groups:
            self._targets.start_round(self._bound, sum(len(bounds) for _, bounds in groups))
        while groups:
            self._sort_out(*groups.pop())
        if self._waiting:
            self._shuffle_waiting()

    def _shuffle_waiting(self) -> None:
        skeletons, bounds = _joined(list(self._waiting))
        length = min(_LONGEST_RUN, 1 + len(bounds) // _FEWEST_RUNS)
        starts = np.random.default_rng(0).permutation(np.arange(0, len(bounds), length))
        self._waiting = deque((skeletons[i : i + length], bounds[i : i + length]) for i in starts)
        self._targets.expect(len(bounds))

    def _report_bound(self) -> None:
        nothing_left = self._bound >= PROHIBITIVE / 10
        self._tracker.raise_bound(
            math.inf if nothing_left else self._bound * (1 - _ROUNDING_MARGIN)
        )


def _joined(groups: list[Group]) -> Group:
    skeletons, bounds = zip(*groups, strict=True)
    return np.concatenate(skeletons), np.concatenate(bounds)
