"""Joins a day's bands, by simulated annealing on the cost of its continuous timetable.

The *quick* cost only estimates the runs to and from depots, and takes its delays from the bands'
patterns. What is returned is priced exactly.
"""

import math
import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import KM_TOLERANCE, LOAD_FACTOR_TOLERANCE
from turnback_solver.compiled.arrays import Flags
from turnback_solver.runtime.threads import Halt, HaltedError
from turnback_solver.timetable_model.day.model import DayModel
from turnback_solver.timetable_model.day.moves import Moves
from turnback_solver.timetable_model.day.patterns import Pattern
from turnback_solver.timetable_model.day.pool import Outline, PatternPool
from turnback_solver.timetable_model.day.timetable import Day, trains_moved, trips_and_faults
from turnback_solver.timetable_model.performance import searched_delays
from turnback_solver.timetable_model.pricing import PricedTrips, Travelling, linked, price
from turnback_solver.timetable_model.trips import joined
from turnback_solver.track import OUTBOUND

# Most changes leave a train at the wrong end of the line, which is quick to find.
_DRAWS_PER_STEP = 8
_MOST_JOINING_DRAWS = 3000
_REPAIR_STEPS = 60
# Temperatures are shares of the mean cost of a trip.
_LAST_TEMPERATURE = 0.001


class ScoredDay(NamedTuple):
    day: Day
    priced: PricedTrips
    cost: float
    # How far it is from keeping the plan's limits, in trainloads or trains.
    excess: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.excess, self.cost


@dataclass(frozen=True, kw_only=True)
class DayTask:
    """Any thread can run it, and its result depends on its seed alone."""

    pool: PatternPool
    # Those of the day's family of routes.
    patterns: Sequence[Pattern]
    start: Outline | ScoredDay
    steps: int
    seed: int
    # Whether to try with fewer bands if the outline's cannot be joined.
    may_simplify: bool

    def run(self, halt: Flags, abandon: Halt) -> ScoredDay | None:
        """At `halt` it prices the day that it has. At `abandon` it gives up even that."""
        travelling = Travelling(self.pool.model, abandon)
        annealer = _Annealer(self.pool, self.patterns, random.Random(self.seed), halt, travelling)
        with suppress(HaltedError):
            return None if abandon else self._annealed(annealer)
        return None

    def _annealed(self, annealer: "_Annealer") -> ScoredDay | None:
        day = annealer.joined(self.start) if isinstance(self.start, Outline) else self.start.day
        outline = self.start
        while day is None and self.may_simplify and isinstance(outline, Outline):
            fewer = sum(bool(pattern.frequencies) for pattern, _ in outline.bands) // 2
            if not (fewer and (outline := self.pool.outline(outline.family, fewer)).is_served):
                break
            day = annealer.joined(outline)
        if day is None:
            return None
        quick = annealer.run(day, self.steps, exact=False)
        exact = annealer.run(quick.day, 0, exact=True)
        if exact.excess and not quick.excess:
            return annealer.run(exact.day, _REPAIR_STEPS, exact=True)
        return exact


