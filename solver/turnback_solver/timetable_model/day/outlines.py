"""Searches the hours of a day for patterns, and outlines the days that those can make."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.plan import AlternativeKind
from turnback_solver.runtime.tracker import Reporter, Tracker
from turnback_solver.schemes.kinds import all_stop_scheme, has_branches, most_complex_kind
from turnback_solver.timetable_model.day.bands import divide
from turnback_solver.timetable_model.day.families import promising_families
from turnback_solver.timetable_model.day.pool import Outline, PatternPool
from turnback_solver.timetable_model.hour.cycle import ScoredCycle
from turnback_solver.timetable_model.hour.search import PlanSearch
from turnback_solver.timetable_model.routes import Family

MustEnd = Callable[[], object]

_MOST_SPANS, _ELITES_PER_GOAL, _FAMILIES_PER_ROUND = 6, 4, 2


class OutlineSearch:
    def __init__(self, tracker: Tracker, pool: PatternPool) -> None:
        self._tracker, self.pool = tracker, pool
        self._spans = _spans_of_like_demand(pool)
        self._hours: list[tuple[Tracker, PlanSearch]] = []
        self._completed: set[Family] = set()
        self._added: set[bytes] = set()

    def all_stop_outlines(self, must_end: MustEnd) -> Iterator[Outline]:
        """On a line with branches, those take a search like any others."""
        pool, railway = self.pool, self.pool.model.plan.railway
        for train in range(0 if has_branches(railway) else len(railway.trains)):
            if must_end():
                return
            family = frozenset([pool.table.index_of(all_stop_scheme(railway, train, 1)[0])])
            pool.add_all(family, must_end)
            yield pool.outline(family)

    def search_hours(self, starts: Sequence[SchemeArray], work: int, must_end: MustEnd) -> None:
        for number, span in enumerate(self._spans):
            if must_end():
                return
            if number == len(self._hours):
                problem, demand = self.pool.slots.hour_of(span)
                tracker = Tracker(problem, self._tracker.options, Reporter(None), None, demand)
                tracker.overdue = self._tracker.overdue
                self._hours.append((tracker, PlanSearch(tracker, [], runs_delays=False)))
            tracker, search = self._hours[number]
            for scheme in starts:
                search.start_from(scheme)
            before = tracker.work
            tracker.options = replace(tracker.options, work_limit=before + work)
            search.run(must_end)
            self._tracker.work += tracker.work - before
            for goal in search.goals.values():
                for found in filter(None, [goal.best, *goal.archive.leaders(_ELITES_PER_GOAL)]):
                    self._add(found, must_end)

    def _add(self, found: ScoredCycle, must_end: MustEnd) -> None:
        key = found.cycle.summary.tobytes()
        if key not in self._added and not must_end():
            self._added.add(key)
            self.pool.add(found.cycle)

    def promising_outlines(self, must_end: MustEnd) -> Iterator[Outline]:
        pool, before = self.pool, self.pool.work
        simplest = 0 if has_branches(railway := pool.model.railway) else 1
        for kind in list(AlternativeKind)[simplest : most_complex_kind(railway).value]:
            families = promising_families(pool, self._spans, kind, must_end)
            new = [each for each in families if each not in self._completed]
            for family in dict.fromkeys([*families[:1], *new[:_FAMILIES_PER_ROUND]]):
                pool.complete(family, must_end)
                self._completed.add(family)
                yield pool.outline(family)
        self._tracker.work += pool.work - before


def _spans_of_like_demand(pool: PatternPool) -> list[slice]:
    """Those that would waste least room if each were given one capacity; and the whole day."""
    flows, hours = pool.slots.needed_flows, pool.slots.hours
    spare = (np.unique(flows)[:, None] - flows) * hours
    most = min(_MOST_SPANS, pool.model.problem.plan_rules.max_bands)
    spans = [span for _, span in divide(np.where(spare < 0, np.inf, spare), most).bands]
    spans.sort(key=lambda span: -flows[span].max())
    return spans + [slice(0, len(flows))] * (len(spans) > 1)
