"""Every skeleton that the rules allow, in ranges of frequency that are split on demand.

A skeleton is a scheme without its inner stops: each route's ends, train type and frequency.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations_with_replacement, product

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.pins import ANY_TRAIN
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, Railway
from turnback_solver.arrays.scheme import RouteRecord, SchemeArray, empty_scheme, set_path
from turnback_solver.compiled.arrays import Floats, Ints
from turnback_solver.frequency_model.milp.passenger_bound import PassengerBound
from turnback_solver.schemes.supply import supply_of

# Keeps float noise from excluding a frequency that just fits.
_ROW_TOLERANCE = 1e-6


@dataclass(frozen=True, slots=True)
class Family:
    """The skeletons with these kinds of route, at frequencies from `low` to `high`."""

    kinds: tuple[int, ...]
    low: tuple[int, ...]
    high: tuple[int, ...]

    def halves(self) -> tuple["Family", "Family"]:
        route = max(range(len(self.kinds)), key=lambda index: self.high[index] - self.low[index])
        middle = (self.low[route] + self.high[route]) // 2
        high = (*self.high[:route], middle, *self.high[route + 1 :])
        low = (*self.low[:route], middle + 1, *self.low[route + 1 :])
        return Family(self.kinds, self.low, high), Family(self.kinds, low, self.high)


class Skeletons:
    """A kind of route is its two ends and its train type."""

    def __init__(self, railway: Railway, demand: HourlyDemand) -> None:
        self._terms, self._pins = railway.terms[0], railway.pins
        self._kinds = _kinds(railway)
        self._rows, self._limits = _frequency_rules(railway, demand, self._kinds)
        non_stop = supply_of(railway, _non_stop(self._kinds))
        self._train_costs = non_stop.time_cost + non_stop.distance_cost
        self._passenger_bound = PassengerBound(railway, demand)

    def families(self) -> Iterator[Family]:
        low, high = int(self._terms["min_route_frequency"]), int(self._terms["max_route_frequency"])
        fixed = self._pins["frequency"].tolist()
        lows = tuple(max(low, frequency) for frequency in fixed)
        highs = tuple(min(high, frequency or high) for frequency in fixed)
        for pinned in product(*map(self._kinds_for, self._pins)):
            for count in range(not pinned, self._terms["max_routes"] - len(pinned) + 1):
                for kinds in combinations_with_replacement(range(len(self._kinds)), count):
                    yield Family(pinned + kinds, lows + (low,) * count, highs + (high,) * count)

    def narrowed(self, family: Family) -> Family | None:
        """Without frequencies that break a rule whatever the stops; `None` if none is left."""
        rows, low, high = self._rows[:, family.kinds], np.array(family.low), np.array(family.high)
        for index in range(len(self._pins) + 1, len(low)):
            # Of two unpinned routes of a kind, the first is the more frequent.
            if family.kinds[index] == family.kinds[index - 1]:
                high[index] = min(high[index], high[index - 1])
                low[index - 1] = max(low[index - 1], low[index])
        spare = self._limits - np.minimum(rows * low, rows * high).sum(axis=1) + _ROW_TOLERANCE
        if (spare < 0).any() or (low > high).any():
            return None
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            steps = np.floor(spare[:, None] / np.abs(rows))
        low, high = (
            np.maximum(low, high - steps.min(axis=0, where=rows < 0, initial=np.inf)),
            np.minimum(high, low + steps.min(axis=0, where=rows > 0, initial=np.inf)),
        )
        narrower = Family(family.kinds, _whole(low), _whole(high))
        return family if narrower == family else self.narrowed(narrower)

    def bound(self, family: Family) -> float:
        """No scheme of the family costs less.

        The operator's cost never falls with frequency, and the passengers' never rises.
        """
        passengers = self._passenger_bound.cost(self.scheme(family.kinds, family.high))
        return self._operator_bound(family) + passengers

    def sharper_bound(self, skeleton: Family) -> float:
        """Slower than `bound`, but far quicker than the skeleton's MILP."""
        passengers = self._passenger_bound.cost_with_real_stops(
            self.scheme(skeleton.kinds, skeleton.high)
        )
        return self._operator_bound(skeleton) + passengers

    def scheme(self, kinds: tuple[int, ...], frequencies: tuple[int, ...]) -> SchemeArray:
        """The skeleton with every stop."""
        scheme = self._kinds[list(kinds)]
        scheme["frequency"] = frequencies
        return scheme

    def _kinds_for(self, pin: RouteRecord) -> tuple[int, ...]:
        kinds = self._kinds
        same_ends = (kinds["first"] == pin["first"]) & (kinds["last"] == pin["last"])
        same_train = (pin["train"] == ANY_TRAIN) | (kinds["train"] == pin["train"])
        return _whole(np.flatnonzero(same_ends & same_train))

    def _operator_bound(self, family: Family) -> float:
        return float(self._train_costs[list(family.kinds)] @ family.low)


def _kinds(railway: Railway) -> SchemeArray:
    stations, least = railway.stations, railway.terms[0]["min_route_frequency"]
    kinds = [
        (first, last, train)
        for first in np.flatnonzero(stations["start_capacity"] >= least)
        for last in np.flatnonzero(stations["end_capacity"] >= least)
        for train in range(len(railway.trains))
        if first < last
    ]
    scheme = empty_scheme(len(kinds))
    for route, (first, last, train) in zip(scheme, kinds, strict=True):
        set_path(route, range(first, last + 1), range(first, last))
        route["train"], route["frequency"] = train, 1
        route["stops"][first : last + 1] = 1
    return scheme


def _non_stop(scheme: SchemeArray) -> SchemeArray:
    scheme = scheme.copy()
    for route in scheme:
        route["stops"][route["first"] + 1 : route["last"]] = 0
    return scheme


def _frequency_rules(
    railway: Railway, demand: HourlyDemand, kinds: SchemeArray
) -> tuple[Floats, Floats]:
    """`rows @ frequencies <= limits` holds for every scheme that keeps the rules."""
    stations, trains, terms = railway.stations, railway.trains, railway.terms[0]
    all_stop, non_stop = supply_of(railway, kinds), supply_of(railway, _non_stop(kinds))
    covers, reaches = all_stop.covers.T.astype(float), all_stop.stops.T.astype(float)
    positions, types = np.arange(len(stations))[:, None], np.arange(len(trains))[:, None]
    flow = demand.section_flow - CAPACITY_TOLERANCE
    through, through_room = railway.sections["through_frequency"], railway.sections["through_room"]
    rules = [
        (covers, terms["max_section_frequency"] - through),
        (-covers, through - terms["min_section_frequency"]),
        (-covers * all_stop.capacity, through_room - flow / terms["usable_share"] * (1 - 1e-12)),
        (-reaches, stations["through_stopping_frequency"] - 1),
        (kinds["first"] == positions, stations["start_capacity"]),
        (kinds["last"] == positions, stations["end_capacity"]),
        (np.ones((1, len(kinds))), terms["max_departures_per_hour"]),
        ((kinds["train"] == types) * non_stop.cycle_hours, trains["fleet_size"]),
    ]
    limits = [np.broadcast_to(limit, len(rows)) for rows, limit in rules]
    return np.vstack([rows for rows, _ in rules]), np.concatenate(limits)


def _whole(numbers: Floats | Ints) -> tuple[int, ...]:
    return tuple(map(int, numbers))
