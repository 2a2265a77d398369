"""The top of the tree: every layout, with the widest ranges of frequencies."""

from collections.abc import Iterator
from itertools import islice, product

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.pins import ANY_FREQUENCY, ANY_TRAIN
from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import RouteRecord
from turnback_solver.compiled.arrays import Flags, Ints
from turnback_solver.frequency_model.proof.frequency_limits import empty_limits, narrow_skeletons
from turnback_solver.frequency_model.proof.skeleton_array import (
    FIRST,
    HIGH,
    LAST,
    LOW,
    TRAIN,
    Skeletons,
)

_BATCH = 2048


class SkeletonSpace:
    """Gives only skeletons whose ranges are narrowed by the rules that do not depend on stops."""

    def __init__(self, railway: Railway, demand: HourlyDemand) -> None:
        stations, terms = railway.stations, railway.terms[0]
        self._railway, self._demand, self._terms = railway, demand, terms
        self._limits = empty_limits(terms["max_routes"])
        least, most = terms["min_route_frequency"], terms["max_route_frequency"]
        firsts = np.flatnonzero(stations["start_capacity"] >= least)
        lasts = np.flatnonzero(stations["end_capacity"] >= least)
        grid = np.meshgrid(firsts, lasts, np.arange(len(railway.trains)), indexing="ij")
        first, last, train = (axis[grid[0] < grid[1]] for axis in grid)
        turning = np.minimum(stations["start_capacity"][first], stations["end_capacity"][last])
        high = np.minimum(turning, most)
        routes = np.stack([first, last, train, np.full_like(first, least), high], axis=1)
        self._routes = routes[high >= least].astype(np.int16)
        # [station]: from there on, the first where no through train stops; or one past the end.
        unserved = np.flatnonzero(np.append(stations["through_stopping_frequency"], 0) == 0)
        self._next_unserved = unserved[np.searchsorted(unserved, np.arange(len(stations) + 1))]

    def layouts(self) -> Iterator[Skeletons]:
        """Every layout that may keep the rules, in batches, each of which is quick to make."""
        pins = self._railway.pins
        choices = product(*map(self._routes_for, pins))
        while pinned := list(islice(choices, _BATCH)):
            prefixes = np.zeros((len(pinned), 5, self._terms["max_routes"]), np.int16)
            prefixes[:, :, : len(pins)] = np.reshape(pinned, (len(pinned), len(pins), 5)).swapaxes(
                1, 2
            )
            yield from self._extended(prefixes, np.zeros(len(prefixes), np.int64), len(pins))

    def _routes_for(self, pin: RouteRecord) -> Skeletons:
        """[choice, field]"""
        routes = self._routes
        routes = routes[(routes[:, FIRST] == pin["first"]) & (routes[:, LAST] == pin["last"])]
        if pin["train"] != ANY_TRAIN:
            routes = routes[routes[:, TRAIN] == pin["train"]]
        if (frequency := pin["frequency"]) != ANY_FREQUENCY:
            routes = routes[(routes[:, LOW] <= frequency) & (frequency <= routes[:, HIGH])]
            routes[:, LOW] = routes[:, HIGH] = frequency
        return np.asarray(routes)

    def _extended(self, prefixes: Skeletons, latest: Ints, slot: int) -> Iterator[Skeletons]:
        """These layouts, and those that go on from `slot` with `self._routes[latest:]`."""
        kept = self.narrow(prefixes, whole=False)
        prefixes, latest = prefixes[kept], latest[kept]
        unserved = self._next_unserved[prefixes[:, LAST].max(axis=1) + (slot > 0)]
        whole = prefixes[(unserved == len(self._railway.stations)) & (slot > 0)]
        yield whole[self.narrow(whole, whole=True)]
        if not len(prefixes) or slot == prefixes.shape[2]:
            return
        ends = np.cumsum(len(self._routes) - latest)
        for start in range(0, ends[-1], _BATCH):
            numbers = np.arange(start, min(start + _BATCH, ends[-1]))
            prefix = np.searchsorted(ends, numbers, side="right")
            route = len(self._routes) - (ends[prefix] - numbers)
            layouts = prefixes[prefix]
            layouts[:, :, slot] = self._routes[route]
            # Later routes start no earlier, so a station left out now is left out for good.
            kept = layouts[:, FIRST, slot] <= unserved[prefix]
            yield from self._extended(layouts[kept], route[kept], slot + 1)

    def narrow(self, skeletons: Skeletons, *, whole: bool) -> Flags:
        """In place. Tells which have any frequencies left."""
        kept = np.zeros(len(skeletons), np.bool_)
        narrow_skeletons(self._railway, self._demand, skeletons, whole, self._limits, kept)
        return kept
