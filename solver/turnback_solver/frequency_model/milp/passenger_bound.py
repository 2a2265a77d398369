"""The least that passengers can pay on a skeleton, whatever its stops."""

import math
from itertools import product

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand, trips_of
from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.frequency_model.estimate import empty_scratch, uncapacitated_cost

# The kernel prices a scheme that strands somebody at more than this.
_STRANDED = 1e100
# Each doubles the work.
_MOST_STOPS_TRIED = 8


class PassengerBound:
    """Trains that never fill, and stop everywhere in no time.

    Every real journey is open on them and takes no longer. It also takes half a stop at each of
    its ends, which is charged apart.
    """

    def __init__(self, railway: Railway, demand: HourlyDemand) -> None:
        stations, trains = railway.stations.copy(), railway.trains.copy()
        stations["stop_hours"] = trains["cost_per_hour"] = trains["cost_per_km"] = 0
        self._railway = railway._replace(stations=stations, trains=trains)
        self._demand = demand
        self._scratch = empty_scratch(railway, int(railway.terms[0]["max_routes"]))
        self._stop_hours, trips = railway.stations["stop_hours"], trips_of(demand)
        ends = trips.sum(axis=0) + trips.sum(axis=1)
        self._end_costs = railway.terms[0]["ride_cost"] * ends * self._stop_hours / 2
        either_way = trips + trips.T
        through = np.array([either_way[:at, at + 1 :].sum() for at in range(len(stations))])
        # Where a stop delays most, and skipping it harms most too.
        stakes = np.minimum(through, ends) * self._stop_hours
        self._by_stake = np.argsort(-stakes, kind="stable").tolist()

    def cost(self, skeleton: SchemeArray) -> float:
        """`skeleton` must have every stop."""
        return self._uncapacitated(self._railway, skeleton) + float(self._end_costs.sum())

    def cost_with_real_stops(self, skeleton: SchemeArray) -> float:
        """The least over every way to serve a few stations, whose stops take their real time."""
        stations, end_costs = self._railway.stations.copy(), self._end_costs.copy()
        tried: list[tuple[int, int]] = []
        for at in self._by_stake:
            routes = np.flatnonzero((skeleton["first"] < at) & (at < skeleton["last"]))
            if len(tried) + len(routes) <= _MOST_STOPS_TRIED:
                tried += [(route, at) for route in routes.tolist()]
                stations["stop_hours"][at], end_costs[at] = self._stop_hours[at], 0
        railway, scheme = self._railway._replace(stations=stations), skeleton.copy()
        stops, places = scheme["stops"], tuple(np.array(tried, int).reshape(-1, 2).T)
        least = math.inf
        for choice in product((0, 1), repeat=len(tried)):
            stops[places] = choice
            least = min(least, self._uncapacitated(railway, scheme))
        return least + float(end_costs.sum())

    def _uncapacitated(self, railway: Railway, scheme: SchemeArray) -> float:
        cost: float = uncapacitated_cost(railway, self._demand, scheme, self._scratch)
        return cost if cost < _STRANDED else math.inf
