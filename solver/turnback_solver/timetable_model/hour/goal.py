"""What the search of an hour looks for, with the best that it has found."""

import math
from collections import deque

from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.schemes.archive import Archive
from turnback_solver.timetable_model.hour.cycle import Cycle, ScoredCycle
from turnback_solver.timetable_model.hour.layouts import empty_tries
from turnback_solver.timetable_model.hour.model import PlanModel

_USUAL_DELAY_SHARE, _NOTABLE_SAVING = 0.7, 1e-4


class Goal:
    """One thing to look for: the best plan of a kind, or the best timetable of a fixed scheme."""

    def __init__(self, model: PlanModel, blank: Cycle, *, fixed_scheme: bool = False) -> None:
        self.model, self.blank, self.fixed_scheme = model, blank, fixed_scheme
        self.archive: Archive[ScoredCycle] = Archive(model.railway, by_frequency=True)
        # The schemes that it was given to start from, and how many of them it has tried.
        self.starts: list[SchemeArray] = []
        self.starts_tried = 0
        self.tries, self.work, self.work_at_improvement = empty_tries(), 0, 0
        # Layouts that are yet to be timed, with their bounds, from the lowest.
        self.listed: deque[tuple[float, SchemeArray]] = deque()
        # Whether the blank has times that are hard to find again.
        self.has_times = False
        # Priced exactly. It breaks a limit only if none was found that keeps them.
        self.best: ScoredCycle | None = None

    @property
    def kept(self) -> ScoredCycle | None:
        """The best, if it keeps the limits."""
        return self.best if self.best and self.best.keeps_limits else None

    @property
    def to_beat(self) -> float:
        return self.best.quick_score if self.best else math.inf

    @property
    def has_promising_layout(self) -> bool:
        """A bound counts no delays, and another layout is unlikely to save most of the best's."""
        if not (self.listed and (kept := self.kept)):
            return bool(self.listed)
        return self.listed[0][0] < kept.cost - _USUAL_DELAY_SHARE * float(
            kept.cycle.summary[0]["delay_cost"]
        )

    def offer(self, exact: ScoredCycle) -> bool:
        """Tells whether it was notably better."""
        before = self.best
        if before and (before.keeps_limits, -before.score) >= (exact.keeps_limits, -exact.score):
            return False
        self.best = exact
        if before and abs(before.score - exact.score) <= _NOTABLE_SAVING * before.score:
            return False
        self.work_at_improvement = self.work
        return True
