"""Sends passengers along the journeys that the labels chose.

In a tie they stay on board, and on a platform they take the first train.
"""

from typing import NamedTuple

import numpy as np

from turnback_solver.compiled.arrays import Floats, Ints, aligned_zeros
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.compiled.lanes import (
    WIDTH,
    Lanes,
    any_less,
    if_equal,
    if_less,
    load,
    store,
    total,
)
from turnback_solver.timetable_model.journeys.hops import Hops, hops_from
from turnback_solver.timetable_model.journeys.labels import (
    BOTH_WAYS,
    Labels,
    Prices,
    choice_to_board,
    choices_on_arrival,
    heeds_soonest,
    reach,
)
from turnback_solver.track import OUTBOUND


class Loads(NamedTuple):
    """Passengers in one period, or in all if the trips run once."""

    # [event]: on board as it leaves a stop, and those of them who boarded there.
    on_board: Floats
    boarded: Floats
    # [station, lane]: passenger-seconds on its platforms. The lanes add up to the whole.
    waiting: Floats
    # [block, origin, lane]: what the journeys of each pair of stations cost.
    costs: Floats
    # [hop, lane]: those who are yet to be sent on, from its train and from its platform.
    riding: Floats
    queueing: Floats


def empty_loads(stations: int, events: int) -> Loads:
    return Loads(
        np.zeros(events),
        np.zeros(events),
        aligned_zeros(stations, WIDTH),
        aligned_zeros(-(-stations // WIDTH), stations, WIDTH),
        aligned_zeros(events + 1, WIDTH),
        aligned_zeros(events + 1, WIDTH),
    )


@subroutine
def send_along(
    hops: Hops,
    order: Ints,
    direction: int,
    block: int,
    prices: Prices,
    labels: Labels,
    loads: Loads,
) -> None:
    """Takes those in `loads.queueing` to the destinations of one block."""
    summary = hops.summary[0]
    moved = not summary.period
    while moved:
        moved = False
        for number in range(summary.count):
            moved |= _send(hops, number, block, prices, labels, loads)
        moved &= not summary.are_in_order

    way, moved = direction % 2, bool(summary.period)
    while moved:
        moved = False
        for step in range(len(order) if direction == BOTH_WAYS else reach(order, way, block)):
            here = hops_from(hops, order[step if way == OUTBOUND else -1 - step])
            # Those who are left after the period's last train go on to the next period's.
            for turn in range(-len(here), len(here) - 1):
                sent = _send(hops, here[turn], block, prices, labels, loads)
                moved |= sent
                if turn >= 0 and not sent:
                    break
        way = 1 - way if direction == BOTH_WAYS else way
        moved &= direction == BOTH_WAYS or len(order) > len(loads.waiting)


@inlined
def _send(
    hops: Hops, number: int, block: int, prices: Prices, labels: Labels, loads: Loads
) -> bool:
    """Tells whether anyone was there."""
    hop, queue, riders = (
        hops.records[number],
        load(loads.queueing, number),
        load(loads.riding, number),
    )
    if not any_less(0.0, queue + riders):
        return False
    store(loads.queueing, number, 0.0)
    store(loads.riding, number, 0.0)
    best, heeds = load(labels.platform, number) + prices.tie, heeds_soonest(prices)
    boarding = if_less(best, choice_to_board(hop, number, block, prices, heeds, labels), 0.0, queue)
    _add(loads.queueing, hop.following, queue - boarding)
    _add(loads.waiting, hop.station, (queue - boarding) * hop.gap)
    riders += boarding
    loads.on_board[hop.event] += total(riders)
    loads.boarded[hop.event] += total(boarding)

    riders = if_equal(load(labels.destinations, block), hop.next_station, 0.0, riders)
    stay, change = choices_on_arrival(hop, number, prices, heeds, labels)
    changing = if_less(change + prices.tie, stay, riders, 0.0)
    _add(loads.riding, hop.onward, riders - changing)
    _add(loads.queueing, hop.connection, changing)
    _add(loads.waiting, hop.next_station, changing * hop.connection_seconds)
    return True


@inlined
def _add(array: Floats, index: int, lanes: Lanes) -> None:
    store(array, index, load(array, index) + lanes)
