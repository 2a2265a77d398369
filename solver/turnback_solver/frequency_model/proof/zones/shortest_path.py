"""Dynamic programming along the line, with the service over each section as the state."""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import Railway
from turnback_solver.compiled.arrays import Flags, Floats, Ints, Records
from turnback_solver.compiled.jit import inlined, kernel
from turnback_solver.frequency_model.proof.zones.services import Services

# Rows of a station's trains an hour, outbound: those that stop there and go on, those that come
# from before and stop there, those that skip it, and all that run on the section after it.
LEAVING, ARRIVING, SKIPPING, RUNNING = range(4)

# The cheapest way past a station: the service before it, and its parts that run on and that skip.
_LABEL = np.dtype([("cost", "f8"), ("before", "i4"), ("running_on", "i4"), ("skipping", "i4")])


class Network(NamedTuple):
    services: Services
    # [service]
    cost_per_hour: Floats
    cost_per_km: Floats
    # [station]
    may_skip: Flags
    # [row, station, trains an hour]: what the operator is paid for that many of its own.
    payments: Floats
    # [station, service]: just before the station, or beyond the last.
    allowed: Flags
    labels: Records
    # [service, bit mask]: at one station, the routes that run on, and which of them stop. One more
    # column is for when nothing has stopped, so that a route must start there.
    midway_costs: Floats
    midway_before: Ints
    # [before, running on, skipping or after; station]: the answer, as services.
    path: Ints


def empty_network(railway: Railway, services: Services) -> Network:
    stations, (count, masks) = len(railway.stations), services.without.shape
    return Network(
        services,
        np.zeros(count),
        np.zeros(count),
        np.zeros(stations, np.bool_),
        np.zeros((4, stations, railway.terms[0]["max_section_frequency"] + 1)),
        np.zeros((stations + 1, count), np.bool_),
        np.zeros((stations + 1, count), _LABEL),
        np.zeros((count, masks + 1)),
        np.zeros((count, masks + 1), np.int64),
        np.zeros((4, stations), np.int64),
    )


@kernel
def find_shortest_path(railway: Railway, network: Network) -> float:
    """Fills in `network.path`, and gives its cost less its payments: infinity if there is none."""
    count, labels, path = len(railway.stations), network.labels, network.path
    for service in range(labels.shape[1]):
        labels[0, service].cost = math.inf if service else 0.0
    for station in range(count):
        _end_routes(railway, network, station)
        _start_routes(railway, network, station)

    after, least = 0, math.inf
    for service in range(labels.shape[1]):
        if labels[count, service].cost < least:
            after, least = service, labels[count, service].cost
    for station in range(count - 1, -1, -1):
        label = labels[station + 1, after]
        path[0, station], path[1, station] = label.before, label.running_on
        path[2, station], path[3, station] = label.skipping, after
        after = label.before
    return least


@inlined
def _end_routes(railway: Railway, network: Network, index: int) -> None:
    """From the services before a station to midway: each route ends there, stops or skips."""
    route_count, frequency, _, without = network.services
    station, costs, hour_cost = railway.stations[index], network.midway_costs, network.cost_per_hour
    turn_hours, unserved = station.stop_hours + station.turn_hours, costs.shape[1] - 1
    for service in range(len(costs)):
        for column in range(unserved + 1):
            costs[service, column] = math.inf
    for before in range(len(costs)):
        so_far = network.labels[index, before].cost
        if so_far == math.inf:
            continue
        for ending in range(1 << route_count[before] if station.end_capacity else 1):
            rest = without[before, ending]
            if frequency[before] - frequency[rest] > station.end_capacity:
                continue
            # The same routes, with more that have ended.
            rest += route_count[before] - route_count[rest]
            turned = so_far + turn_hours * (hour_cost[before] - hour_cost[rest])
            every = (1 << route_count[rest]) - 1
            for stopping in range(0 if network.may_skip[index] else every, every + 1):
                arriving = frequency[before] - frequency[without[rest, stopping]]
                cost = turned - network.payments[ARRIVING, index, arriving]
                column = stopping if arriving + station.through_stopping_frequency else unserved
                if cost < costs[rest, column]:
                    costs[rest, column], network.midway_before[rest, column] = cost, before


@inlined
def _start_routes(railway: Railway, network: Network, index: int) -> None:
    """From midway to the services after a station, with their cost as far as the next."""
    route_count, frequency, _, without = network.services
    station, costs, hour_cost = railway.stations[index], network.midway_costs, network.cost_per_hour
    turn_hours, unserved = station.stop_hours + station.turn_hours, costs.shape[1] - 1
    following = railway.stations[min(index + 1, len(railway.stations) - 1)]
    hours, km = 2 * (following.run_hours - station.run_hours), 2 * (following.km - station.km)
    for after in range(len(costs)):
        best = network.labels[index + 1, after]
        best.cost = math.inf
        if not network.allowed[index + 1, after]:
            continue
        running = hours * hour_cost[after] + km * network.cost_per_km[after]
        running -= network.payments[RUNNING, index, frequency[after]]
        for starting in range(1 << route_count[after] if station.start_capacity else 1):
            rest = without[after, starting]
            if frequency[after] - frequency[rest] > station.start_capacity:
                continue
            turned = running + turn_hours * (hour_cost[after] - hour_cost[rest])
            for stopping in range(1 << route_count[rest]):
                column, skipping = stopping, without[rest, stopping]
                if starting and not stopping and costs[rest, unserved] < costs[rest, 0]:
                    column = unserved
                cost = costs[rest, column] + turned
                cost += station.cycle_hours_as_stop * (hour_cost[rest] - hour_cost[skipping])
                cost -= network.payments[LEAVING, index, frequency[after] - frequency[skipping]]
                cost -= network.payments[SKIPPING, index, frequency[skipping]]
                if cost < best.cost:
                    best.cost, best.before = cost, network.midway_before[rest, column]
                    best.running_on, best.skipping = rest, skipping
