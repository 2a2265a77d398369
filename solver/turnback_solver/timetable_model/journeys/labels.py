"""The cheapest journey from every hop to every destination, by dynamic programming.

A *label* is the least cost still to pay, with a lane for each destination of a block. If the trips
run once, taking the hops from the latest to the earliest settles them all. If they repeat, a sweep
against a direction of travel settles all journeys that end with rides that way, and sweeps in turn
settle those that change direction, until no label falls.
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
    load,
    maximum,
    minimum,
    repeat,
    store,
)
from turnback_solver.costs import PassengerCosts
from turnback_solver.timetable_model.journeys.hops import Hops, hops_from
from turnback_solver.track import OUTBOUND

NO_JOURNEY = 1e30
# For a direction, when the hops have both.
BOTH_WAYS = 2

# As shares of what an hour's wait, an hour's ride and a change cost together. Costs that are closer
# than the first are a tie. No time is taken to be free, and no hop to take none, so that no
# cheapest journey goes in circles.
_TIE, _LEAST_PRICE, _LEAST_HOP_SECONDS = 1e-12, 1e-10, 0.05


class Prices(NamedTuple):
    """What passengers choose by."""

    wait_second: float
    ride_second: float
    transfer: float
    tie: float


def prices_of(costs: PassengerCosts) -> Prices:
    scale = float(costs.wait_per_hour + costs.ride_per_hour + costs.per_transfer) or 1.0
    own = costs.wait_per_hour / SECONDS_PER_HOUR, costs.ride_per_hour / SECONDS_PER_HOUR
    wait, ride = (max(each, _LEAST_PRICE * scale) for each in own)
    return Prices(wait, ride, float(costs.per_transfer), _TIE * scale)


class Labels(NamedTuple):
    # [hop, lane]: on boarding it, and on being at its station in time for it.
    boarding: Floats
    platform: Floats
    # [block, lane]: the station that each lane stands for.
    destinations: Floats


def empty_labels(stations: int, events: int) -> Labels:
    destinations = np.arange(float(-(-stations // WIDTH) * WIDTH)).reshape(-1, WIDTH)
    return Labels(aligned_zeros(events + 1, WIDTH), aligned_zeros(events + 1, WIDTH), destinations)


@subroutine
def set_labels(
    hops: Hops, order: Ints, direction: int, block: int, prices: Prices, labels: Labels
) -> None:
    """`order` is the railway's, and `direction` that of all the hops, or `BOTH_WAYS`."""
    summary, destinations = hops.summary[0], load(labels.destinations, block)
    for number in range(summary.count + 1):
        store(labels.boarding, number, NO_JOURNEY)
        store(labels.platform, number, NO_JOURNEY)
    while not summary.period:
        fall = repeat(0.0)
        for number in range(summary.count - 1, -1, -1):
            fall = maximum(
                fall, _relabel(hops.records[number], number, destinations, prices, labels)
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
                fall = maximum(fall, _relabel(hop, here[position], destinations, prices, labels))
            # Those who let the period's last train go wait for the next period's.
            for position in range(len(here) - 1, 0, -1):
                _wait_on(hops.records[here[position]], here[position], prices, labels)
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
def choices_on_arrival(hop: Records, prices: Prices, labels: Labels) -> tuple[Lanes, Lanes]:
    """The costs of staying on board, and of changing."""
    stay = load(labels.boarding, hop.onward) + prices.ride_second * hop.hold_seconds
    change = load(labels.platform, hop.connection)
    return stay, change + (prices.transfer + prices.wait_second * hop.connection_seconds)


@inlined
def _relabel(
    hop: Records, number: int, destinations: Lanes, prices: Prices, labels: Labels
) -> Lanes:
    """Gives how far its label on boarding fell."""
    stay, change = choices_on_arrival(hop, prices, labels)
    label = if_equal(destinations, hop.next_station, 0.0, minimum(stay, change))
    label += prices.ride_second * max(hop.seconds, _LEAST_HOP_SECONDS)
    before = load(labels.boarding, number)
    store(labels.boarding, number, label)
    _wait_on(hop, number, prices, labels)
    return before - label


@inlined
def _wait_on(hop: Records, number: int, prices: Prices, labels: Labels) -> None:
    later = load(labels.platform, hop.following) + prices.wait_second * hop.gap
    store(labels.platform, number, minimum(load(labels.boarding, number), later))
