"""Requirements as rows of a model, scaled to suit the solver."""

import math

from turnback_solver.frequency_model.formulation.linear import Linear, Row, at_most, total

_LARGEST_COEFFICIENT = 2**27
_LARGEST_BOUND = 2**52


def scaled_row(excess: Linear) -> Row:
    """`excess <= 0`, with the largest coefficient at 1 for a floating-point solver."""
    flat = total([excess])
    largest = max(map(abs, flat.terms.values()), default=0) or max(1, abs(flat.constant))
    return at_most(flat / largest, 0)


def whole_row(excess: Linear) -> Row:
    """`excess <= 0` in whole numbers, for CP-SAT.

    Every variable is a whole number and not negative. So rounding the coefficients down can admit
    a scheme that misses by a hair, but can never exclude one that keeps the rule.
    """
    flat, scale, noise = total([excess]), 1.0, 0
    if any(weight % 1 for weight in flat.terms.values()):
        scale, noise = _LARGEST_COEFFICIENT / max(1, *map(abs, flat.terms.values())), 1
    terms: dict[int, float] = {
        variable: math.floor(weight * scale) for variable, weight in flat.terms.items()
    }
    most = max(math.floor(-flat.constant * scale) + noise, -_LARGEST_BOUND)
    return Row(terms, -math.inf, most if most < _LARGEST_BOUND else math.inf)
