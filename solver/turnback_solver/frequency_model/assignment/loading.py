"""Sends passengers along their strategies, to find how many ride, board and wait where."""

from typing import NamedTuple

from turnback_solver.compiled.arrays import Floats, aligned_zeros
from turnback_solver.compiled.jit import inlined, kernel
from turnback_solver.compiled.lanes import WIDTH, Lanes, any_less, if_less, load, repeat, store
from turnback_solver.frequency_model.assignment.network import Network, laps
from turnback_solver.frequency_model.assignment.strategies import Strategies, choose_strategies
from turnback_solver.track import INBOUND, OUTBOUND


class Flows(NamedTuple):
    """Passengers an hour bound for a block of destinations. The last axis is the lane."""

    # [station, 2 * call + direction]: on board as the train leaves, and those who just boarded.
    riding: Floats
    boarding: Floats
    # [station]: passengers over the frequency that they wait for; the paper's y.
    headways: Floats
    # [station, direction]: the part of `headways` that has not yet been put on trains.
    unloaded: Floats
    # [station, 2 * call + direction]: on board, and yet to be taken further.
    aboard: Floats


def empty_flows(station_count: int, slots: int) -> Flows:
    return Flows(
        aligned_zeros(station_count, 2 * slots, WIDTH),
        aligned_zeros(station_count, 2 * slots, WIDTH),
        aligned_zeros(station_count, WIDTH),
        aligned_zeros(station_count, 2, WIDTH),
        aligned_zeros(station_count, 2 * slots, WIDTH),
    )


@kernel
def load_block(
    network: Network, demand: Floats, block: int, strategies: Strategies, flows: Flows
) -> None:
    """Fills `strategies` and `flows` for one block of destinations."""
    count = len(network.call_counts)
    choose_strategies(network, block, strategies)
    for station in range(count):
        for option in range(2 * network.call_counts[station]):
            store(flows.riding, (station, option), 0.0)
            store(flows.boarding, (station, option), 0.0)
            store(flows.aboard, (station, option), 0.0)
        store(flows.headways, station, 0.0)
        store(flows.unloaded, (station, OUTBOUND), 0.0)
        store(flows.unloaded, (station, INBOUND), 0.0)
        _start_waiting(network, strategies, flows, station, load(demand, (block, station)))

    # Labels fall strictly at each change of train, so nobody changes twice at one station.
    order, quiet_sweeps = network.order, 0
    for sweep in range(laps(network) * (count + 2)):
        direction, changed_trains = sweep & 1, False
        for step in range(len(order)):
            station = order[step if direction == OUTBOUND else len(order) - 1 - step]
            changed_trains |= _alight(network, strategies, flows, station, direction)
            _board(network, strategies, flows, station, direction)
        quiet_sweeps = quiet_sweeps + 1 if sweep and not changed_trains else 0
        if quiet_sweeps == laps(network):
            break


@inlined
def _start_waiting(
    network: Network, strategies: Strategies, flows: Flows, station: int, passengers: Lanes
) -> None:
    label, frequency = load(strategies.labels, station), repeat(0.0)
    for option in range(2 * network.call_counts[station]):
        cost = load(strategies.boarding, (station, option))
        frequency += if_less(cost, label, network.calls[station, option >> 1].frequency, 0.0)
    # No train is attractive at the destination, so those who have arrived leave the count.
    headways = if_less(0.0, frequency, passengers / frequency, 0.0)
    store(flows.headways, station, load(flows.headways, station) + headways)
    for direction in range(2):
        place = (station, direction)
        store(flows.unloaded, place, load(flows.unloaded, place) + headways)


@inlined
def _alight(
    network: Network, strategies: Strategies, flows: Flows, station: int, direction: int
) -> bool:
    """Lets off those who gain by it, and tells whether any of them wait for another train."""
    alighting_cost = load(strategies.labels, station) + network.penalties[0].transfer
    alighted = repeat(0.0)
    for index in range(network.call_counts[station]):
        option = (station, 2 * index + direction)
        aboard = load(flows.aboard, option)
        leaving = if_less(alighting_cost, load(strategies.boarding, option), aboard, 0.0)
        store(flows.aboard, option, aboard - leaving)
        alighted += leaving
    changing = if_less(0.0, alighting_cost, alighted, 0.0)
    if not any_less(0.0, changing):
        return False
    _start_waiting(network, strategies, flows, station, changing)
    return True


@inlined
def _board(
    network: Network, strategies: Strategies, flows: Flows, station: int, direction: int
) -> None:
    label, headways = load(strategies.labels, station), load(flows.unloaded, (station, direction))
    store(flows.unloaded, (station, direction), 0.0)
    for index in range(network.call_counts[station]):
        call, option = network.calls[station, index], (station, 2 * index + direction)
        boarding = if_less(load(strategies.boarding, option), label, headways * call.frequency, 0.0)
        aboard, onward = load(flows.aboard, option) + boarding, call.next_option[direction]
        store(flows.aboard, onward, load(flows.aboard, onward) + aboard)
        store(flows.aboard, option, 0.0)
        store(flows.boarding, option, load(flows.boarding, option) + boarding)
        store(flows.riding, option, load(flows.riding, option) + aboard)
