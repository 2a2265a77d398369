"""Chooses each round's target, so that the bound rises steadily and the last round ends in time.

A round takes its skeletons in random order, so the work on the first few foretells that on all.
If that is more than the round may take, its target is lowered at once.
"""

import math
from typing import NamedTuple

from turnback_solver.frequency_model.tracker import SchemeTracker

# Of the gap, and of the bound: at first there may be no scheme, or only a poor one.
_FIRST_STRIDE, _LONGEST_FIRST_STRIDE = 0.2, 0.05
# Each round aims to multiply all the work so far by this.
_GROWTH = 3.0
_LEAST_ROUND_WORK = 100_000
_WORK_PER_LAYOUT = 150
# What a round may take, beside what was planned.
_OVERRUN = 1.5
# A round is the last if the time left is for fewer than this many of its kind, and this share of
# the time has gone. Before that, the search has taken too much of it to tell.
_LEAST_ROUNDS_LEFT, _EARLIEST_LAST_ROUND = 4, 0.1
# Skeletons that it takes for forecasts to be trusted with a target that is far too high.
_LEAST_SAMPLE = 400
# Of the time left at its start: what the last round aims to leave, at first and near its end.
_FIRST_SPARE_TIME, _LAST_SPARE_TIME = 0.05, 0.02
# Shares of a round's work between two forecasts.
_FIRST_INTERVAL, _LONGEST_INTERVAL, _SHORTEST_INTERVAL = 0.01, 0.025, 0.005
# Work falls by about a factor of e when the target falls by this share, or by this share of the
# stride, whichever is less.
_CUT_OF_TARGET, _CUT_OF_STRIDE = 0.01, 0.3
_DEEPEST_CUT_OF_STRIDE = 0.3
# The error of a forecast at the round's start.
_FORECAST_ERROR = 0.3
# The work still to come, for each unit since a skeleton was last finished.
_WORK_PER_STALLED = 2.0


class Targets(NamedTuple):
    """Bounds to reach, in rising order: in this round, in about the next, and in some later one."""

    now: float
    next: float
    far: float


