"""Steers the search of a day, in rounds. Each finds patterns, then families, then timetables."""

import math
import random
import time
from collections.abc import Sequence
from dataclasses import dataclass

from turnback_solver.arrays.scheme import SchemeArray, canonical
from turnback_solver.plan import AlternativeKind
from turnback_solver.runtime.clock import Overdue
from turnback_solver.runtime.threads import Halt, TaskPool
from turnback_solver.runtime.tracker import Tracker
from turnback_solver.timetable_model.day.annealing import DayTask, ScoredDay
from turnback_solver.timetable_model.day.model import DayModel
from turnback_solver.timetable_model.day.outlines import MustEnd, OutlineSearch
from turnback_solver.timetable_model.day.pool import Outline, PatternPool
from turnback_solver.timetable_model.day.slots import Slots
from turnback_solver.timetable_model.day.spare_trains import SpareTrains
from turnback_solver.timetable_model.day.timetable import family_of
from turnback_solver.timetable_model.routes import RouteTable

# In the first round: the work on each span's hour, and the steps of a task on a whole day. Each
# round doubles them, up to a point.
_HOUR_WORK, _DAY_STEPS, _MOST_DOUBLINGS = 1000, 40, 5
_WORK_PER_DAY_STEP = 40
# What annealing may yet save on a day that has had few steps, as a share of its cost.
_UNSEEN_SAVING, _FAIR_TRY_STEPS = 0.004, 150
# It has converged after this many rounds in which no kind saved this share.
_IDLE_ROUNDS, _NOTABLE_SAVING = 2, 2e-5


@dataclass
class _Draft:
    """An outline, and the best day yet made from it."""

    outline: Outline
    pool: PatternPool
    kind: AlternativeKind
    best: ScoredDay | None = None
    steps: int = 0

    def promise(self, joining_cost: float) -> float:
        """The least that it may come to cost. One that will not keep the limits loses its turn."""
        effort = self.steps / _FAIR_TRY_STEPS
        if self.best and not self.best.excess:
            return self.best.cost * (1 - _UNSEEN_SAVING / (1 + effort))
        return (self.outline.cost + joining_cost) * (1 + _UNSEEN_SAVING * (effort / 4 - 1))


