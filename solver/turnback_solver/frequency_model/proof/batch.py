"""One piece of the proof's work: some skeletons to raise to a target. Any thread can do it."""

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import SchemeArray, canonical
from turnback_solver.compiled.arrays import Flags, Floats
from turnback_solver.frequency_model.evaluator import Price, price
from turnback_solver.frequency_model.proof.depth_first import (
    FINISHED,
    FOUND_SCHEME,
    branch_and_bound,
    empty_state,
)
from turnback_solver.frequency_model.proof.node_bound import Workspace, empty_workspace
from turnback_solver.frequency_model.proof.pairs import Pairs
from turnback_solver.frequency_model.proof.skeleton_array import Skeletons
from turnback_solver.frequency_model.proof.skeleton_stack import MOST_HALVINGS, empty_stack
from turnback_solver.frequency_model.proof.targets import Targets
from turnback_solver.frequency_model.proof.through import with_through_merged
from turnback_solver.frequency_model.proof.tolls import WANTED
from turnback_solver.problem import Problem

# What the exact price of one scheme counts for, and each round of its LP.
_WORK_PER_PRICING = 200
_MOST_LIFTED = 2048


class Batch:
    def __init__(
        self,
        problem: Problem,
        railway: Railway,
        demand: HourlyDemand,
        pairs: Pairs,
        skeletons: Skeletons,
        bounds: Floats,
        space: Workspace | None = None,
    ) -> None:
        """A finished batch's `space` brings multipliers that are far better than a first guess."""
        self._problem, self._railway, self._pairs = problem, railway, pairs
        self._demand, self._merged = demand, with_through_merged(railway)
        count, _, slots = skeletons.shape
        self._due = due = empty_stack(count + slots * MOST_HALVINGS, slots)
        due.size[0] = count
        due.skeletons[:count], due.bounds[:count] = skeletons[::-1], bounds[::-1]
        self._lifted = empty_stack(_MOST_LIFTED, slots)
        self.finished = False
        # Of the last run: its target, and how many of the given skeletons it finished.
        self.target, self.lifted_count = 0.0, 0
        # The cheapest scheme below the target in the last run.
        self.found: SchemeArray | None = None
        # Of those that rounding errors kept from being priced, the one with the least bound.
        # The bounds leave them out, since no further work would raise them.
        self.unpriced: tuple[float, SchemeArray] | None = None
        size = len(railway.stations), slots + len(self._merged.through)
        self._state = empty_state(*size, slots)
        self.space = space or empty_workspace(*size)
        self._cursor = self._state.cursor[0]
        self._cursor["unfinished"] = count

    @property
    def work(self) -> int:
        return int(self._cursor["work"])

    def run(self, targets: Targets, work: int, halt: Flags) -> "Batch":
        """Goes on for about that much work. The target may be lower than last time."""
        cursor, self.found = self._cursor, None
        cursor["target"], cursor["next_target"], cursor["far_target"] = targets
        cursor["work"], cursor["work_limit"] = 0, work
        self.target, unfinished = targets.now, int(cursor["unfinished"])
        arrays = self._due, self._lifted, self._state, self.space, halt
        while (
            outcome := branch_and_bound(self._merged, self._demand, self._pairs, *arrays)
        ) == FOUND_SCHEME:
            routes = self.space.open_stops.scheme
            scheme = canonical(routes[routes["train"] < len(self._railway.trains)])
            cost, assignment = self._price(scheme, halt)
            if not (assignment or halt[0]) and cost < cursor["target"]:
                if self.unpriced is None or cost < self.unpriced[0]:
                    self.unpriced = cost, scheme
                continue
            cursor["least"] = min(cursor["least"], cost)
            if assignment and cost < cursor["target"]:
                self.found, cursor["target"], cursor["next_target"] = scheme, cost, cost
        self.finished = outcome == FINISHED
        self.lifted_count = unfinished - int(cursor["unfinished"])
        return self

    def take_lifted(self) -> tuple[Skeletons, Floats]:
        """Those that are done. They wait until it can do no more, to keep neighbours together."""
        size, skeletons, bounds = self._lifted
        count = size[0] if self.finished or size[0] == len(bounds) else 0
        size -= count
        return skeletons[:count].copy(), bounds[:count].copy()

    def split_off(self) -> tuple[Skeletons, Floats]:
        """Parts with half of the skeletons not yet begun, so that another thread can take them."""
        size, skeletons, bounds = self._due
        count = size[0] // 2
        rest = skeletons[:count][::-1].copy(), bounds[:count][::-1].copy()
        for array in (skeletons, bounds):
            array[:] = np.roll(array, -count, axis=0)
        size -= count
        self._cursor["unfinished"] = max(0, self._cursor["unfinished"] - count)
        return rest

    def _price(self, scheme: SchemeArray, halt: Flags) -> Price:
        self._cursor["work"] += _WORK_PER_PRICING

        def give_up(bound: float) -> bool:
            # Only an overloaded scheme gets here.
            self.space.lagrangian.tolls.flags[WANTED] = True
            self._cursor["work"] += _WORK_PER_PRICING
            return bool(bound >= self._cursor["next_target"] or halt[0])

        # Merging equal routes can only break a rule if keeping them apart does too.
        return price(self._problem, self._railway, self._demand, scheme, give_up)