class _Annealer:
    def __init__(
        self,
        pool: PatternPool,
        patterns: Sequence[Pattern],
        draw: random.Random,
        halt: Flags,
        travelling: Travelling,
    ) -> None:
        self._model, self._draw, self._halt = pool.model, draw, halt
        self._edges = pool.slots.edges
        self._moves, self._travelling = Moves(pool, patterns, draw), travelling
        # Not methods, whose caches would keep all this memory until the next garbage collection.
        self._trains_moved = lru_cache(8)(partial(trains_moved, pool.model))
        self._one_way = lru_cache(6)(partial(trips_and_faults, pool.model))

    def joined(self, outline: Outline) -> Day | None:
        """A day that can be run, whatever it costs."""
        day = self._moves.first_day(outline)
        faults = self._faults(day, math.inf)
        for _ in range(_MOST_JOINING_DRAWS):
            if not faults or self._halt[0]:
                break
            trial = self._moves.choose()(day)
            if self._draw.random() < 0.3:
                trial = self._moves.evened_out(trial)
            if self._moves.keeps_rules(trial):
                own = self._faults(trial, faults)
                # A change that mends nothing is seldom taken, lest the bands wander far.
                if own < faults or (own == faults and self._draw.random() < 0.05):
                    day, faults = trial, own
        return None if faults else day

    def run(self, day: Day, steps: int, *, exact: bool) -> ScoredDay:
        draw = self._draw
        best = current = self._scored(day, exact)
        trip_cost = (best.cost + 1e-9) / len(best.priced.trips.records)
        heat, penalty = 10 ** draw.uniform(-2.5, -1.3), trip_cost * 10 ** draw.uniform(0.3, 1.3)
        for step in range(steps):
            if self._halt[0]:
                break
            if not (trial := self._neighbour(current.day, exact)):
                continue
            best = min(best, trial, key=lambda each: each.rank)
            temperature = trip_cost * heat * (_LAST_TEMPERATURE / heat) ** (step / steps)
            # The penalty grows until some day keeps the limits.
            penalty *= 1.02 if best.excess and penalty < 1e4 * trip_cost else 1
            rise = trial.cost - current.cost + penalty * (trial.excess - current.excess)
            if rise <= -temperature * math.log(1 - draw.random()):
                current = trial
        return best

    def _neighbour(self, day: Day, exact: bool) -> ScoredDay | None:
        move = self._moves.choose()
        for attempt in range(_DRAWS_PER_STEP):
            trial = move(day)
            if attempt % 2:
                trial = self._moves.evened_out(trial)
            if trial != day and self._moves.keeps_rules(trial) and not self._faults(trial, 0):
                return self._scored(trial, exact)
        return None

    def _faults(self, day: Day, most: float) -> int:
        """Trains in the wrong place, bands too short for a cycle, and conflicts; or over `most`."""
        outbound, inbound = (self._trains_moved(way, number) for number, way in enumerate(day))
        faults = int(np.abs(outbound + inbound).sum())
        faults += sum(s.end - s.start < s.pattern.cycle_seconds for way in day for s in way.spans)
        for direction, way in enumerate(day):
            if faults <= most:
                trips, own = self._one_way(way, direction)
                faults += own + (not len(trips.records))
        return faults

    def _scored(self, day: Day, exact: bool) -> ScoredDay:
        model, depots = self._model, self._model.depots
        links = linked(model, joined([self._one_way(way, n)[0] for n, way in enumerate(day)]))
        priced = price(depots.with_runs(links) if exact else links, self._travelling)
        cost, excess = (
            priced.planned_cost.total or 0.0,
            _excess(model, priced, 0 if exact else depots.estimated_km(links)),
        )
        if not exact:
            return ScoredDay(
                day, priced, cost + depots.estimated_cost(links) + self._delay_cost(day), excess
            )
        delays, unpunctual = searched_delays(
            priced, model.plan.limits.punctuality, self._travelling.halt
        )
        return ScoredDay(
            day, priced, cost + delays, excess + unpunctual * len(priced.trips.records)
        )

    def _delay_cost(self, day: Day) -> float:
        so_far = (
            np.interp(span[2:], self._edges, span.pattern.delay_costs)
            for span in day[OUTBOUND].spans
        )
        return float(sum(end - start for start, end in so_far))


def _excess(model: DayModel, day: PricedTrips, more_km: float) -> float:
    limits = model.plan.limits
    over = day.load_factors - limits.load_factor
    excess = over[over > LOAD_FACTOR_TOLERANCE].sum()
    excess += (day.fleets - limits.fleet_sizes).clip(0).sum()
    if (most := model.problem.plan_rules.max_train_km) is not None:
        excess += max(0, day.km.sum() + more_km - most - KM_TOLERANCE / 2) / day.km.max()
    # However few are stranded, saving the last train must never pay.
    if day.journeys.stranded:
        excess += 1 + day.journeys.stranded / model.railway.trains["capacity"].max()
    if limits.interval_seconds < math.inf:
        excess += (day.journeys.interval_seconds / limits.interval_seconds - 1).clip(0).sum()
    return float(excess + (day.starts < 0).sum())
