"""The flows that passengers make on one scheme, when each hop may carry a toll."""

import copy

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand, in_blocks
from turnback_solver.arrays.railway import (
    CAPACITY_TOLERANCE,
    Railway,
    train_capacities,
    with_through,
)
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.compiled.arrays import Floats
from turnback_solver.compiled.lanes import WIDTH
from turnback_solver.frequency_model.assignment.loading import empty_flows, load_block
from turnback_solver.frequency_model.assignment.network import (
    UNREACHABLE,
    Network,
    empty_network,
    lay_out,
)
from turnback_solver.frequency_model.assignment.strategies import empty_strategies
from turnback_solver.schemes.assignment import Hops

# Waiting must stay above the rounding error of the tolls, or strategies could hold cycles.
_LEAST_WAIT_PER_TOLL = 1e-11
# Of a flow. Two usages that differ by less are the same.
ROUNDING_ERROR = 1e-12


class Router:
    """Routes all passengers at the least cost plus tolls, as if trains never filled.

    A *usage* is a vector: passengers riding each hop, then those boarding each hop, then the
    headways waited at each station. Its cost is linear, so usages can be mixed.
    """

    def __init__(self, railway: Railway, demand: HourlyDemand, scheme: SchemeArray) -> None:
        count, terms = len(railway.stations), railway.terms[0]
        self._blocks, scheme = demand.blocks, with_through(railway, scheme)
        self._network = empty_network(railway.order, len(scheme))
        self._strategies = empty_strategies(count, len(scheme))
        self._flows = empty_flows(count, len(scheme))
        lay_out(railway, scheme, self._network)

        calls = self._network.calls
        in_use = np.arange(len(scheme)) < self._network.call_counts[:, None]
        self._places = np.nonzero(in_use[:, :, None] & (calls["hop_cost"] < UNREACHABLE))
        station, call, direction = self._places
        self._options = (station, 2 * call + direction)
        self._hop_costs = calls["hop_cost"][self._places]
        self._wait_cost = float(self._network.penalties["wait"][0])

        route = calls["route"][station, call]
        capacity = scheme["frequency"] * train_capacities(railway)[scheme["train"]]
        self.hops = Hops(station, route, direction, capacity[route])
        self.unit_costs = np.concatenate(
            [
                self._hop_costs,
                np.full(len(route), terms["transfer_cost"]),
                np.full(count, terms["wait_cost"]),
            ]
        )
        self.trips = float(demand.blocks.sum())
        # A trip's first boarding is no transfer.
        self.first_boarding_cost = float(terms["transfer_cost"]) * self.trips

    def costs(self, usages: Floats, tolls: Floats) -> Floats:
        # Not `@`, whose BLAS threads would compete with the solve's own.
        unit_costs = self.unit_costs.copy()
        unit_costs[: len(tolls)] += tolls
        return np.asarray(np.einsum("du,u->d", usages, unit_costs))

    def route(self, tolls: Floats, groups: list[Floats] | None = None) -> Floats | None:
        """[destination]: its passengers' usage, or `None` if some trip has no way.

        With `groups` of trips, as `by_direction` gives, each has its own run of destinations.
        """
        self._network.calls["hop_cost"][self._places] = self._hop_costs + tolls
        self._network.penalties["wait"] = max(self._wait_cost, _LEAST_WAIT_PER_TOLL * tolls.sum())
        flows, usages = self._flows, []
        for blocks in groups or [self._blocks]:
            for block, trips in enumerate(blocks):
                load_block(self._network, blocks, block, self._strategies, flows)
                if trips[self._strategies.labels >= UNREACHABLE].any():
                    return None
                parts = flows.riding[self._options], flows.boarding[self._options], flows.headways
                usages.append(np.concatenate(parts).T[: len(trips) - block * WIDTH])
        return np.ascontiguousarray(np.concatenate(usages))

    def by_direction(self) -> list[Floats]:
        """The trips to later stations and to earlier ones, which on a chain seldom share a hop."""
        trips = np.hstack(list(self._blocks))[:, : self._blocks.shape[1]]
        return [in_blocks(np.triu(trips)), in_blocks(np.tril(trips))]

    def without_costs(self) -> "Router":
        """The same service, for passengers who mind nothing but tolls."""
        free = copy.copy(self)
        free._network = Network(*(part.copy() for part in self._network))
        free._network.penalties["transfer"] = free.first_boarding_cost = 0.0
        free._hop_costs, free.unit_costs = 0 * self._hop_costs, 0 * self.unit_costs
        free._wait_cost = 1e-30
        return free

    def lacks_room_under(self, tolls: Floats) -> bool:
        """Whether passengers must pay more in these tolls than full trains would (Farkas)."""
        usages = self.without_costs().route(tolls)
        assert usages is not None, "tolls close no way"
        paid = (usages[:, : len(tolls)].sum(axis=0) * tolls).sum()
        # Waiting was not quite free, so another way may pay less, by at most the dearest waits.
        doubt = _LEAST_WAIT_PER_TOLL * self.trips * len(usages)
        return bool(paid > ((self.hops.capacity + CAPACITY_TOLERANCE + doubt) * tolls).sum())
