"""Every pattern that has been timed so far, and the best day that a family of routes can make."""

import itertools
import math
import random
from collections.abc import Callable, Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.pins import pinned_slots
from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.arrays.scheme import SchemeArray, empty_scheme
from turnback_solver.compiled.arrays import Floats
from turnback_solver.compiled.draws import seed_thread
from turnback_solver.schemes.pinning import in_slots
from turnback_solver.timetable_model.day.bands import Division, divide
from turnback_solver.timetable_model.day.model import DayModel
from turnback_solver.timetable_model.day.patterns import Pattern, no_service, pattern_of
from turnback_solver.timetable_model.day.slots import Slots
from turnback_solver.timetable_model.hour.annealer import Annealer, draws_for, free_times
from turnback_solver.timetable_model.hour.cycle import Cycle, cycle_for, trip_count
from turnback_solver.timetable_model.routes import Family, Frequencies, RouteTable

# Longer cycles are too many to list, so only the search of an hour proposes those.
_MOST_LISTED_TRIPS, _MOST_LISTED_SCHEMES, _SCHEMES_AT_ONCE = 6, 1200, 20
# Of stations, over all slots. A batch of estimates cannot be interrupted.
_PAIRS_AT_ONCE = 20_000_000
# It tries a smaller fleet while the last cost less than so many trains more than the best.
_TRAINS_OF_MARGIN = 0.5
_KM_BISECTIONS = 7
_MOST_TIMING_ROUNDS, _TIMING_STEPS_PER_TRIP = 8, 120


class Outline(NamedTuple):
    """A day before its bands are joined. Its cost takes every slot to be steady."""

    cost: float
    bands: list[tuple[Pattern, slice]]
    is_served: bool

    @property
    def family(self) -> Family:
        return frozenset().union(*(pattern.family for pattern, _ in self.bands))


