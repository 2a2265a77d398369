"""Skeletons with their bounds, in the order in which a batch takes or leaves them."""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway
from turnback_solver.compiled.arrays import Floats, Ints
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.frequency_model.proof.frequency_limits import FrequencyLimits, narrow_skeleton
from turnback_solver.frequency_model.proof.skeleton_array import FIRST, HIGH, LAST, LOW, Skeletons

# More than it takes to bring any range of 16-bit numbers down to one.
MOST_HALVINGS = 20


class SkeletonStack(NamedTuple):
    # One number: how many are in use.
    size: Ints
    skeletons: Skeletons
    bounds: Floats


def empty_stack(room: int, slots: int) -> SkeletonStack:
    return SkeletonStack(
        np.zeros(1, np.int64), np.zeros((room, 5, slots), np.int16), np.zeros(room)
    )


@inlined
def push(stack: SkeletonStack, skeleton: Skeletons, bound: float) -> None:
    top = stack.size[0]
    for field in range(skeleton.shape[0]):
        for route in range(skeleton.shape[1]):
            stack.skeletons[top, field, route] = skeleton[field, route]
    stack.bounds[top], stack.size[0] = bound, top + 1


@subroutine
def halve_top(
    railway: Railway, demand: HourlyDemand, stack: SkeletonStack, limits: FrequencyLimits
) -> bool:
    """Splits the range that matters most, if there is one, and leaves the halves that remain."""
    top = stack.size[0] - 1
    whole, chosen, most_doubt = stack.skeletons[top], -1, 0.0
    for route in range(whole.shape[1]):
        width, span = (
            whole[HIGH, route] - whole[LOW, route],
            whole[LAST, route] - whole[FIRST, route],
        )
        doubt = width / math.sqrt(1.0 + whole[LOW, route]) * span * span
        if doubt > most_doubt:
            chosen, most_doubt = route, doubt
    if chosen < 0:
        return False
    middle = int(math.sqrt(1.0 * whole[LOW, chosen] * whole[HIGH, chosen]))
    push(stack, whole, stack.bounds[top])
    stack.skeletons[top, LOW, chosen], stack.skeletons[top + 1, HIGH, chosen] = middle + 1, middle
    stack.size[0] = top
    for half in range(top, top + 2):
        if narrow_skeleton(railway, demand, stack.skeletons[half], True, limits):
            push(stack, stack.skeletons[half], stack.bounds[half])
    return True
