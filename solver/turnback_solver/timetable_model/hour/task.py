"""One piece of the planning search, which any thread can do and which depends on its seed alone."""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from turnback_solver.compiled.arrays import Flags, Ints
from turnback_solver.compiled.draws import seed_thread
from turnback_solver.frequency_model.estimate import empty_scratch
from turnback_solver.plan import AlternativeKind
from turnback_solver.timetable_model.hour.annealer import Annealer, draws_for, free_times, work_of
from turnback_solver.timetable_model.hour.cycle import Cycle, ScoredCycle, cycle_like, start_count
from turnback_solver.timetable_model.hour.full_hour import with_runs
from turnback_solver.timetable_model.hour.layouts import (
    NO_LAYOUT,
    Proposal,
    estimated_cost,
    propose_layout,
    suits_a_plan,
)
from turnback_solver.timetable_model.hour.model import PlanModel
from turnback_solver.timetable_model.hour.scoring import Accuracy
from turnback_solver.timetable_model.model import TimetableModel

# A task with so many steps can cool from a heat at which the trains' stops are dealt anew.
_HOT_STEPS_PER_STATION_SQUARED, _HOT_SHARE = 4, 0.6
_STEPS_PER_NEIGHBOUR = 150
# Among other lines' trains, each takes so many times the work.
_TIMES_AMONG_OTHERS = 3
_MOST_NEIGHBOURS = 48
_MOST_STEPS_PER_TRIP_WITHOUT_STOPS = 600
_LAYOUT_DRAWS_PER_NEIGHBOUR = 24
# A neighbour gets a few steps for each trip, and more if it then costs about this near the best.
_NEIGHBOUR_STEPS_PER_TRIP, _SECOND_STEPS_PER_TRIP, _SECOND_MARGIN = 10, 80, 0.004
_SECOND_STEPS_PER_STATION, _DELAYS_SAVED = 6, 0.3
# One that is this share dearer by the quick cost may yet be cheaper by the exact one.
_QUICK_COST_MARGIN = 0.001


class Found(NamedTuple):
    """By the quick cost, and by the exact one."""

    quick: list[ScoredCycle]
    exact: list[ScoredCycle]
    work: int = 0
    # The hashes of the layouts that it tried.
    layouts: Sequence[int] = ()