class PatternPool:
    def __init__(
        self, model: DayModel, slots: Slots, table: RouteTable, draw: random.Random
    ) -> None:
        self.model, self.slots, self.table = model, slots, table
        self.by_family: dict[Family, list[Pattern]] = {}
        self.work = 0
        self._draw, self._no_service = draw, no_service(slots)
        self._daily_costs = np.array([each.daily_cost for each in model.problem.train_types])
        self._estimates: dict[Frequencies, Floats] = {}
        self._timed: set[tuple[Frequencies, int]] = set()

    def add(self, cycle: Cycle) -> Pattern | None:
        """Keeps it unless another timing of the same scheme is as good in every slot."""
        seed_thread(0)
        if new := pattern_of(self.model, self.slots, self.table, cycle):
            known = self.by_family.setdefault(new.family, [])
            alike = [each for each in known if each.frequencies == new.frequencies]
            if not any(self._is_as_good(each, new) for each in alike):
                beaten = [each for each in alike if self._is_as_good(new, each)]
                known[:] = [*(each for each in known if each not in beaten), new]
        return new

    def _is_as_good(self, one: Pattern, other: Pattern) -> bool:
        is_as_small = self._fleet_cost([one]) <= self._fleet_cost([other])
        return is_as_small and bool((one.costs <= other.costs).all())

    def patterns_of(self, family: Family) -> list[Pattern]:
        return [each for own, known in self.by_family.items() if own <= family for each in known]

    def outline(self, family: Family, most_bands: int | None = None) -> Outline:
        """The fleet is paid for by its largest band, so it tries with smaller and smaller ones."""
        patterns = self.patterns_of(family)
        best = found = self._outline(patterns, most_bands)
        while (
            found.is_served and found.cost < best.cost + _TRAINS_OF_MARGIN * self._daily_costs.max()
        ):
            largest = max(self._fleet_cost([each]) for each, _ in found.bands)
            if not largest:
                break
            patterns = [each for each in patterns if self._fleet_cost([each]) < largest]
            found = self._outline(patterns, most_bands)
            best = found if found.is_served and found.cost < best.cost else best
        return best

    def _fleet_cost(self, patterns: list[Pattern]) -> float:
        return float(
            (reduce(np.maximum, [each.fleets for each in patterns]) * self._daily_costs).sum()
        )

    def _outline(self, usable: list[Pattern], most_bands: int | None) -> Outline:
        """Under a limit on train-km, it bisects for the price on them that keeps it."""
        found, most = (
            self._divided(usable, most_bands, 0),
            self.model.problem.plan_rules.max_train_km,
        )
        if most is None or not found.is_served or self._km(found) <= most:
            return found
        low, high = 0.0, found.cost / max(1, most)
        found = self._divided(usable, most_bands, high)
        for _ in range(_KM_BISECTIONS if self._km(found) <= most else 0):
            trial = self._divided(usable, most_bands, price := (low + high) / 2)
            low, high, found = (
                (low, price, trial) if self._km(trial) <= most else (price, high, found)
            )
        return found

    def _km(self, outline: Outline) -> float:
        """With the trips that open and close the day, which take about one trip's time in all."""
        km = sum(each.km_per_hour * self.slots.hours[span].sum() for each, span in outline.bands)
        at_ends = (outline.bands[0][0].km_per_hour + outline.bands[-1][0].km_per_hour) / 2
        return float(km + at_ends * np.ptp(self.model.lags, axis=1).mean() / SECONDS_PER_HOUR)

    def _divided(self, usable: list[Pattern], most_bands: int | None, km_price: float) -> Outline:
        patterns = [self._no_service, *usable]
        tolls = [km_price * each.km_per_hour * self.slots.hours for each in patterns]
        costs, edges = (
            [each.costs + toll for each, toll in zip(patterns, tolls, strict=True)],
            self.slots.edges,
        )
        division = self._divide(costs, most_bands)
        # A band must hold a whole cycle. The first and the last can grow to that freely.
        while short := [
            (row, span)
            for row, span in division.bands[1:-1]
            if edges[span.stop] - edges[span.start] < patterns[row].cycle_seconds
        ]:
            for row, span in short:
                costs[row][span] = np.inf
            if not (longer := self._divide(costs, most_bands)).is_served:
                break
            division = longer
        cost, bands, is_served = division
        cost -= sum(float(tolls[row][span].sum()) for row, span in bands)
        cost += self._fleet_cost([patterns[row] for row, _ in bands])
        return Outline(cost, [(patterns[row], span) for row, span in bands], is_served)

    def unserved_slots(self) -> list[int]:
        costs = [each.costs for known in self.by_family.values() for each in known]
        return np.flatnonzero(np.isinf([self._no_service.costs, *costs]).all(axis=0)).tolist()

    def complete(self, family: Family, must_end: Callable[[], object]) -> None:
        """Times those of the family's schemes that its best day would use, going by estimates."""
        schemes = self._estimated_schemes(family, must_end)
        for _ in range(_MOST_TIMING_ROUNDS):
            patterns = [self._no_service, *self.patterns_of(family)]
            timed = {each.frequencies for each in patterns}
            schemes = [each for each in schemes if each not in timed]
            costs = [each.costs for each in patterns] + [self._estimates[each] for each in schemes]
            wanted = [
                (
                    schemes[row - len(patterns)]
                    if row >= len(patterns)
                    else patterns[row].frequencies,
                    span,
                )
                for row, span in self._divide(costs).bands
                if row
            ]
            wanted = [each for each in wanted if (each[0], each[1].start) not in self._timed]
            if not wanted:
                return
            for frequencies, span in wanted:
                if must_end():
                    return
                self._time(frequencies, span)
            schemes = [each for each in schemes if each not in dict(wanted)]

    def add_all(self, family: Family, must_end: Callable[[], object]) -> None:
        """For a family with so few schemes that each can be timed."""
        for frequencies in self._estimated_schemes(family, must_end):
            if not must_end():
                self._time(frequencies, slice(0, None))

    def _divide(self, costs: list[Floats], most_bands: int | None = None) -> Division:
        most_bands = most_bands or self.model.problem.plan_rules.max_bands
        return divide(np.array(costs), most_bands, first_is_free=True)

    def _time(self, frequencies: Frequencies, span: slice) -> None:
        self._timed.add((frequencies, span.start))
        scheme, halt = self._scheme(frequencies), np.zeros(1, np.bool_)
        trips = trip_count(scheme)
        hour = (
            self.slots.model_of(span)
            if free_times(self.model.plan, trips)
            else self.slots.whole_day
        )
        cycle = cycle_for(hour.railway, scheme)
        annealer = Annealer(hour, cycle, self._draw, halt, fixed_scheme=True)
        seed_thread(self._draw.getrandbits(32))
        if found := annealer.run(
            cycle, _TIMING_STEPS_PER_TRIP * free_times(hour, trips), 3e-3, draws_for(hour, cycle)
        ):
            self.add(found.cycle)
        self.work += annealer.work

    def _estimated_schemes(
        self, family: Family, must_end: Callable[[], object]
    ) -> list[Frequencies]:
        """Those that keep the rules in some slot."""
        listed = list(self._frequencies(family))
        if len(listed) > _MOST_LISTED_SCHEMES:
            listed = self._draw.sample(listed, _MOST_LISTED_SCHEMES)
        pins = self.model.plan.railway.pins
        if len(pins):
            listed = [
                f for f in listed if len(pinned_slots(pins, self.table.scheme_of(f))) == len(pins)
            ]
        new = [each for each in listed if each not in self._estimates]
        pairs = len(self.slots) * len(self.model.railway.stations) ** 2
        at_once = max(1, min(_SCHEMES_AT_ONCE, _PAIRS_AT_ONCE // pairs))
        while new and not must_end():
            batch, new = new[:at_once], new[at_once:]
            schemes = np.stack([self._scheme(each) for each in batch])
            self._estimates |= zip(batch, self.slots.estimates(schemes), strict=True)
            self.work += len(batch) * len(self.slots) // 10
        return [f for f in listed if f in self._estimates and np.isfinite(self._estimates[f]).any()]

    def _frequencies(self, family: Family) -> Iterator[Frequencies]:
        terms, routes = self.model.plan.railway.terms[0], sorted(family)
        longest = min(self.model.plan.limits.trains_per_cycle, max(_MOST_LISTED_TRIPS, len(routes)))
        for trips in range(1, longest + 1):
            for cycle in itertools.combinations_with_replacement(routes, trips):
                counts = {route: cycle.count(route) for route in cycle}
                if math.gcd(*counts.values()) == 1:
                    least = math.ceil(terms["min_route_frequency"] / min(counts.values()))
                    most = terms["max_route_frequency"] // max(counts.values())
                    for repeats in range(least, most + 1):
                        yield tuple((route, count * repeats) for route, count in counts.items())

    def _scheme(self, frequencies: Frequencies) -> SchemeArray:
        """In the search's slots."""
        railway, routes = self.model.plan.railway, self.table.scheme_of(frequencies)
        if len(railway.pins):
            return in_slots(railway, routes)
        scheme = empty_scheme(railway.terms[0]["max_routes"])
        scheme[: len(routes)] = routes
        return scheme