class DaySearch:
    def __init__(self, tracker: Tracker, model: DayModel, slots: Slots) -> None:
        self._tracker, self._draw = tracker, random.Random(tracker.options.seed)
        # With the whole fleet.
        self.pool = PatternPool(model, slots, RouteTable(model.railway), self._draw)
        # It breaks a limit only if none of its kind was found that keeps them.
        self.best: dict[AlternativeKind, ScoredDay] = {}
        # Roughly those of its day, for each kind that has a draft.
        self.expected_events: dict[AlternativeKind, float] = {}
        self._spare = SpareTrains()
        self._by_spare_trains: dict[int, OutlineSearch] = {}
        self._drafts: list[_Draft] = []
        self._rounds = self._last_saving_round = 0

    @property
    def converged(self) -> bool:
        return self._rounds - max(_MOST_DOUBLINGS, self._last_saving_round) >= _IDLE_ROUNDS

    def costs(self) -> list[float]:
        """Of the best day of each kind."""
        return [each.cost for each in self.best.values() if not each.excess]

    def try_all_stop(self, must_end: MustEnd) -> None:
        self._outline_search(must_end)
        self._anneal(_DAY_STEPS, must_end)

    def run_round(self, starts: Sequence[SchemeArray], must_end: MustEnd) -> None:
        outlines = self._outline_search(must_end)
        outlines.search_hours(
            starts, _HOUR_WORK * 2 ** min(self._rounds, _MOST_DOUBLINGS), must_end
        )
        for outline in outlines.promising_outlines(must_end):
            self._draft(outline, outlines.pool)
        self.anneal(must_end)
        self._review_spare_trains(outlines.pool)
        self._rounds += 1

    def anneal(self, must_end: MustEnd) -> None:
        for _ in range(2):
            self._anneal(_DAY_STEPS * 2 ** min(self._rounds, _MOST_DOUBLINGS), must_end)

    def _outline_search(self, must_end: MustEnd) -> OutlineSearch:
        """That for the present number of spare trains. A new one drafts its all-stop days."""
        if (spare := self._spare.count) not in self._by_spare_trains:
            pool = self.pool
            if spare:
                slots = pool.slots.with_spare_trains(spare)
                pool = PatternPool(pool.model, slots, pool.table, self._draw)
            self._by_spare_trains[spare] = outlines = OutlineSearch(self._tracker, pool)
            for outline in outlines.all_stop_outlines(must_end):
                self._draft(outline, pool)
        return self._by_spare_trains[spare]

    def _review_spare_trains(self, pool: PatternPool) -> None:
        """Going by the pool's cheapest outline of each kind that has had a fair try."""
        before, fleets = self._spare.count, pool.model.plan.limits.fleet_sizes
        tried = [d for d in self._drafts if d.pool is pool and d.steps >= _FAIR_TRY_STEPS]
        cheapest = {d.kind: d.best for d in sorted(tried, key=lambda each: -each.outline.cost)}
        lacking = [
            int((day.priced.fleets - fleets).max().clip(0)) for day in cheapest.values() if day
        ]
        if before and pool.unserved_slots():
            self._spare.were_enough(is_served=False)
        elif any(lacking):
            self._spare.were_too_few(max(lacking))
        elif lacking:
            self._spare.were_enough(is_served=True)
        if self._spare.count > before:
            self._drafts = [each for each in self._drafts if _is_kept(each.best)]

    def _draft(self, outline: Outline, pool: PatternPool) -> None:
        """Unless an outline that is as good and as simple has been drafted."""
        if outline.is_served:
            kind = pool.table.kind_of(outline.family)
            rivals = [each for each in self._drafts if each.kind.value <= kind.value]
            # One that has had a try and gave no day is no rival, except to its own like.
            if all(
                outline.cost < each.outline.cost * (1 - _NOTABLE_SAVING)
                or (
                    each.steps >= _FAIR_TRY_STEPS
                    and not _is_kept(each.best)
                    and outline.cost != each.outline.cost
                )
                for each in rivals
            ):
                self._drafts.append(_Draft(outline, pool, kind))
                trips_each_way = sum(
                    pool.slots.hours[span].sum() * frequency
                    for pattern, span in outline.bands
                    for _, frequency in pattern.frequencies
                )
                self.expected_events[kind] = 2 * trips_each_way * len(pool.model.railway.stations)

    def _anneal(self, steps: int, must_end: MustEnd) -> None:
        """Two tasks for the most promising draft of each kind that may beat the simpler kinds."""
        made = [each for each in self._drafts if each.best and not each.best.excess]
        joining = min((d.best.cost - d.outline.cost for d in made if d.best), default=0.0)
        chosen, to_beat = [], math.inf
        for kind in AlternativeKind:
            drafts = [each for each in self._drafts if each.kind is kind]
            if drafts and (draft := min(drafts, key=lambda each: each.promise(joining))):
                chosen += [draft] * 2 * (draft.promise(joining) < to_beat)
            if (best := self.best.get(kind)) and not best.excess:
                to_beat = min(to_beat, best.cost)
        abandon, overdue = Halt(), Overdue(must_end, time.monotonic)

        def poll() -> object:
            if overdue():
                abandon.set()
            return must_end()

        with TaskPool.parallel(self._tracker.options, poll) as threads:
            for draft in chosen:
                task = DayTask(
                    pool=draft.pool,
                    patterns=draft.pool.patterns_of(draft.outline.family),
                    start=draft.best or draft.outline,
                    steps=steps,
                    seed=self._draw.getrandbits(64),
                    may_simplify=not self.best,
                )
                threads.submit(task.run, threads.halt.flag, abandon)
            for draft in chosen:
                found: ScoredDay | None = threads.next_result()
                draft.steps += steps
                self._tracker.work += steps * _WORK_PER_DAY_STEP
                if found and (not draft.best or found.rank < draft.best.rank):
                    self._offer(found)
                    if len(found.day[0].spans) == len(draft.outline.bands):
                        draft.best = found

    def _offer(self, found: ScoredDay) -> None:
        kind = self.pool.table.kind_of(family_of(found.day))
        if (before := self.best.get(kind)) and before.rank <= found.rank:
            return
        self.best[kind] = found
        if not before or before.excess or found.cost < before.cost * (1 - _NOTABLE_SAVING):
            self._last_saving_round = self._rounds + 1
        if not found.excess and self._tracker.beats_best(found.cost):
            self._tracker.improve(found.cost, busiest_scheme(found))


def busiest_scheme(found: ScoredDay) -> SchemeArray:
    busiest = min(found.day[0].spans, key=lambda span: span.pattern.interval_seconds)
    return canonical(busiest.pattern.scheme.copy())


def _is_kept(day: ScoredDay | None) -> bool:
    return bool(day and not day.excess)
