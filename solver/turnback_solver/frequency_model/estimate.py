"""What the search takes a scheme to cost: exact unless a train is overloaded, then an estimate."""

from typing import NamedTuple

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, Railway
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.compiled.arrays import Floats, aligned_zeros
from turnback_solver.compiled.jit import kernel
from turnback_solver.compiled.lanes import WIDTH, load, store, total
from turnback_solver.frequency_model.assignment.loading import Flows, empty_flows, load_block
from turnback_solver.frequency_model.assignment.network import (
    Network,
    add_routes,
    empty_network,
    lay_out,
)
from turnback_solver.frequency_model.assignment.strategies import (
    Strategies,
    empty_strategies,
    passenger_cost,
)
from turnback_solver.schemes.operator import operator_cost
from turnback_solver.schemes.slots import route_at, train_capacity


class Scratch(NamedTuple):
    """One thread's working space for pricing schemes."""

    network: Network
    strategies: Strategies
    flows: Flows
    # [station, 2 * call + direction, lane]: `flows.riding`, summed over the blocks.
    loads: Floats
    # [route, direction]
    worst_overloads: Floats


def empty_scratch(railway: Railway, slots: int) -> Scratch:
    station_count, slots = len(railway.stations), slots + len(railway.through)
    return Scratch(
        empty_network(railway.order, slots),
        empty_strategies(station_count, slots),
        empty_flows(station_count, slots),
        aligned_zeros(station_count, 2 * slots, WIDTH),
        aligned_zeros(slots, 2),
    )


@kernel
def uncapacitated_cost(
    railway: Railway, demand: HourlyDemand, scheme: SchemeArray, scratch: Scratch
) -> float:
    """The total cost if trains never filled: a lower bound, and exact if none is overloaded."""
    lay_out(railway, scheme, scratch.network)
    if len(railway.through):
        add_routes(railway, railway.through, len(scheme), scratch.network)
    passengers = passenger_cost(scratch.network, demand.blocks, scratch.strategies)
    return operator_cost(railway, scheme) + passengers


@kernel
def overload_estimate(
    railway: Railway, demand: HourlyDemand, scheme: SchemeArray, scratch: Scratch
) -> float:
    """Roughly what full trains add to the scheme last given to `uncapacitated_cost`; 0 if none is.

    Between two like routes, taking one passenger off the full one costs a wait for the other.
    Relieving a route's worst hop mostly relieves its other hops too.
    """
    network, loads, worst = scratch.network, scratch.loads, scratch.worst_overloads
    for block in range(len(demand.blocks)):
        load_block(network, demand.blocks, block, scratch.strategies, scratch.flows)
        for station in range(len(railway.stations)):
            for option in range(2 * network.call_counts[station]):
                riding = load(scratch.flows.riding, (station, option))
                if block:
                    riding += load(loads, (station, option))
                store(loads, (station, option), riding)

    for slot in range(len(worst)):
        worst[slot, 0] = worst[slot, 1] = 0.0
    terms = railway.terms[0]
    # Even free waiting leaves some cost, since the other train may be slower.
    wait_cost = max(network.penalties[0].wait, 0.1 * (terms.ride_cost + terms.transfer_cost))
    for station in range(len(railway.stations)):
        frequency = 0.0
        for index in range(network.call_counts[station]):
            frequency += network.calls[station, index].frequency
        for option in range(2 * network.call_counts[station]):
            call = network.calls[station, option >> 1]
            room = call.frequency * train_capacity(railway, route_at(railway, scheme, call.route))
            overload = total(load(loads, (station, option))) - room
            if overload > CAPACITY_TOLERANCE:
                cost = overload * wait_cost / max(1.0, frequency - call.frequency)
                worst[call.route, option & 1] = max(worst[call.route, option & 1], cost)
    estimate = 0.0
    for slot in range(len(worst)):
        estimate += worst[slot, 0] + worst[slot, 1]
    return estimate
