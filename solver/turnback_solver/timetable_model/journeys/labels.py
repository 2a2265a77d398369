"""The cheapest journey from every hop to every destination, by dynamic programming.

A *label* is the least cost still to pay, with a lane for each destination of a block. If the trips
run once, taking the hops from the latest to the earliest settles them all. If they repeat, a sweep
against a direction of travel settles all journeys that end with rides that way, and sweeps in turn
settle those that change direction, until no label falls.

Where waiting costs more than riding, the cheapest journey may change trains or go the wrong way
only to keep moving. A first set of labels then finds the soonest journeys. Passengers take those,
or any train that goes straight there.
"""

from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Floats, Ints, Records, aligned_zeros
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.compiled.lanes import (
    WIDTH,
    Lanes,
    any_less,
    if_equal,
    if_less,
    load,
    maximum,
    minimum,
    repeat,
    store,
)
from turnback_solver.problem import Problem
from turnback_solver.timetable_model.demand import first_directions
from turnback_solver.timetable_model.journeys.hops import Hops, hops_from
from turnback_solver.track import OUTBOUND, track_of

NO_JOURNEY = 1e30
# For a direction, when the hops have both.
BOTH_WAYS = 2

# As shares of what an hour's wait, an hour's ride and a change cost together. Costs that are closer
# than the first are a tie. No time is taken to be free, and no hop to take none, so that no
# cheapest journey goes in circles.
_TIE, _LEAST_PRICE, _LEAST_HOP_SECONDS = 1e-12, 1e-10, 0.05
_NEARLY_ONE = 1 - 1e-4


class Prices(NamedTuple):
    """What passengers choose by."""

    wait_second: float
    ride_second: float
    transfer: float
    tie: float
    # As `first_directions` gives them.
    directions: Floats


def prices_of(problem: Problem) -> Prices:
    costs = problem.passenger_costs
    scale = float(costs.wait_per_hour + costs.ride_per_hour + costs.per_transfer) or 1.0
    own = costs.wait_per_hour / SECONDS_PER_HOUR, costs.ride_per_hour / SECONDS_PER_HOUR
    wait, ride = (max(each, _LEAST_PRICE * scale) for each in own)
    directions = first_directions(track_of(problem.line))
    return Prices(wait, ride, float(costs.per_transfer), _TIE * scale, directions)


class Labels(NamedTuple):
    # [hop, lane]: on boarding it, and on being at its station in time for it.
    boarding: Floats
    platform: Floats
    # [block, lane]: the station that each lane stands for.
    destinations: Floats
    # [hop, lane], each 1 or 0. On the soonest journey: whether one boards it, changes at its end,
    # and changes there or later.
    boards: Floats
    changes: Floats
    will_change: Floats


