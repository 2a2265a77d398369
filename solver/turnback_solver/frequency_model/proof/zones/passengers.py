"""The passengers' subproblems: each pair of stations buys the trains and the skips that it likes.

A *triple* is a pair and a station between its two. In the docs' symbols, a pair chooses `d` direct
trains an hour, a wait of `1 / x` hours in all, and the share `q` that changes trains.
"""

import numpy as np

from turnback_solver.arrays.railway import Railway
from turnback_solver.compiled.arrays import Floats, Ints
from turnback_solver.frequency_model.proof.pairs import Pairs
from turnback_solver.frequency_model.proof.zones.multipliers import Multipliers
from turnback_solver.frequency_model.proof.zones.shortest_path import (
    ARRIVING,
    LEAVING,
    RUNNING,
    SKIPPING,
)

# What limits d at a pair's near and far end, and then what limits x there.
_LIMITING_ROWS = np.array([[LEAVING], [ARRIVING], [RUNNING], [RUNNING]])
# Of the mean pair's trips. A pair with none still answers for the skips of longer trips.
_LEAST_WEIGHT = 0.1
# Choices this much dearer than the cheapest are blended into an answer: a share of a trip's usual
# cost, for a step of length 1.
_BLEND = 0.15
_NEGLIGIBLE_TRAINS, _NEGLIGIBLE_SHARE = 0.3, 0.03