class TargetSchedule:
    def __init__(self, tracker: SchemeTracker) -> None:
        self._tracker = tracker
        self._start = self._stride = 0.0
        self._allowed_work = _OVERRUN * _LEAST_ROUND_WORK
        self._work = self._earlier_work = 0
        self._started_at = 0.0
        self.is_last_round = self._began_highest = False
        # Skeletons: in the round, and not yet lifted. The first round does not know them.
        self._count = self._left = 0
        # The work and the skeletons left when the target was last set, and when to forecast next.
        self._since = (0, 0)
        self._forecast_at = 0.0
        # Since a skeleton was last finished.
        self._stalled_work = 0

    @property
    def target(self) -> float:
        overrun = 1.0 if self.is_last_round else max(1.0, self._work / self._allowed_work)
        return self._start + self._stride / overrun**2

    @property
    def next_target(self) -> float:
        """About the next round's target."""
        return min(self.target + self._stride, self._tracker.best_cost)

    @property
    def is_first_round(self) -> bool:
        return not self._earlier_work

    def count(self, work: int, lifted: int = 0, target: float = 0.0) -> None:
        """That work has lifted so many skeletons to that target."""
        self._work += work
        self._left = max(0, self._left - lifted)
        self._stalled_work = 0 if lifted else self._stalled_work + work
        if target > self.target:
            # It was begun before the last cut, so it foretells nothing.
            self._since = self._since[0] + work, self._since[1] - lifted
            self._forecast_at += work * (self._work < self._allowed_work)
        if self._count and self._work >= self._forecast_at:
            self._forecast()

    def allow_for(self, layouts: int) -> None:
        """The first round must look at every layout, however low its target."""
        self._allowed_work += _OVERRUN * layouts * _WORK_PER_LAYOUT

    def expect(self, skeletons: int) -> None:
        """Those that lie below the new round's target."""
        self._count, self._left, self._stalled_work = skeletons, skeletons, 0
        self._since, self._forecast_at = (0, skeletons), _FIRST_INTERVAL * self._allowed_work

    def start_round(self, bound: float, skeletons: int) -> None:
        tracker, all_work = self._tracker, self._earlier_work + self._work
        # Until there is a scheme, any finite guess at its cost will do.
        gap = (tracker.best_cost if tracker.best_scheme is not None else 4 * bound + 1) - bound
        stride = min(_FIRST_STRIDE * gap, _LONGEST_FIRST_STRIDE * bound)
        if self._stride:
            last_stride, was_last = self.target - self._start, self.is_last_round
            work = self._plan_work(max((_GROWTH - 1) * all_work, _LEAST_ROUND_WORK))
            # Work grows about exponentially with the target.
            last_growth = math.log1p((1 + self._work) / max(self._earlier_work, _LEAST_ROUND_WORK))
            factor = math.log1p(work / max(all_work, _LEAST_ROUND_WORK)) / last_growth
            stride = last_stride * min(1.5, max(0.1 if was_last else 0.3, factor))
            # A target can be lowered but not raised, so the last round begins with the highest.
            can_forecast = skeletons >= _LEAST_SAMPLE and tracker.best_scheme is not None
            if self.is_last_round and can_forecast and not self._began_highest:
                stride, self._began_highest = gap, True
        self._start, self._stride = bound, max(min(stride, gap), 0.01 * gap, 1e-8 * bound)
        self._work, self._earlier_work = 0, all_work
        self._started_at = tracker.elapsed_seconds

    def _plan_work(self, work: float) -> float:
        """An unfinished round proves nothing, so the last one takes nearly all the time left."""
        options, now = self._tracker.options, self._tracker.elapsed_seconds
        most = self._work_left(now, _FIRST_SPARE_TIME)
        self.is_last_round = (
            options.work_limit is None
            and now > _EARLIEST_LAST_ROUND * options.time_limit_seconds
            and most < _LEAST_ROUNDS_LEFT * work
        )
        self._allowed_work = max(most, 1.0) if self.is_last_round else _OVERRUN * work
        return most if self.is_last_round else work

    def _work_left(self, since: float, spare_share: float) -> float:
        """At this round's pace, leaving that share of the time that was left at `since`."""
        limit, now = self._tracker.options.time_limit_seconds, self._tracker.elapsed_seconds
        seconds = max(0.0, limit - spare_share * (limit - since) - now)
        return seconds * self._work / max(1e-3, now - self._started_at)

    def _forecast(self) -> None:
        """Lowers the target if the skeletons that are left would take too long."""
        allowed = self._allowed_work
        spare = max(allowed - self._work, allowed / 4)
        if self.is_last_round:
            spare_time = max(_LAST_SPARE_TIME, _FIRST_SPARE_TIME * self._left / self._count)
            spare = self._work_left(self._started_at, spare_time)
            allowed = self._work + spare
        work, left = self._work - self._since[0], max(1, self._left)
        # Those under way count for something too.
        needed = work * left / (max(0, self._since[1] - left) + 4)
        # A few trees may be far larger than the rest. The longer they take, the more is to come.
        needed = max(needed, _WORK_PER_STALLED * self._stalled_work)
        if needed > spare * (1 + _FORECAST_ERROR * left / self._count):
            cut = min(_CUT_OF_TARGET * self.target, _CUT_OF_STRIDE * self._stride)
            cut *= math.log(needed / max(1.0, spare))
            self._stride -= min(max(0.0, cut), _DEEPEST_CUT_OF_STRIDE * self._stride)
            self._since = self._work, left
        interval = min(_LONGEST_INTERVAL * allowed, spare / 4)
        self._forecast_at = self._work + max(interval, _SHORTEST_INTERVAL * allowed)
