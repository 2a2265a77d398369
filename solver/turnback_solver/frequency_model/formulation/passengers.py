"""The passengers' flows over routes with open stops: the paper's (15) to (19).

There is one commodity for each destination, measured in shares of its trips. Removing a cycle
from a flow breaks nothing and costs nothing, so no share need exceed 1.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from turnback_solver.arrays.demand import HourlyDemand, trips_of
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, Railway
from turnback_solver.frequency_model.formulation.linear import (
    Expression,
    Linear,
    Model,
    at_most,
    equal,
    is_fixed,
    total,
)
from turnback_solver.frequency_model.formulation.routes import OpenRoute, seats, through_routes

# Directions, as steps along the line.
STEPS = (1, -1)


class Call(NamedTuple):
    """The shares that do each thing as a route's trains reach a station in one direction."""

    boarding: Linear
    alighting: Linear
    dwelling: Linear
    passing: Linear


@dataclass(frozen=True)
class Commodity:
    destination: int
    trips: float
    # By station: the share that starts there, and the headways that it waits there.
    shares: list[float]
    headways: list[Linear]
    # By route, step and station.
    calls: dict[tuple[int, int, int], Call]
    cost: Expression


def add_commodities(
    model: Model, railway: Railway, demand: HourlyDemand, routes: Sequence[OpenRoute]
) -> Iterator[Commodity]:
    """Yields each as it is added, then limits their loads. Nothing yet ties boarding to waiting.

    Passengers take the through routes too, which are numbered on from `routes`.
    """
    routes = [*routes, *through_routes(railway)]
    loads: dict[tuple[int, int, int], list[Linear]] = defaultdict(list)
    trips = trips_of(demand)
    for destination in range(len(trips)):
        if trips[:, destination].any():
            commodity = _commodity(
                model, railway, routes, destination, trips[:, destination].tolist()
            )
            for key, call in commodity.calls.items():
                loads[key].append(commodity.trips * (call.boarding + call.dwelling + call.passing))
            yield commodity
    scale = float(trips.sum(axis=0).max())
    for (index, step, at), load in loads.items():
        if at + step in routes[index].reach:
            room = seats(railway, routes[index], min(at, at + step)) + CAPACITY_TOLERANCE
            model.require(at_most(total(load) / scale, room / scale))


def limit_fixed_boarding(
    model: Model, commodity: Commodity, frequencies: Mapping[int, int]
) -> None:
    """Boarding is at most frequency times headways, on those routes whose frequency is known."""
    for (index, _, at), call in commodity.calls.items():
        if index in frequencies and not is_fixed(call.boarding):
            model.require(at_most(call.boarding, frequencies[index] * commodity.headways[at]))


def _commodity(
    model: Model,
    railway: Railway,
    routes: Sequence[OpenRoute],
    destination: int,
    trips: list[float],
) -> Commodity:
    terms, count = railway.terms[0], sum(trips)
    shares = [each / count for each in trips]
    calls = {
        (index, step, at): call
        for index, route in enumerate(routes)
        for step in STEPS
        for at, call in _ride(model, route, step, destination)
    }
    leaving: list[list[Linear]] = [[] for _ in trips]
    for (_, _, at), call in calls.items():
        leaving[at].append(call.boarding - call.alighting)
    headways: list[Linear] = [0] * len(trips)
    for at, share in enumerate(shares):
        if at != destination:
            model.require(equal(total(leaving[at]), share))
            headways[at] = model.share()
    boardings = total([call.boarding for call in calls.values()])
    cost = (
        float(terms["wait_cost"]) * total(headways)
        + float(terms["ride_cost"]) * _riding_hours(railway, calls)
        + float(terms["transfer_cost"]) * (boardings - 1)
    )
    return Commodity(destination, count, shares, headways, calls, count * cost)


def _ride(
    model: Model, route: OpenRoute, step: int, destination: int
) -> Iterator[tuple[int, Call]]:
    def share(possible: bool) -> Linear:
        return model.share() if possible else 0

    aboard: Linear = 0
    for at in route.reach[::step]:
        arrives, departs = at - step in route.reach, at + step in route.reach
        # Nobody gains by leaving the destination on a train that stops there.
        call = Call(
            boarding=share(departs and at != destination),
            alighting=share(arrives),
            dwelling=share(arrives and departs and at != destination),
            passing=share(arrives and departs),
        )
        if arrives:
            model.require(equal(call.alighting + call.dwelling + call.passing, aboard))
        if arrives and departs:
            model.require(
                at_most(call.boarding + call.dwelling + call.alighting, route.stops[at]),
                at_most(call.passing, route.skips[at]),
            )
        aboard = call.boarding + call.dwelling + call.passing
        yield at, call


def _riding_hours(railway: Railway, calls: dict[tuple[int, int, int], Call]) -> Linear:
    run, stop = railway.stations["run_hours"].tolist(), railway.stations["stop_hours"].tolist()
    hours = []
    for (_, step, at), call in calls.items():
        onward = abs(run[at + step] - run[at]) if 0 <= at + step < len(run) else 0
        hours += [
            (onward + stop[at] / 2) * call.boarding,
            (onward + stop[at]) * call.dwelling,
            onward * call.passing,
            stop[at] / 2 * call.alighting,
        ]
    return total(hours)
