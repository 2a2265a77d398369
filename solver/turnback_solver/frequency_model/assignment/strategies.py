"""Passengers' optimal strategies when trains never fill: the paper's (15)-(17).

A passenger waiting at a station boards the first train of an *attractive* set. That costs
`(wait + sum(f * boarding cost)) / sum(f)`, and the best set holds exactly the trains whose boarding
cost is below that label. On a line no heap is needed: sweep the stations against each
direction of travel in turn, until no label falls. Each sweep serves a block of destinations, one
to a lane.
"""

from typing import NamedTuple

from turnback_solver.compiled.arrays import Floats, aligned_zeros
from turnback_solver.compiled.jit import inlined, kernel, subroutine
from turnback_solver.compiled.lanes import (
    WIDTH,
    Lanes,
    any_less,
    if_less,
    load,
    maximum,
    minimum,
    repeat,
    store,
    total,
)
from turnback_solver.frequency_model.assignment.network import UNREACHABLE, Network, laps
from turnback_solver.track import INBOUND, OUTBOUND


class Strategies(NamedTuple):
    """Expected costs to a block of destinations. The last axis is the lane."""

    # [station]: from starting to wait. A destination's is minus the transfer penalty, so that
    # alighting costs `label + penalty` everywhere.
    labels: Floats
    # [station, 2 * call + direction]: from leaving the station on that train.
    boarding: Floats
    # The same, from arriving on board.
    arriving: Floats


def empty_strategies(station_count: int, slots: int) -> Strategies:
    return Strategies(
        aligned_zeros(station_count, WIDTH),
        aligned_zeros(station_count, 2 * slots, WIDTH),
        aligned_zeros(station_count, 2 * slots, WIDTH),
    )


@kernel
def passenger_cost(network: Network, demand: Floats, strategies: Strategies) -> float:
    """The cost of all trips. It is at least `UNREACHABLE` times the trips that have no way."""
    cost = repeat(0.0)
    for block in range(len(demand)):
        choose_strategies(network, block, strategies)
        for station in range(len(network.call_counts)):
            cost += load(demand, (block, station)) * load(strategies.labels, station)
    return total(cost)


@subroutine
def choose_strategies(network: Network, block: int, strategies: Strategies) -> None:
    order, count = network.order, len(network.call_counts)
    for station in range(count):
        store(strategies.labels, station, UNREACHABLE)
        for option in range(2 * network.call_counts[station]):
            store(strategies.arriving, (station, option), UNREACHABLE)
    for station in range(block * WIDTH, min(count, (block + 1) * WIDTH)):
        strategies.labels[station, station % WIDTH] = -network.penalties[0].transfer

    # Most trips head straight for their destination, so one visit settles most stations.
    nearest = 0
    while order[nearest] // WIDTH != block:
        nearest += 1
    for position in range(nearest, len(order)):
        _first_visit(network, strategies, order[position], INBOUND)
    for position in range(len(order) - 1, nearest - 1, -1):
        _revisit(network, strategies, order[position], OUTBOUND)
    for position in range(nearest - 1, -1, -1):
        _first_visit(network, strategies, order[position], OUTBOUND)

    direction, quiet_sweeps = INBOUND, 0
    while quiet_sweeps < laps(network):
        improved = False
        for step in range(len(order)):
            station = order[step if direction == INBOUND else len(order) - 1 - step]
            improved |= _revisit(network, strategies, station, direction)
        direction, quiet_sweeps = 1 - direction, 0 if improved else quiet_sweeps + 1


@inlined
def _first_visit(network: Network, strategies: Strategies, station: int, direction: int) -> None:
    """Labels a station from the trains in one direction."""
    for index in range(network.call_counts[station]):
        call = network.calls[station, index]
        cost = load(strategies.arriving, call.next_option[direction]) + call.hop_cost[direction]
        store(strategies.boarding, (station, 2 * index + direction), cost)
        store(strategies.boarding, (station, 2 * index + 1 - direction), UNREACHABLE)
    label = _relabel(network, strategies, station, direction, 2)
    _arrive(network, strategies, station, direction, label)


@inlined
def _revisit(network: Network, strategies: Strategies, station: int, direction: int) -> bool:
    """Updates the trains in one direction, and tells whether the station's label fell."""
    label = old_label = load(strategies.labels, station)
    gain = repeat(0.0)
    for index in range(network.call_counts[station]):
        call, option = network.calls[station, index], (station, 2 * index + direction)
        cost = load(strategies.arriving, call.next_option[direction]) + call.hop_cost[direction]
        gain = maximum(gain, minimum(label, load(strategies.boarding, option)) - cost)
        store(strategies.boarding, option, cost)
    if any_less(0.0, gain):
        label = _relabel(network, strategies, station, 0, 1)
    _arrive(network, strategies, station, direction, label)
    return any_less(label, old_label)


@inlined
def _relabel(
    network: Network, strategies: Strategies, station: int, option_start: int, option_step: int
) -> Lanes:
    """Takes every train cheaper than the label, and repeats while that drops one (Newton)."""
    label = load(strategies.labels, station)
    while True:
        weighted, frequency, dearest = repeat(network.penalties[0].wait), repeat(0.0), repeat(0.0)
        option = option_start
        while option < 2 * network.call_counts[station]:
            cost = load(strategies.boarding, (station, option))
            taken = if_less(cost, label, network.calls[station, option >> 1].frequency, 0.0)
            weighted += taken * cost
            frequency += taken
            dearest = maximum(dearest, if_less(cost, label, cost, 0.0))
            option += option_step
        expected = weighted / frequency
        label = minimum(expected, label)
        if not any_less(expected, dearest):
            store(strategies.labels, station, label)
            return label


@inlined
def _arrive(
    network: Network, strategies: Strategies, station: int, direction: int, label: Lanes
) -> None:
    alighting = label + network.penalties[0].transfer
    for index in range(network.call_counts[station]):
        option = (station, 2 * index + direction)
        store(strategies.arriving, option, minimum(load(strategies.boarding, option), alighting))
