"""Sorting inside kernels, which may not allocate."""

from turnback_solver.compiled.arrays import Floats, Ints
from turnback_solver.compiled.jit import subroutine

_MOST_BY_INSERTION = 16


@subroutine
def sort_by(keys: Floats, order: Ints, space: Ints) -> None:
    """Sorts `order`, which indexes `keys`, and keeps ties as they are.

    It takes linear time if the keys are spread evenly, as a timetable's times are. `space` is at
    least twice as long as `order`, and one more.
    """
    if len(order) > _MOST_BY_INSERTION:
        _spread(keys, order, space)
    for position in range(1, len(order)):
        index, place = order[position], position
        while place and keys[order[place - 1]] > keys[index]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = index


@subroutine
def _spread(keys: Floats, order: Ints, space: Ints) -> None:
    """Into as many buckets of equal width as there are keys."""
    count, low, high = len(order), keys[order[0]], keys[order[0]]
    space[2 * count] = 0
    for position in range(count):
        space[position], space[count + position] = order[position], 0
        low, high = min(low, keys[order[position]]), max(high, keys[order[position]])
    scale = (count - 1) / (high - low) if high > low else 0.0
    for index in order:
        space[count + 1 + int((keys[index] - low) * scale)] += 1
    for bucket in range(count, 2 * count):
        space[bucket + 1] += space[bucket]
    for index in space[:count]:
        bucket = count + int((keys[index] - low) * scale)
        order[space[bucket]] = index
        space[bucket] += 1