class PassengerSubproblems:
    def __init__(self, railway: Railway, pairs: Pairs) -> None:
        terms, stations = railway.terms[0], np.arange(len(railway.stations))
        self._station_count = len(stations)
        near, far = np.triu_indices(len(stations), 1)
        # [limit, pair]: its row and its station.
        self._limits = _LIMITING_ROWS, np.array([near, far, near, far - 1])
        trips = pairs.trips_between[near, far]
        inside = (near[:, None] < stations) & (stations < far[:, None]) & (trips[:, None] > 0)
        # [triple]
        self._pair, self._station = pair, station = np.nonzero(inside)
        self._stop_costs = trips[pair] * pairs.places["stop_cost"][station]
        # [end, triple]: the pair that the station between makes with that end.
        number = np.zeros((len(stations), len(stations)), np.int64)
        number[near, far] = range(len(trips))
        self._sides = np.array([number[near[pair], station], number[station, far[pair]]])

        most, wait_cost = terms["max_section_frequency"], terms["wait_cost"]
        least = railway.through["frequency"].min(initial=terms["min_route_frequency"])
        self._levels = levels = np.arange(most + 1)
        self._waits = trips[:, None] * wait_cost / np.maximum(1, levels)
        self._transfers = trips[:, None] * terms["transfer_cost"]
        self._changing = _least_changing(most, least)
        # [with changes or without, pair, d]: only those who change can do with no direct train.
        too_few = np.array([(levels > 0) & (levels < least), levels < least])
        self._impossible = np.where(too_few[:, None], np.inf, 0)

        trip_cost = wait_cost / most + pairs.places["stop_cost"].mean() or 1.0
        self._usual_costs = trip_cost * (trips + _LEAST_WEIGHT * (trips.mean() or 1.0))[:, None]
        # [limit, pair, level]: the price of each further train, at first the waiting it saves.
        saved = -np.diff(self._waits, prepend=0) * (levels > least)
        scale = self._usual_costs * most / np.maximum(least, levels) ** 2 * (levels > 0)
        self._train_prices = Multipliers(np.array([saved / 4] * 4), scale, _NEGLIGIBLE_SHARE)
        # [limit, triple]: the price of a train that skips, by way of each end and then directly.
        share = self._stop_costs / most
        self._skip_prices = Multipliers(np.outer([0, 0, 1], share), share, _NEGLIGIBLE_TRAINS)

    def solve(self) -> tuple[float, Floats]:
        """Their least cost beyond riding with every stop, and the payments that are part of it.

        Those are [row, station, trains an hour], and go to the operator.
        """
        levels, prices = self._levels, self._skip_prices.values
        charges = self._train_prices.values.cumsum(axis=2)
        # A train that serves a pair directly cannot skip either end for a longer trip.
        for end, sides in enumerate(self._sides):
            charges[end] += np.outer(_totals(sides, prices[end], len(self._waits)), levels)
        payments = np.zeros((4, self._station_count, len(levels)))
        np.add.at(payments, self._limits, charges)
        skip_prices = _totals(self._station, prices[2], self._station_count)
        payments[SKIPPING] = np.outer(skip_prices, levels)

        direct, self._direct_reach = self._gains(prices.sum(axis=0))
        changing, self._changing_reach = self._gains(prices[2])
        waits = self._waits + charges[2] + charges[3]
        # [pair, x]: between two whole numbers, the wait is that of the higher and skips the lower.
        staying = waits[:, 1:] - direct[:, :-1]
        change = self._transfers + (direct - changing)[:, :-1]
        # [pair, d, x]
        mixed = staying[:, None] + self._changing * change[:, None]
        self._mixed_level = mixed.argmin(axis=2)
        # [with changes or without, pair, d]
        self._costs = np.array([mixed.min(axis=2), waits - direct])
        self._costs += charges[0] + charges[1] + self._impossible
        return float(self._costs.min(axis=(0, 2)).sum()), payments

    def step(self, trains: Ints, length: float) -> None:
        """Makes dearer what the pairs last chose more of than `trains` give, by [row, station]."""
        levels, limits, level = self._levels, trains[self._limits], self._mixed_level
        # One sharp choice would swing many multipliers together.
        above = self._costs - self._costs.min(axis=(0, 2))[:, None]
        shares = np.exp(-above / (_BLEND * length * self._usual_costs))
        mixed, direct = shares / shares.sum(axis=(0, 2))[:, None]
        by_d, by_x = direct + mixed, direct + _by_level(level + 1, mixed)
        at_least = _from_the_top(np.array([by_d, by_d, by_x, by_x]))
        self._train_prices.step(at_least - (limits[:, :, None] >= levels), length)

        changes = mixed * self._changing[levels, level]
        changing, staying = _by_level(level, changes), direct + _by_level(level, mixed - changes)
        # [triple]: the skipping trains that each of the two asks for.
        wanted = (staying * levels).cumsum(axis=1)[self._pair, self._direct_reach]
        further = (changing * levels).cumsum(axis=1)[self._pair, self._changing_reach]
        spare = np.take_along_axis(limits[:2] - by_d @ levels, self._sides, axis=1)
        excess = np.vstack([wanted - spare, wanted + further - trains[SKIPPING, self._station]])
        self._skip_prices.step(excess, length)

    def _gains(self, prices: Floats) -> tuple[Floats, Ints]:
        """[pair, x]: the net gain from skips. [triple]: the highest x at which one is worth it."""
        most, shape = self._levels[-1], self._waits.shape
        dear, reach = prices * most > self._stop_costs, np.full(len(prices), most)
        reach[dear] = self._stop_costs[dear] / prices[dear]
        saved, paid = (
            _totals(self._pair * shape[1] + reach, amounts, self._waits.size).reshape(shape)
            for amounts in (self._stop_costs, prices)
        )
        return _from_the_top(saved) - _from_the_top(paid) * self._levels, reach


def _least_changing(most: int, least: int) -> Floats:
    """[d, x]: the least q above 0, at that x or a higher one."""
    direct, level = np.arange(most + 1)[:, None], np.arange(most)
    by_waiting = most * (level - direct) / np.maximum(1, level * (most - direct))
    shares: Floats = np.maximum(least / (least + direct), by_waiting)
    return shares


def _totals(groups: Ints, amounts: Floats, count: int) -> Floats:
    return np.asarray(np.bincount(groups, amounts, count), np.float64)


def _by_level(levels: Ints, shares: Floats) -> Floats:
    """Moves each of a pair's shares to the column that `levels` names."""
    moved = np.zeros_like(shares)
    np.add.at(moved, (np.arange(len(shares))[:, None], levels), shares)
    return moved


def _from_the_top(amounts: Floats) -> Floats:
    """Each row's sums from every column to its last."""
    return amounts[..., ::-1].cumsum(axis=-1)[..., ::-1]
