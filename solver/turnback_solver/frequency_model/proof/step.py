"""How far the multipliers move in one round. No choice here can make a bound false."""

from typing import NamedTuple

from turnback_solver.compiled.jit import inlined

# Each field of a `Step`; the ratios are to its size.
_WIDTH_RATIO = 3.0
_END_RATIO = 1.0
_PLAIN_RATIO = 0.33
_PER_END_RATIO = 0.115
_MOMENTUM = 0.8
_LEVELLING = 0.4


class Step(NamedTuple):
    """Subproblems answer with shares of their nearly cheapest choices, rather than the cheapest.

    A choice that costs `x` more than the cheapest, per unit of weight, counts in proportion to
    `(1 - x / width) ** 2`. One sharp choice would swing many multipliers together.
    """

    width: float
    # What a whole disagreement moves a multiplier by: at an end, and as shares of a stop's cost.
    end: float
    plain: float
    per_end: float
    # Of a skip's last step, the part that is taken again.
    momentum: float
    # Of the difference between what a pattern costs a station and a pair, the part evened out.
    levelling: float


@inlined
def step_of(size: float, mean_stop_cost: float, first: bool) -> Step:
    end = size * mean_stop_cost
    return Step(
        _WIDTH_RATIO * end + 1e-100,
        _END_RATIO * end,
        _PLAIN_RATIO * size,
        _PER_END_RATIO * size,
        0.0 if first else _MOMENTUM,
        _LEVELLING,
    )