def empty_labels(stations: int, events: int) -> Labels:
    destinations = np.arange(float(-(-stations // WIDTH) * WIDTH)).reshape(-1, WIDTH)
    boarding, platform, *soonest = (aligned_zeros(events + 1, WIDTH) for _ in range(5))
    return Labels(boarding, platform, destinations, *soonest)


@subroutine
def set_labels(
    hops: Hops, order: Ints, direction: int, block: int, prices: Prices, labels: Labels
) -> None:
    """`order` is the railway's, and `direction` that of all the hops, or `BOTH_WAYS`."""
    if heeds_soonest(prices):
        # Of two journeys that are as soon, the one with less riding goes less far the wrong way.
        ride = prices.ride_second
        alike = Prices(_NEARLY_ONE * ride, ride, prices.transfer, prices.tie, prices.directions)
        _sweep(hops, order, direction, block, alike, False, labels)
        for number in range(hops.summary[0].count):
            stay, change = choices_on_arrival(hops.records[number], number, alike, False, labels)
            best = load(labels.platform, number) + prices.tie
            store(labels.boards, number, if_less(best, load(labels.boarding, number), 0.0, 1.0))
            store(labels.changes, number, if_less(change + prices.tie, stay, 1.0, 0.0))
            store(labels.will_change, number, 0.0)
    _sweep(hops, order, direction, block, prices, heeds_soonest(prices), labels)


@inlined
def heeds_soonest(prices: Prices) -> bool:
    return prices.wait_second > prices.ride_second


@subroutine
def _sweep(
    hops: Hops, order: Ints, direction: int, block: int, prices: Prices, heeds: bool, labels: Labels
) -> None:
    summary = hops.summary[0]
    for number in range(summary.count + 1):
        store(labels.boarding, number, NO_JOURNEY)
        store(labels.platform, number, NO_JOURNEY)
    while not summary.period:
        fall = repeat(0.0)
        for number in range(summary.count - 1, -1, -1):
            fall = maximum(
                fall, _relabel(hops.records[number], number, block, prices, heeds, labels)
            )
        if summary.are_in_order or not any_less(0.0, fall):
            return

    way, sweeps, quiet_sweeps = direction % 2, 0, 0
    while quiet_sweeps < 1 + (len(order) > len(hops.firsts) - 2):
        fall = repeat(0.0)
        for step in range(reach(order, way, block) if not sweeps else len(order), 0, -1):
            here = hops_from(hops, order[step - 1 if way == OUTBOUND else -step])
            for position in range(len(here) - 1, -1, -1):
                hop = hops.records[here[position]]
                fall = maximum(fall, _relabel(hop, here[position], block, prices, heeds, labels))
            # Those who let the period's last train go wait for the next period's.
            for position in range(len(here) - 1, 0, -1):
                _wait_on(hops.records[here[position]], here[position], block, prices, heeds, labels)
        if direction != BOTH_WAYS:
            return
        quiet_sweeps = quiet_sweeps + 1 if sweeps and not any_less(0.0, fall) else 0
        way, sweeps = 1 - way, sweeps + 1


@inlined
def reach(order: Ints, direction: int, block: int) -> int:
    """How many stations, in the order of that direction, lead to one of the block."""
    count = len(order)
    while order[count - 1 if direction == OUTBOUND else -count] // WIDTH != block:
        count -= 1
    return count


@inlined
def choices_on_arrival(
    hop: Records, number: int, prices: Prices, heeds: bool, labels: Labels
) -> tuple[Lanes, Lanes]:
    """The costs of staying on board, and of changing. The soonest journey may rule one out."""
    stay = load(labels.boarding, hop.onward) + prices.ride_second * hop.hold_seconds
    change = load(labels.platform, hop.connection)
    change += prices.transfer + prices.wait_second * hop.connection_seconds
    if heeds:
        changes = load(labels.changes, number)
        return if_equal(changes, 0.0, stay, NO_JOURNEY), if_equal(changes, 0.0, NO_JOURNEY, change)
    return stay, change


@inlined
def _relabel(
    hop: Records, number: int, block: int, prices: Prices, heeds: bool, labels: Labels
) -> Lanes:
    """Gives how far its label on boarding fell."""
    stay, change = choices_on_arrival(hop, number, prices, heeds, labels)
    destinations = load(labels.destinations, block)
    label = if_equal(destinations, hop.next_station, 0.0, minimum(stay, change))
    label += prices.ride_second * max(hop.seconds, _LEAST_HOP_SECONDS)
    before = load(labels.boarding, number)
    store(labels.boarding, number, label)
    if heeds:
        later = maximum(load(labels.changes, number), load(labels.will_change, hop.onward))
        store(labels.will_change, number, if_equal(destinations, hop.next_station, 0.0, later))
    _wait_on(hop, number, block, prices, heeds, labels)
    return before - label


@inlined
def choice_to_board(
    hop: Records, number: int, block: int, prices: Prices, heeds: bool, labels: Labels
) -> Lanes:
    """Its cost from the platform, for those who may take it."""
    label = load(labels.boarding, number)
    if heeds:
        right_way = load(prices.directions, (hop.direction, block, hop.station))
        is_straight = if_equal(load(labels.will_change, number), 0.0, right_way, 0.0)
        return if_equal(load(labels.boards, number) + is_straight, 0.0, NO_JOURNEY, label)
    return label


@inlined
def _wait_on(
    hop: Records, number: int, block: int, prices: Prices, heeds: bool, labels: Labels
) -> None:
    later = load(labels.platform, hop.following) + prices.wait_second * hop.gap
    now = choice_to_board(hop, number, block, prices, heeds, labels)
    store(labels.platform, number, minimum(now, later))
