"""A plan's best result so far, for a caller that stores it and may have to go on from it."""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from turnback_solver.day_plan import DayAlternative
from turnback_solver.plan import Alternative
from turnback_solver.result import Progress, Result

# The pause after a checkpoint is at least half a second, and these multiples of the time that it
# took and of the time gone. So they take little of the search's time, and an hour has about 130.
_LEAST_PAUSE_SECONDS, _PER_SECOND_TAKEN, _PER_SECOND_GONE = 0.5, 10, 0.05


class Checkpoints:
    """Passes reports on. A plan's cost is held back until it comes with the result that has it."""

    def __init__(
        self, report: Callable[[Progress, Result | None], None], latest: Result | None = None
    ) -> None:
        self._report, self.latest = report, latest
        self.problem_digest = ""
        self._costs: Callable[[], object] = tuple
        self._build: Callable[[], Result] | None = None
        self._built_costs: object = None
        self._due, self._is_building = 0.0, False

    def follow(self, costs: Callable[[], object], build: Callable[[], Result]) -> None:
        """`build` gives the result as it stands, which is worth storing when `costs` changes."""
        self._costs, self._build, self._built_costs = costs, build, costs()

    def send(self, progress: Progress) -> None:
        if self._is_building:
            return  # Building heeds the time limit, and that is where reports come from.
        if self._build is None:
            self._report(progress, None)
            return
        began = time.monotonic()
        new = self._checkpoint(self._build) if began >= self._due else None
        best = _cheapest(self.latest)
        cost = best.cost.total if best and best.cost else None
        scheme = best.scheme if best and new else None
        self._report(replace(progress, best_cost=cost, scheme=scheme), new)
        if new:
            self._due = time.monotonic() + max(
                _LEAST_PAUSE_SECONDS,
                _PER_SECOND_TAKEN * (time.monotonic() - began),
                _PER_SECOND_GONE * progress.elapsed_seconds,
            )

    def store(self, progress: Progress, result: Result) -> None:
        """For a caller that puts a result together from several searches."""
        self.latest = replace(result, problem_digest=self.problem_digest)
        self._report(progress, self.latest)

    def _checkpoint(self, build: Callable[[], Result]) -> Result | None:
        if (costs := self._costs()) == self._built_costs:
            return None
        self._built_costs, self._is_building = costs, True
        result = replace(build(), problem_digest=self.problem_digest)
        self._is_building = False
        if not _cheapest(result):
            return None
        self.latest = result
        return result


def _cheapest(result: Result | None) -> Alternative | DayAlternative | None:
    plan = result and (result.plan or result.day_plan)
    alternatives: Sequence[Alternative | DayAlternative] = plan.alternatives if plan else ()
    return next((each for each in reversed(alternatives) if not each.within_today), None)
