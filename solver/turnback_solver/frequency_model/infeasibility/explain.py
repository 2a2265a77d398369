"""Explains a proven infeasibility, in bounded time."""

from collections.abc import Iterator
from contextlib import contextmanager

from turnback_solver.explanation import Cure, Explanation
from turnback_solver.frequency_model.formulation.engine_process import Engines
from turnback_solver.frequency_model.formulation.engines import SCIP
from turnback_solver.frequency_model.infeasibility.conflict import Conflict
from turnback_solver.frequency_model.infeasibility.cures import find_cures
from turnback_solver.frequency_model.infeasibility.trials import Trials
from turnback_solver.frequency_model.infeasibility.wording import worded
from turnback_solver.frequency_model.tracker import SchemeTracker
from turnback_solver.result import Phase, StopReason
from turnback_solver.runtime.threads import TaskPool

# It takes what is left of the time limit, within these.
_LEAST_SECONDS, _MOST_SECONDS = 0.5, 30
# No one trial may take more than this share of its stage.
_TRIAL_SHARE = 0.25


def explain(tracker: SchemeTracker) -> Explanation:
    """What it has found by the time that it must end is still true, if less concise."""
    tracker.phase = Phase.EXPLAINING
    left = tracker.options.time_limit_seconds - tracker.elapsed_seconds
    seconds = min(max(left, _LEAST_SECONDS), _MOST_SECONDS)
    deadline = tracker.elapsed_seconds + seconds

    conflict = Conflict(tracker)
    with _stage(tracker, seconds / 2) as trials:
        conflict.shrink(trials)
    cures: list[Cure] = []
    with _stage(tracker, deadline - tracker.elapsed_seconds) as trials:
        for cure in find_cures(trials):
            cures.append(cure)
    summary, rules = worded(tracker.problem, tracker.railway, tracker.demand, conflict.limits)
    return Explanation(summary=summary, conflict=rules, cures=tuple(cures))


@contextmanager
def _stage(tracker: SchemeTracker, seconds: float) -> Iterator[Trials]:
    deadline = tracker.elapsed_seconds + seconds

    def must_end() -> bool:
        return tracker.interruption() is StopReason.CANCELLED or tracker.elapsed_seconds >= deadline

    with Engines(SCIP) as engines, TaskPool(must_end) as pool:
        yield Trials(tracker, engines, pool, _TRIAL_SHARE * seconds)
