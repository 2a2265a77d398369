"""The integrated model for one skeleton. With frequencies fixed, only the stops are left."""

from collections.abc import Sequence

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway, with_through
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.frequency_model.formulation.linear import Model, at_most, is_fixed, total
from turnback_solver.frequency_model.formulation.passengers import (
    STEPS,
    Commodity,
    add_commodities,
    limit_fixed_boarding,
)
from turnback_solver.frequency_model.formulation.requirements import requirements
from turnback_solver.frequency_model.formulation.routes import (
    OpenRoute,
    operator_cost,
    through_routes,
    with_open_stops,
)
from turnback_solver.frequency_model.formulation.rows import scaled_row
from turnback_solver.problem import Problem
from turnback_solver.runtime.threads import Halt


class StopsModel:
    """Its objective is the total cost, in multiples of `unit`."""

    def __init__(
        self,
        problem: Problem,
        railway: Railway,
        demand: HourlyDemand,
        skeleton: SchemeArray,
        unit: float,
        halt: Halt,
    ) -> None:
        self.model = model = Model()
        self.routes = routes = [with_open_stops(model, railway, route) for route in skeleton]
        for requirement in requirements(model, problem, railway, demand, routes):
            model.require(scaled_row(requirement.excess))
        costs = [operator_cost(railway, routes)]
        all_routes = [*routes, *through_routes(railway)]
        frequencies = with_through(railway, skeleton)["frequency"].tolist()
        for commodity in halt.checked(add_commodities(model, railway, demand, routes)):
            limit_fixed_boarding(model, commodity, dict(enumerate(frequencies)))
            _charge_for_passing(model, all_routes, frequencies, commodity)
            _charge_for_skipping(model, all_routes, frequencies, commodity)
            costs.append(commodity.cost)
        self.cost = total(costs) / unit

    def exclude(self, scheme: SchemeArray) -> None:
        """Rules out one choice of stops."""
        changes = [
            route.skips[at] if planned["stops"][at] else route.stops[at]
            for route, planned in zip(self.routes, scheme, strict=True)
            for at in route.reach[1:-1]
        ]
        self.model.require(scaled_row(1 - total(changes)))


def _charge_for_passing(
    model: Model, routes: Sequence[OpenRoute], frequencies: list[int], commodity: Commodity
) -> None:
    """Keeps a fraction of a stop from delaying nobody.

    Those who pass a station on a route boarded it earlier, so they number at most its frequency
    times the headways waited earlier. And those headways are at least the trips that start
    earlier over the frequency of all routes: so much can be taken off if the route stops.
    """
    count = len(commodity.shares)
    for step in STEPS:
        for at in range(count)[::step][1:]:
            arriving = _reaching(routes, at - step, at)
            earlier = range(count)[::step][: at if step > 0 else count - 1 - at]
            if commodity.destination in earlier or not arriving:
                continue
            waited = total([commodity.headways[each] for each in earlier])
            trips = sum(commodity.shares[each] for each in earlier)
            frequency = sum(frequencies[index] for index in arriving)
            for index, route in arriving.items():
                call = commodity.calls[index, step, at]
                if trips and not is_fixed(call.passing):
                    spare = waited - trips / frequency * route.stops[at]
                    model.require(at_most(call.passing, frequencies[index] * spare))
                    spare = waited - trips / frequency * route.skips[at]
                    model.require(
                        at_most(call.dwelling + call.alighting, frequencies[index] * spare)
                    )


def _charge_for_skipping(
    model: Model, routes: Sequence[OpenRoute], frequencies: list[int], commodity: Commodity
) -> None:
    """Keeps a fraction of a stop from serving everybody.

    If a route skips a station, those who start there wait for the other routes, unless they set
    off the wrong way. If it stops, the inequality is implied by the limit on boarding.
    """
    for at, trips in enumerate(commodity.shares):
        if not trips:
            continue
        step = 1 if at < commodity.destination else -1
        leaving = _reaching(routes, at, at + step)
        wrong_way = total(
            [
                commodity.calls[index, -step, at].boarding
                for index in _reaching(routes, at, at - step)
            ]
        )
        frequency = sum(frequencies[index] for index in leaving)
        for index, route in leaving.items():
            if not is_fixed(route.skips[at]):
                boarding = commodity.calls[index, step, at].boarding
                spare = commodity.headways[at] - boarding / frequencies[index]
                model.require(
                    at_most(
                        trips * route.skips[at],
                        (frequency - frequencies[index]) * spare + wrong_way,
                    )
                )


def _reaching(routes: Sequence[OpenRoute], one: int, other: int) -> dict[int, OpenRoute]:
    return {
        index: route
        for index, route in enumerate(routes)
        if one in route.reach and other in route.reach
    }
