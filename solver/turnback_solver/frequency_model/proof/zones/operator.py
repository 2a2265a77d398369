"""The operator's subproblem: the routes and their skips, within the rules, at given payments."""

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, Railway
from turnback_solver.compiled.arrays import Floats, Ints
from turnback_solver.frequency_model.proof.frequency_limits import FLEET_MARGIN
from turnback_solver.frequency_model.proof.zones.multipliers import Multipliers
from turnback_solver.frequency_model.proof.zones.services import Services
from turnback_solver.frequency_model.proof.zones.shortest_path import (
    empty_network,
    find_shortest_path,
)

_NEGLIGIBLE_TRAINS = 0.3


class OperatorSubproblem:
    def __init__(self, railway: Railway, demand: HourlyDemand, services: Services) -> None:
        self._railway, self._services = railway, services
        stations, sections, trains = railway.stations, railway.sections, railway.trains
        terms = railway.terms[0]
        self._network = network = empty_network(railway, services)
        frequency = services.frequency + sections["through_frequency"][:, None]
        places = services.by_type @ trains["capacity"] + sections["through_room"][:, None]
        flow = demand.section_flow[:, None] * (1 - 1e-12) - CAPACITY_TOLERANCE
        network.allowed[[0, -1]] = services.route_count == 0
        network.allowed[1:-1] = (
            (terms["usable_share"] * places >= flow)
            & (frequency >= terms["min_section_frequency"])
            & (frequency <= terms["max_section_frequency"])
        )
        has_expresses = terms["max_express_routes"] >= 1 and terms["max_express_stops"] >= 2
        network.may_skip[:] = ~stations["priority"] & has_expresses
        network.cost_per_km[:] = services.by_type @ trains["cost_per_km"]

        through, count = railway.through, len(stations)
        stopping = through["frequency"][:, None] * through["stops"][:, :count]
        covers = np.pad(through["covers"][:, : count - 1], ((0, 0), (1, 1)))
        leaving, arriving = (stopping * covers[:, 1:]).sum(0), (stopping * covers[:, :-1]).sum(0)
        running = np.append(sections["through_frequency"], 0)
        self._through_trains = np.array([leaving, arriving, running - leaving, running], np.int64)

        limited = np.isfinite(trains["fleet_size"])
        self._fleets = np.where(limited, trains["fleet_size"] + FLEET_MARGIN, 0)
        hours = stations["run_hours"][-1] + stations["stop_hours"].sum()
        hour_cost = trains["cost_per_hour"] + trains["cost_per_km"] * stations["km"][-1] / hours
        self._fleet_prices = Multipliers(
            np.zeros(len(trains)), limited * hour_cost.max(), _NEGLIGIBLE_TRAINS
        )

    def solve(self, payments: Floats) -> float:
        """The least of its cost less its payments. Infinite if no layout keeps the rules.

        `payments` is [row, station, trains an hour], and counts through trains.
        """
        network, prices = self._network, self._fleet_prices.values
        most = payments.shape[2] - 1
        in_all = np.minimum(most, self._through_trains[:, :, None] + np.arange(most + 1))
        network.payments[:] = np.take_along_axis(payments, in_all, axis=2)
        hour_costs = self._railway.trains["cost_per_hour"] + prices
        network.cost_per_hour[:] = self._services.by_type @ hour_costs
        return find_shortest_path(self._railway, network) - float(prices @ self._fleets)

    @property
    def trains(self) -> Ints:
        """[row, station]: the last answer's trains an hour, with the through trains."""
        before, _, skipping, after = self._services.frequency[self._network.path]
        own: Ints = np.array([after - skipping, before - skipping, skipping, after])
        return own + self._through_trains

    def step(self, length: float) -> None:
        """Raises the price of each train type whose fleet the last answer exceeds."""
        stations = self._railway.stations
        before, running_on, skipping, after = self._services.by_type[self._network.path]
        needed = stations["cycle_hours_as_first"] @ (after - running_on)
        needed += stations["cycle_hours_as_last"] @ (before - running_on)
        needed += stations["cycle_hours_as_stop"] @ (running_on - skipping)
        self._fleet_prices.step(needed - self._fleets, length)