@dataclass(frozen=True, kw_only=True)
class PlanTask:
    """Anneals a cycle, tries schemes near it, and prices exactly those that may be the best yet."""

    model: PlanModel
    # For running the best plans in full; or none, to go by the estimate of delays.
    timetable_model: TimetableModel | None
    cycle: Cycle
    steps: int
    seed: int
    # The quick score of the best plan: for each kind, and for its own goal.
    to_beat: dict[AlternativeKind, float]
    goal_to_beat: float
    # Its own copy; see `empty_tries`.
    tries: Ints
    needs_times: bool = False
    accuracy: Accuracy = Accuracy.QUICK
    fixed_scheme: bool = False
    has_neighbours: bool = True

    @property
    def expected_work(self) -> int:
        own = work_of(self.steps, len(self.cycle.trips) // 2 * self.fixed_scheme, self.accuracy)
        return own + (not self.accuracy) * self._neighbours * _STEPS_PER_NEIGHBOUR

    @property
    def _neighbours(self) -> int:
        count = min(_MOST_NEIGHBOURS, 2 + self.steps // _STEPS_PER_NEIGHBOUR)
        count //= _TIMES_AMONG_OTHERS if len(self.model.railway.through) else 1
        return count if self.has_neighbours and not self.fixed_scheme else 0

    def run(self, halt: Flags) -> Found:
        draw = random.Random(self.seed)
        seed_thread(draw.getrandbits(32))
        annealer = Annealer(self.model, self.cycle, draw, halt, fixed_scheme=self.fixed_scheme)
        start, heat = None, 10 ** draw.uniform(-3, -1.3)
        is_long = (
            self.steps > _HOT_STEPS_PER_STATION_SQUARED * len(self.model.railway.stations) ** 2
        )
        if annealer.may_skip and is_long and not self.accuracy and draw.random() < _HOT_SHARE:
            heat = 10 ** draw.uniform(-1.3, -0.6)
        if self._can_be_annealed():
            cycle, heat = cycle_like(self.cycle), heat / (10 if self.accuracy else 1)
            steps, trips = self.steps, start_count(self.model.railway, cycle.scheme)
            trips = trips if self.needs_times else int(cycle.summary[0]["trip_count"])
            if not annealer.may_skip or trips == 1:
                steps = min(
                    steps, _MOST_STEPS_PER_TRIP_WITHOUT_STOPS * free_times(self.model, trips) + 1
                )
            draws = draws_for(self.model, cycle) if self.needs_times else 0
            start = annealer.run(cycle, steps, heat, draws, self.accuracy)
        if self.accuracy:
            return Found([], self._priced(annealer, start) if start else [], annealer.work)
        tried = list(self._near(start, annealer, draw, halt))
        quick = [*filter(None, [start, *(neighbour for _, neighbour in tried)])]
        exact, to_beat = [], dict(self.to_beat)
        for each in sorted(quick, key=lambda each: each.score):
            # On a long line, an exact price takes most of a second.
            if halt[0] and min(self.to_beat.values()) < math.inf:
                break
            if each.score < to_beat[each.kind] * (1 + _QUICK_COST_MARGIN):
                to_beat[each.kind] = 0
                exact += self._priced(annealer, each)
        return Found(quick, exact, annealer.work, [layout for layout, _ in tried])

    def _priced(self, annealer: Annealer, rough: ScoredCycle) -> list[ScoredCycle]:
        exact = annealer.priced_exactly(rough)
        return [with_runs(self.timetable_model, self.model, each) for each in exact]

    def _can_be_annealed(self) -> bool:
        """A blank cycle, or a user's starting scheme that breaks a rule, has only neighbours."""
        model, scheme = self.model, self.cycle.scheme
        if self.fixed_scheme or not self.needs_times:
            return True
        return bool(scheme["frequency"].any()) and suits_a_plan(model, scheme)

    def _near(
        self, start: ScoredCycle | None, annealer: Annealer, draw: random.Random, halt: Flags
    ) -> Iterator[tuple[int, ScoredCycle | None]]:
        """Each neighbour that it tries, with its layout's hash."""
        model, parent = self.model, (start or self.cycle).scheme
        scratch = empty_scratch(model.railway, len(parent))
        space = Proposal(parent.copy(), parent.copy(), parent.copy(), scratch)
        best = self.goal_to_beat
        # Estimates are taken to err as the start's does.
        estimate = best
        if start and start.cost:
            estimate *= estimated_cost(model, parent, scratch) / start.cost
        for _ in range(self._neighbours):
            if halt[0]:
                return
            annealer.work += _LAYOUT_DRAWS_PER_NEIGHBOUR
            layout = propose_layout(
                model, parent, estimate, self.tries, _LAYOUT_DRAWS_PER_NEIGHBOUR, space
            )
            if layout != NO_LAYOUT:
                self.tries[layout] += 1
                cycle = cycle_like(self.cycle._replace(scheme=space.chosen))
                yield layout, _tried(model, cycle, annealer, best, draw)


def _tried(
    model: PlanModel, cycle: Cycle, annealer: Annealer, best: float, draw: random.Random
) -> ScoredCycle | None:
    """Goes by cost, not score, since a few steps seldom bring a tight plan within its limits."""
    trips = start_count(model.railway, cycle.scheme)
    first = annealer.run(cycle, _NEIGHBOUR_STEPS_PER_TRIP * trips, 5e-4, draws_for(model, cycle))
    if not first:
        return None
    # More steps also find where slack pays.
    hope = first.cost - _DELAYS_SAVED * first.cycle.summary[0]["delay_cost"]
    if hope <= best * (1 + draw.expovariate(1 / _SECOND_MARGIN)):
        steps = _SECOND_STEPS_PER_TRIP * free_times(model, trips)
        steps += _SECOND_STEPS_PER_STATION * annealer.may_skip * int(cycle.scheme["length"].max())
        return annealer.run(cycle, steps, 5e-3)
    return first
