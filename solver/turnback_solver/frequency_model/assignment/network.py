"""The service network: at each station, the routes that call and what riding them costs."""

from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.compiled.arrays import Ints, Records
from turnback_solver.compiled.jit import inlined, kernel
from turnback_solver.schemes.paths import section_at
from turnback_solver.track import INBOUND, OUTBOUND

# Stands for infinity, but zero trips times it is still zero. Adding any real cost leaves it as is.
UNREACHABLE = 1e200
# With free waiting, passengers could circle for ever at no cost. This much of a route's whole
# riding cost breaks such ties, and is too little to change a total.
LEAST_WAIT_SHARE = 1e-11

# In a scheme's `stops`: one that serves passengers but takes no time, as lower bounds assume.
INSTANT_STOP = 2

_CALL = np.dtype(
    [
        ("route", "i8"),
        ("frequency", "f8"),
        # By direction: of the hop that leaves here. UNREACHABLE where the route ends.
        ("hop_cost", "f8", 2),
        # By direction: the option that the hop leads to, counted through all the stations.
        ("next_option", "i8", 2),
    ]
)
_PENALTIES = np.dtype([("wait", "f8"), ("transfer", "f8")])


class Network(NamedTuple):
    """At a station, *option* `2 * call + direction` is a route's trains one way."""

    # The railway's.
    order: Ints
    call_counts: Ints
    # [station, call]
    calls: Records
    # One record. `wait` is the cost of waiting for one train an hour.
    penalties: Records


def empty_network(order: Ints, slots: int) -> Network:
    station_count = order.max() + 1
    return Network(
        order,
        np.zeros(station_count, np.int64),
        np.zeros((station_count, slots), _CALL),
        np.zeros(1, _PENALTIES),
    )


@kernel
def lay_out(railway: Railway, scheme: SchemeArray, network: Network) -> None:
    """Fills `network` with the service that `scheme` gives, and no through route beyond those."""
    for station in range(len(railway.stations)):
        network.call_counts[station] = 0
    network.penalties[0].wait = max(railway.terms[0].wait_cost, 1e-30)
    network.penalties[0].transfer = railway.terms[0].transfer_cost
    add_routes(railway, scheme, 0, network)


@inlined
def add_routes(railway: Railway, scheme: SchemeArray, first_number: int, network: Network) -> None:
    stations, terms = railway.stations, railway.terms[0]
    slots, dearest_hop = network.calls.shape[1], 0.0
    for slot in range(len(scheme)):
        route = scheme[slot]
        if not route.frequency:
            continue
        start = before = _add_call(network, route.first, first_number + slot, route.frequency)
        previous, outbound, inbound = route.first, 0.0, 0.0
        for position in range(1, route.length + 1):
            station, section = route.path[position], section_at(railway, route, position - 1)
            outbound += railway.sections[section].run_hours[OUTBOUND]
            inbound += railway.sections[section].run_hours[INBOUND]
            if not route.stops[station]:
                continue
            # A circuit's passengers ride on through the station where it began.
            here = start
            if station != route.first:
                here = _add_call(network, station, first_number + slot, route.frequency)
            stopping = stations[previous].stop_hours * (route.stops[previous] != INSTANT_STOP)
            stopping += stations[station].stop_hours * (route.stops[station] != INSTANT_STOP)
            near, far = network.calls[previous, before], network.calls[station, here]
            near.hop_cost[OUTBOUND] = terms.ride_cost * (outbound + stopping / 2)
            far.hop_cost[INBOUND] = terms.ride_cost * (inbound + stopping / 2)
            near.next_option[OUTBOUND] = 2 * (station * slots + here) + OUTBOUND
            far.next_option[INBOUND] = 2 * (previous * slots + before) + INBOUND
            dearest_hop = max(dearest_hop, near.hop_cost[OUTBOUND], far.hop_cost[INBOUND])
            previous, before, outbound, inbound = station, here, 0.0, 0.0
    dearest_trip = len(stations) * (dearest_hop + terms.transfer_cost)
    network.penalties[0].wait = max(network.penalties[0].wait, LEAST_WAIT_SHARE * dearest_trip)


@inlined
def _add_call(network: Network, station: int, route: int, frequency: int) -> int:
    index: int = network.call_counts[station]
    network.call_counts[station] += 1
    call = network.calls[station, index]
    call.route, call.frequency = route, frequency
    for direction in range(2):
        call.hop_cost[direction] = UNREACHABLE
        call.next_option[direction] = 2 * (station * network.calls.shape[1] + index) + direction
    return index


@inlined
def laps(network: Network) -> int:
    """How many sweeps in a row must change nothing. On a ring, a journey can outlast one."""
    return 1 + (len(network.order) > len(network.call_counts))
