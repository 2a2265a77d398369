"""The rules that do not depend on stops, as linear limits on one layout's frequencies."""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, Railway
from turnback_solver.compiled.arrays import Flags, Floats, Records
from turnback_solver.compiled.jit import inlined, kernel, subroutine
from turnback_solver.frequency_model.proof.skeleton_array import (
    FIRST,
    HIGH,
    LAST,
    LOW,
    TRAIN,
    Skeletons,
)

# Of trains: well above what the evaluator lets all routes together round away.
FLEET_MARGIN = 1e-6

_SIZE = np.dtype([("rows", "i8"), ("routes", "i8")])


class FrequencyLimits(NamedTuple):
    """In each row, the frequencies times their `weights` add up to no more than `most`."""

    # One record: how much of the arrays is in use.
    size: Records
    # [row, route] and [row]
    weights: Floats
    most: Floats
    # [route]: the ranges that `narrow` works on.
    low: Floats
    high: Floats


def empty_limits(slots: int) -> FrequencyLimits:
    # A route adds two stretches of three rows, two turn-backs, an order and a fleet.
    rows = 10 * slots + 5
    return FrequencyLimits(
        np.zeros(1, _SIZE), np.zeros((rows, slots)), np.zeros(rows), *np.zeros((2, slots))
    )


@kernel
def narrow_skeletons(
    railway: Railway,
    demand: HourlyDemand,
    skeletons: Skeletons,
    whole: bool,
    limits: FrequencyLimits,
    kept: Flags,
) -> None:
    """Narrows their ranges in place, and marks those that have any frequencies left."""
    for index in range(len(skeletons)):
        kept[index] = narrow_skeleton(railway, demand, skeletons[index], whole, limits)


@subroutine
def narrow_skeleton(
    railway: Railway,
    demand: HourlyDemand,
    skeleton: Skeletons,
    whole: bool,
    limits: FrequencyLimits,
) -> bool:
    set_limits(railway, demand, skeleton, whole, limits)
    kept = narrow(limits)
    for route in range(limits.size[0].routes if kept else 0):
        skeleton[LOW, route], skeleton[HIGH, route] = limits.low[route], limits.high[route]
    return kept


@subroutine
def narrow(limits: FrequencyLimits) -> bool:
    """Takes from each range what one limit rules out, until none does. Tells if any are left."""
    size, low, high = limits.size[0], limits.low, limits.high
    changed = True
    while changed:
        changed = False
        for row in range(size.rows):
            spare = limits.most[row]
            for route in range(size.routes):
                weight = limits.weights[row, route]
                spare -= min(weight * low[route], weight * high[route])
            if spare < 0:
                return False
            for route in range(size.routes):
                weight, width = limits.weights[row, route], high[route] - low[route]
                if abs(weight) * width > spare:
                    left = min(width - 1, np.floor(spare / abs(weight)))
                    if weight > 0:
                        high[route] = low[route] + left
                    else:
                        low[route] = high[route] - left
                    changed = True
    return True


@subroutine
def set_limits(
    railway: Railway,
    demand: HourlyDemand,
    skeleton: Skeletons,
    whole: bool,
    limits: FrequencyLimits,
) -> None:
    """Those of one skeleton. Unless it is `whole`, further routes may yet meet the minimums."""
    size, stations, count = limits.size[0], railway.stations, 0
    while count < skeleton.shape[1] and skeleton[LOW, count]:
        limits.low[count], limits.high[count] = skeleton[LOW, count], skeleton[HIGH, count]
        count += 1
    size.rows, size.routes = 0, count
    start = 0
    while start < len(stations) - 1:
        start = _limit_stretch(railway, demand, skeleton, start, whole, limits)
    for route in range(count):
        limits.weights[size.rows, route] = 1.0
    _end_row(limits, railway.terms[0].max_departures_per_hour)

    for route in range(count):
        first, last, train = skeleton[FIRST, route], skeleton[LAST, route], skeleton[TRAIN, route]
        for end in range(FIRST, LAST + 1):
            for other in range(count):
                limits.weights[size.rows, other] = skeleton[end, other] == skeleton[end, route]
            turning = (
                stations[first].start_capacity if end == FIRST else stations[last].end_capacity
            )
            _end_row(limits, turning)
        if railway.trains[train].fleet_size < math.inf:
            for other in range(count):
                cycle = stations[skeleton[FIRST, other]].cycle_hours_as_first
                cycle += stations[skeleton[LAST, other]].cycle_hours_as_last
                limits.weights[size.rows, other] = cycle * (skeleton[TRAIN, other] == train)
            _end_row(limits, railway.trains[train].fleet_size + FLEET_MARGIN)
        if route > len(railway.pins) and _is_like_the_one_before(skeleton, route):
            for other in range(count):
                limits.weights[size.rows, other] = int(other == route) - int(other == route - 1)
            _end_row(limits, 0.0)


@inlined
def _is_like_the_one_before(skeleton: Skeletons, route: int) -> bool:
    alike = True
    for field in range(LOW):
        alike &= skeleton[field, route] == skeleton[field, route - 1]
    return alike


@inlined
def _limit_stretch(
    railway: Railway,
    demand: HourlyDemand,
    skeleton: Skeletons,
    start: int,
    whole: bool,
    limits: FrequencyLimits,
) -> int:
    """The section rules from `start` to the next station where a route turns, which it gives."""
    size, terms, end = limits.size[0], railway.terms[0], len(railway.stations) - 1
    running = 0
    for route in range(size.routes):
        first, last = skeleton[FIRST, route], skeleton[LAST, route]
        running |= (first <= start < last) << route
        if start < last:
            end = min(end, first if start < first else last)
    fewest_others, most_others, uncarried = math.inf, 0.0, 0.0
    for section in range(start, end):
        others = railway.sections[section]
        fewest_others = min(fewest_others, others.through_frequency)
        most_others = max(most_others, others.through_frequency)
        flow = demand.section_flow[section] * (1 - 1e-12) - CAPACITY_TOLERANCE
        uncarried = max(uncarried, flow - terms.usable_share * others.through_room)

    for route in range(size.routes):
        limits.weights[size.rows, route] = (running >> route) & 1
    _end_row(limits, terms.max_section_frequency - most_others)
    if whole:
        for route in range(size.routes):
            limits.weights[size.rows, route] = -((running >> route) & 1)
        _end_row(limits, fewest_others - terms.min_section_frequency)
        for route in range(size.routes):
            room = terms.usable_share * railway.trains[skeleton[TRAIN, route]].capacity
            limits.weights[size.rows, route] = -room * ((running >> route) & 1)
        _end_row(limits, -uncarried)
    return end


@inlined
def _end_row(limits: FrequencyLimits, most: float) -> None:
    """Keeps the row whose weights have just been written, if anything in the ranges breaks it."""
    size, highest = limits.size[0], 0.0
    for route in range(size.routes):
        weight = limits.weights[size.rows, route]
        highest += max(weight * limits.low[route], weight * limits.high[route])
    limits.most[size.rows] = most
    size.rows += highest > most
