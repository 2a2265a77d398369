"""The linear system of one interior-point step, over the tolls alone.

BLAS would do this too, but on threads that compete with the solve's own, and without skipping the
zeros, which are most of the work. Only the upper triangle of the matrix means anything.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from turnback_solver.compiled.arrays import Floats, Ints, aligned_zeros
from turnback_solver.compiled.jit import inlined, kernel, subroutine
from turnback_solver.compiled.lanes import WIDTH, load, repeat, store

# Multiplications between two chances to be interrupted.
_WORK_AT_A_TIME = 10**9
# A pivot that has shrunk to this share of its entry is rounding error.
_LEAST_PIVOT = 1e-15
_BATCH = 4


class _Batch(NamedTuple):
    """Working space. The matrix takes several vectors at once, to save passes over it."""

    vectors: Floats
    factors: Floats
    mean: Floats


class NormalEquations:
    """A diagonal, plus the weighted scatter of each group's columns about their weighted mean."""

    def __init__(
        self,
        columns: Floats,
        starts: Ints,
        weights: Floats,
        diagonal: Floats,
        check: Callable[[], None],
    ) -> None:
        """`columns` is [column, row], and `starts` has each group's first, and then their count."""
        size = len(diagonal)
        padded = -(-size // WIDTH) * WIDTH
        self._matrix = aligned_zeros(size, padded)
        batch = _Batch(aligned_zeros(_BATCH, padded), np.zeros(_BATCH), np.zeros(size))
        np.fill_diagonal(self._matrix, diagonal)
        step = max(1, _WORK_AT_A_TIME * len(starts) // (len(columns) * size**2))
        for first in range(0, len(starts) - 1, step):
            check()
            _add_groups(self._matrix, columns, starts[first : first + step + 1], weights, batch)
        least_pivots = _LEAST_PIVOT * self._matrix.diagonal()
        step = max(1, _WORK_AT_A_TIME // size**2)
        for first in range(0, size, step):
            if first:
                check()
            _eliminate(self._matrix, least_pivots, first, min(first + step, size), batch)

    def solve(self, right_side: Floats) -> Floats:
        values = right_side.copy()
        _substitute(self._matrix, values)
        return values


def solve_smallest_system() -> None:
    """Loads or compiles the kernels."""
    one = np.ones(1)
    NormalEquations(np.ones((1, 1)), np.arange(2), one, one, lambda: None).solve(one)


@kernel
def _add_groups(
    matrix: Floats, columns: Floats, starts: Ints, weights: Floats, batch: _Batch
) -> None:
    """Measures from the heaviest column, which keeps zeros exact and large terms apart."""
    vectors, factors, mean = batch
    for group in range(len(starts) - 1):
        heaviest, total = starts[group], 0.0
        for column in range(starts[group], starts[group + 1]):
            total += weights[column]
            if weights[column] > weights[heaviest]:
                heaviest = column
        for row in range(len(matrix)):
            mean[row] = 0.0
        filled = 0
        for column in range(starts[group], starts[group + 1]):
            if column == heaviest:
                continue
            factors[filled] = weight = weights[column]
            for row in range(len(matrix)):
                vectors[filled, row] = change = columns[column, row] - columns[heaviest, row]
                mean[row] += weight / total * change
            filled = (filled + 1) % _BATCH
            if not filled:
                _add_squares(matrix, batch, 0)
        for slot in range(filled, _BATCH):
            factors[slot] = -total
            for row in range(len(matrix)):
                vectors[slot, row] = mean[row] if slot == filled else 0.0
        _add_squares(matrix, batch, 0)


@kernel
def _eliminate(matrix: Floats, least_pivots: Floats, first: int, end: int, batch: _Batch) -> None:
    """Gaussian elimination, which on this matrix needs no exchange of rows."""
    vectors, factors, _ = batch
    for row in range(first, end):
        slot = row % _BATCH
        for earlier in range(slot):
            factor = factors[earlier] * vectors[earlier, row]
            for later in range(row, len(matrix)):
                matrix[row, later] += factor * vectors[earlier, later]
        if not matrix[row, row] > least_pivots[row]:
            # The row depends on those before it, so its toll stays as it is.
            matrix[row, row] = np.inf
        factors[slot] = -1 / matrix[row, row]
        for later in range(len(matrix)):
            vectors[slot, later] = matrix[row, later]
        if slot == _BATCH - 1:
            _add_squares(matrix, batch, row + 1)


@kernel
def _substitute(matrix: Floats, values: Floats) -> None:
    size = len(values)
    for row in range(size):
        factor = values[row] / matrix[row, row]
        for later in range(row + 1, size):
            values[later] -= factor * matrix[row, later]
    for row in range(size - 1, -1, -1):
        rest = values[row]
        for later in range(row + 1, size):
            rest -= matrix[row, later] * values[later]
        values[row] = rest / matrix[row, row]


@subroutine
def _add_squares(matrix: Floats, batch: _Batch, first: int) -> None:
    """Adds each vector's outer product with itself, times its factor, from row `first` on."""
    vectors, factors, _ = batch
    end = len(matrix)
    while end > first and _all_zero(vectors, end - 1):
        end -= 1
    for row in range(first, end):
        if _all_zero(vectors, row):
            continue
        a, b = repeat(factors[0] * vectors[0, row]), repeat(factors[1] * vectors[1, row])
        c, d = repeat(factors[2] * vectors[2, row]), repeat(factors[3] * vectors[3, row])
        for block in range(row // WIDTH, (end + WIDTH - 1) // WIDTH):
            at = block * WIDTH
            one = a * load(vectors, (0, at)) + b * load(vectors, (1, at))
            other = c * load(vectors, (2, at)) + d * load(vectors, (3, at))
            store(matrix, (row, at), load(matrix, (row, at)) + (one + other))


@inlined
def _all_zero(vectors: Floats, row: int) -> bool:
    return not (vectors[0, row] or vectors[1, row] or vectors[2, row] or vectors[3, row])
