"""Solves one master LP, only as closely as asked, by Mehrotra's interior-point method.

    minimise    costs . shares + penalty * sum(overloads)
    subject to  shares . columns - overloads + slacks = room,  each group's shares add up to 1

Every point that it passes has shares that are a true mix, and tolls between 0 and the penalty. So
stopping early, or rounding errors, can only make the answer less good, never wrong.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from turnback_solver.compiled.arrays import Floats, Ints
from turnback_solver.frequency_model.assignment.normal_equations import NormalEquations

_MOST_STEPS = 50
# Of the way to the boundary.
_STEP_SHARE = 0.99
# The method starts and aims at these multiples of the gap that is wanted.
_FIRST_GAP, _LAST_GAP = 30, 0.3


class MasterLP(NamedTuple):
    # [column, row]. A group's columns are together.
    columns: Floats
    costs: Floats
    groups: Ints
    room: Floats
    penalty: float


def solve_master(
    lp: MasterLP, near_tolls: Floats, gap: float, check: Callable[[], None]
) -> tuple[Floats, Floats]:
    """Shares and tolls whose values differ by at most `gap`, or else the closest found."""
    path = _Path(lp, near_tolls, _FIRST_GAP * gap)
    least_gap, best = np.inf, (path.shares, path.tolls)
    for _ in range(_MOST_STEPS):
        if (reached := path.gap()) < least_gap:
            least_gap, best = reached, (path.shares, path.tolls)
        if not reached > gap:
            break
        with np.errstate(all="ignore"):
            path.step(_LAST_GAP * gap, check)
    return best


class _Path:
    """`primal` holds shares, slacks and overloads, and `dual` the reduced cost of each."""

    def __init__(self, lp: MasterLP, near_tolls: Floats, gap: float) -> None:
        self._lp, count, rows = lp, len(lp.costs), len(lp.room)
        changes = np.diff(lp.groups, prepend=-1, append=-1) != 0
        self._starts, self._group = np.flatnonzero(changes), changes[:-1].cumsum() - 1
        self._shares, self._slacks, self._overloads = (
            slice(count),
            slice(count, count + rows),
            slice(count + rows, None),
        )
        product = gap / (count + rows)
        tolls = np.clip(near_tolls, min(lp.penalty, product) / 100, 0.9 * lp.penalty)
        reduced = self._above_cheapest(tolls) + 2 * product
        self._dual = np.concatenate([reduced, tolls, lp.penalty - tolls])
        self._move_to(product / self._dual)
        self._primal[self._slacks] += self._spare.clip(0)
        self._primal[self._overloads] += (-self._spare).clip(0)

    @property
    def shares(self) -> Floats:
        return self._primal[self._shares]

    @property
    def tolls(self) -> Floats:
        return self._dual[self._slacks]

    def gap(self) -> float:
        """Between the cost of the shares, and the bound that the tolls give."""
        spare, tolls = self._spare, self.tolls
        by_row = np.maximum(spare * tolls, spare * (tolls - self._lp.penalty))
        return float((self.shares * self._above_cheapest(tolls)).sum() + by_row.sum())

    def step(self, least_gap: float, check: Callable[[], None]) -> None:
        primal, dual = self._primal, self._dual
        weights, products = primal / dual, primal * dual
        diagonal = weights[self._slacks] + weights[self._overloads]
        equations = NormalEquations(
            self._lp.columns, self._starts, weights[self._shares], diagonal, check
        )
        up, down = self._direction(equations, weights, -primal)
        # The correction is for as much of that step as can be taken.
        up, down = _moved(primal, up, 1) - primal, _moved(dual, down, 1) - dual
        predicted = ((primal + up) * (dual + down)).sum()
        target = max(predicted**2 / products.sum(), least_gap) / len(primal)
        up, down = self._direction(equations, weights, (target - products - up * down) / dual)
        self._dual = _moved(dual, down, _STEP_SHARE)
        self._move_to(_moved(primal, up, _STEP_SHARE))

    def _direction(
        self, equations: NormalEquations, weights: Floats, wanted: Floats
    ) -> tuple[Floats, Floats]:
        """Newton's, in which the primal change plus `weights` times the dual one is `wanted`."""
        own, columns = weights[self._shares], self._lp.columns
        totals = self._sums(own)
        level = self._sums(wanted[self._shares]) / totals
        residual = self._spare - self._primal[self._slacks] + self._primal[self._overloads]
        loads = np.einsum("c,cr->r", wanted[self._shares] - own * level, columns)
        tolls = equations.solve(loads + wanted[self._slacks] - wanted[self._overloads] - residual)
        costs = np.einsum("cr,r->c", columns, tolls)
        dual = np.concatenate([costs - self._sums(own * costs) / totals + level, tolls, -tolls])
        primal = wanted - weights * dual
        # A large weight magnifies rounding, but the changes of a group must add up to nothing.
        primal[self._shares] -= own * self._sums(primal[self._shares]) / totals
        return primal, dual

    def _move_to(self, primal: Floats) -> None:
        primal[self._shares] /= self._sums(primal[self._shares])
        self._primal = primal
        self._spare: Floats = self._lp.room - np.einsum("c,cr->r", self.shares, self._lp.columns)

    def _above_cheapest(self, tolls: Floats) -> Floats:
        """[column]: its cost with the tolls, beyond the least in its group."""
        costs = self._lp.costs + np.einsum("cr,r->c", self._lp.columns, tolls)
        return np.asarray(costs - np.minimum.reduceat(costs, self._starts[:-1])[self._group])

    def _sums(self, values: Floats) -> Floats:
        """[column]: over its group."""
        return np.asarray(np.add.reduceat(values, self._starts[:-1])[self._group])


def _moved(values: Floats, change: Floats, share: float) -> Floats:
    """By the whole change, or by that share of the way to where some value reaches zero."""
    return np.asarray(values + change / max(1, -(change / values).min() / share))
