"""Joins a day's bands, by simulated annealing on the cost of its continuous timetable.

As for an hour, the *quick* cost takes each direction alone. It also only estimates the runs to and
from depots. Whatever is returned has been priced exactly.
"""

import math
import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import LOAD_FACTOR_TOLERANCE
from turnback_solver.compiled.arrays import Flags, Records
from turnback_solver.day.blocks import trains_gained
from turnback_solver.day.conflicts import find_conflicts
from turnback_solver.day.depots import estimated_depot_cost, has_depots
from turnback_solver.day.journeys import Journeys, Travelling, of_both_ways
from turnback_solver.day.moves import Moves
from turnback_solver.day.patterns import Pattern
from turnback_solver.day.pool import Outline, PatternPool
from turnback_solver.day.pricing import PricedDay, price_day
from turnback_solver.day.timetable import Day, TripLister, Way
from turnback_solver.day.trips import DayTrips, joined
from turnback_solver.runtime.threads import Halt, HaltedError

# Most changes leave a train at the wrong end of the line, which is quick to find.
_DRAWS_PER_STEP = 8
_MOST_JOINING_DRAWS = 3000
_REPAIR_STEPS = 60
# Temperatures are shares of the mean cost of a trip.
_LAST_TEMPERATURE = 0.001


class ScoredDay(NamedTuple):
    day: Day
    priced: PricedDay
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

    def run(self, halt: Flags, abandon: Halt) -> ScoredDay | None:
        """At `halt` it prices the day that it has. At `abandon` it gives up even that."""
        travelling = Travelling(self.pool.model, abandon)
        annealer = _Annealer(self.pool, self.patterns, random.Random(self.seed), halt, travelling)
        with suppress(HaltedError):
            return None if abandon else self._annealed(annealer)
        return None

    def _annealed(self, annealer: "_Annealer") -> ScoredDay | None:
        day = annealer.joined(self.start) if isinstance(self.start, Outline) else self.start.day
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
        self._model, self._routes, self._draw, self._halt = (
            pool.model,
            pool.table.routes,
            draw,
            halt,
        )
        self._moves, self._lister = Moves(pool, patterns, draw), TripLister(pool.model)
        self._travelling = travelling
        # Not a method, whose cache would keep all this memory until the next garbage collection.
        self._one_way = lru_cache(8)(partial(_one_way, self._routes, self._lister, travelling))
        self._conflicts = np.zeros((len(pool.model.depots), 3), np.int64)

    def joined(self, outline: Outline) -> Day | None:
        """A day that can be run, whatever it costs."""
        day = self._moves.first_day(outline)
        faults = self._faults(day, self._trips(day), math.inf)
        for _ in range(_MOST_JOINING_DRAWS):
            if not faults or self._halt[0]:
                break
            trial = self._moves.choose()(day)
            if self._draw.random() < 0.3:
                trial = self._moves.evened_out(trial)
            if self._moves.keeps_rules(trial):
                own = self._faults(trial, self._trips(trial), faults)
                # A change that mends nothing is seldom taken, lest the bands wander far.
                if own < faults or (own == faults and self._draw.random() < 0.05):
                    day, faults = trial, own
        return None if faults else day

    def run(self, day: Day, steps: int, *, exact: bool) -> ScoredDay:
        draw = self._draw
        best = current = self._scored(day, self._trips(day), exact)
        trip_cost = (best.cost + 1e-9) / len(best.priced.trips.times)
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
            if trial != day and self._moves.keeps_rules(trial):
                trips = self._trips(trial)
                if not self._faults(trial, trips, 0):
                    return self._scored(trial, trips, exact)
        return None

    def _trips(self, day: Day) -> DayTrips:
        parts = [part for number, way in enumerate(day) for part in self._lister.parts(way, number)]
        return joined(self._routes, parts)

    def _faults(self, day: Day, trips: DayTrips, most: float) -> int:
        """Trains in the wrong place, bands too short for a cycle, and conflicts; or over `most`."""
        faults = int(np.abs(trains_gained(self._model, trips)).sum()) + (not len(trips.times))
        faults += sum(s.end - s.start < s.pattern.cycle_seconds for way in day for s in way.spans)
        if faults > most:
            return faults
        return faults + find_conflicts(self._model.plan.track, trips, False, self._conflicts)

    def _scored(self, day: Day, trips: DayTrips, exact: bool) -> ScoredDay:
        model = self._model
        if exact:
            priced = price_day(model, trips, self._travelling)
        else:
            ways = (self._one_way(way, direction) for direction, way in enumerate(day))
            priced = PricedDay(model, trips, of_both_ways(*ways))
        cost = priced.cost.total or 0.0
        if has_depots(model) and not exact:
            cost += estimated_depot_cost(model, trips, priced.links)
        return ScoredDay(day, priced, cost, _excess(priced))


def _one_way(
    routes: Records, lister: TripLister, travelling: Travelling, way: Way, direction: int
) -> Journeys:
    return travelling.journeys(joined(routes, list(lister.parts(way, direction))), direction)


def _excess(day: PricedDay) -> float:
    limits = day.model.plan.limits
    over = day.load_factors - limits.load_factor
    excess = over[over > LOAD_FACTOR_TOLERANCE].sum()
    excess += (day.fleets - limits.fleet_sizes).clip(0).sum()
    # However few are stranded, saving the last train must never pay.
    if day.journeys.stranded:
        excess += 1 + day.journeys.stranded / day.model.plan.railway.trains["capacity"].max()
    if limits.interval_seconds < math.inf:
        excess += (day.interval_seconds / limits.interval_seconds - 1).clip(0).sum()
    return float(excess + (day.links.ends.starts < 0).sum())
