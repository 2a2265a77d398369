"""Column generation with an interior-point method for its master. It suits large masters.

The simplex method's tolls leap from corner to corner, and need hundreds of rounds to settle. These
lie well inside, as each master is solved only as closely as the bound has come, and need tens.
"""

import numpy as np

from turnback_solver.arrays.railway import CAPACITY_TOLERANCE
from turnback_solver.compiled.arrays import Flags, Floats, Ints
from turnback_solver.frequency_model.assignment.central_path import MasterLP, solve_master
from turnback_solver.frequency_model.assignment.router import ROUNDING_ERROR, Router
from turnback_solver.frequency_model.assignment.tolls import Choice, TollPricing, UnsolvedError

# Of the gap that is left: how closely a master is solved.
_PRECISION = 0.3
# Of the cost.
_FIRST_GAP = 0.01
# In passengers who pay the penalty.
_LEAST_GAP = 1e-4 * CAPACITY_TOLERANCE
# A column is dropped after so many rounds below this part of an even share.
_IDLE_ROUNDS, _IDLE_SHARE = 4, 0.1
# Those rounds double if the gap grows so many times over.
_RELAPSE = 4
# Rounds in which the gap must halve.
_PATIENCE = 30
# Its cost, and what it pays in the latest tolls, are beyond those of its group's first usage.
_COLUMN = np.dtype(
    [("group", "i8"), ("cost", "f8"), ("paid", "f8"), ("share", "f8"), ("idle", "i8")]
)


def interior_usage(pricing: TollPricing) -> Floats:
    router, groups = pricing.router, pricing.router.by_direction()
    capacity = router.hops.capacity
    tolls, limited = np.zeros_like(capacity), np.zeros(len(capacity), np.bool_)
    # In this order, a column's entries lie close together.
    by_direction = np.argsort(router.hops.direction, kind="stable")
    master = _Master(router, pricing.choose(tolls, groups).usages)
    gap, gap_to_halve, stalled = _FIRST_GAP * pricing.bound, np.inf, 0
    usage, idle_rounds = master.usage(), _IDLE_ROUNDS
    while stalled < _PATIENCE:
        overloads = usage[: len(capacity)] - capacity
        overloaded = overloads > CAPACITY_TOLERANCE
        if not overloaded.any() and pricing.proves_optimal(usage):
            return usage
        paid = pricing.penalty * float(overloads[limited].clip(0).sum())
        reached = float((usage * router.unit_costs).sum()) + paid - pricing.bound
        if (overloaded & ~limited).any():
            limited |= overloaded
            gap, gap_to_halve = max(reached, gap / 2), np.inf
        elif (
            overloaded.any()
            and paid > reached
            and (pricing.near_penalty or stalled > _PATIENCE / 4)
        ):
            pricing.raise_penalty(tolls)
            gap, gap_to_halve = paid, np.inf
        else:
            if reached > _RELAPSE * gap:
                # A column was dropped that had a small share, but a needed one.
                idle_rounds *= 2
            gap = reached
        gap = max(gap, _LEAST_GAP * pricing.penalty)
        gap_to_halve, stalled = (gap, 0) if gap < gap_to_halve / 2 else (gap_to_halve, stalled + 1)
        tolls = master.solve(by_direction[limited[by_direction]], pricing, _PRECISION * gap)
        usage = master.usage()
        master.renew(tolls, pricing.choose(tolls, groups), idle_rounds)
    raise UnsolvedError


class _Master:
    """Known usages, each as the few entries by which it differs from its group's first."""

    def __init__(self, router: Router, first_usages: Floats) -> None:
        self._router, self._first_usages = router, first_usages
        self._first_total = first_usages.sum(axis=0)
        self._columns = np.zeros(len(first_usages), _COLUMN)
        self._columns["group"], self._columns["share"] = np.arange(len(first_usages)), 1
        # By entry: its column, its place in a usage, and its value.
        self._owners, self._places = np.zeros((2, 0), np.int64)
        self._changes = np.zeros(0)

    def usage(self) -> Floats:
        """Of all groups together, in the shares of the last solve."""
        changes = self._columns["share"][self._owners] * self._changes
        mixed = self._first_total + np.bincount(self._places, changes, len(self._first_total))
        mixed[mixed < ROUNDING_ERROR * self._first_total] = 0
        return np.asarray(mixed)

    def solve(self, hops: Ints, pricing: TollPricing, gap: float) -> Floats:
        """With a row for each of those hops. Gives the toll on every hop."""
        columns, capacity = self._columns, self._router.hops.capacity
        order = np.argsort(columns["group"], kind="stable")
        # Entries that have no row go to a spare one.
        rows = np.full(len(self._first_total), len(hops))
        rows[hops] = np.arange(len(hops))
        matrix = np.zeros((len(columns), len(hops) + 1))
        matrix[np.argsort(order)[self._owners], rows[self._places]] = self._changes
        room = capacity[hops] - self._first_total[hops]
        lp = MasterLP(
            matrix[:, :-1].copy(),
            columns["cost"][order],
            columns["group"][order],
            room,
            pricing.penalty,
        )
        tolls = np.zeros_like(capacity)
        columns["share"][order], tolls[hops] = solve_master(
            lp, pricing.best_tolls[hops], gap, pricing.check
        )
        columns["paid"][order] = np.einsum("cr,r->c", lp.columns, tolls[hops])
        return tolls

    def renew(self, tolls: Floats, choice: Choice, idle_rounds: int) -> None:
        """Drops the idle columns, and adds the usages that are cheaper than those left."""
        columns = self._columns
        even_shares = 1 / np.bincount(columns["group"])[columns["group"]]
        columns["idle"] = (columns["idle"] + 1) * (columns["share"] < _IDLE_SHARE * even_shares)
        self._keep(columns["idle"] < idle_rounds)
        columns, known = self._columns, np.full(len(choice.costs), np.inf)
        np.minimum.at(known, columns["group"], columns["cost"] + columns["paid"])
        known += self._router.costs(self._first_usages, tolls)
        self._add(choice.usages, np.flatnonzero(choice.costs < known * (1 - ROUNDING_ERROR)))

    def _keep(self, kept: Flags) -> None:
        entries = kept[self._owners]
        self._owners = (kept.cumsum() - 1)[self._owners[entries]]
        self._places, self._changes = self._places[entries], self._changes[entries]
        self._columns = self._columns[kept]

    def _add(self, usages: Floats, groups: Ints) -> None:
        chosen = usages[groups]
        changes = chosen - self._first_usages[groups]
        entries = np.flatnonzero(np.abs(changes) > ROUNDING_ERROR * chosen)
        owners, places = np.divmod(entries, usages.shape[1])
        values, new = changes.ravel()[entries], np.zeros(len(groups), _COLUMN)
        new["group"] = groups
        new["cost"] = np.bincount(owners, values * self._router.unit_costs[places], len(groups))
        self._owners = np.concatenate([self._owners, owners + len(self._columns)])
        self._places = np.concatenate([self._places, places])
        self._changes = np.concatenate([self._changes, values])
        self._columns = np.concatenate([self._columns, new])
