"""Routes whose stops, and perhaps everything else, are a solver's to choose."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from turnback_solver.arrays.railway import Railway, train_capacities
from turnback_solver.arrays.scheme import RouteRecord, SchemeArray, empty_scheme, set_path
from turnback_solver.frequency_model.formulation.linear import (
    Expression,
    Linear,
    Model,
    Values,
    total,
    value_of,
)


@dataclass(frozen=True)
class Service:
    """What one type of train does on a route, in trains an hour. All is 0 unless it is `chosen`."""

    train: int
    chosen: Linear
    frequency: Linear
    # By station.
    starting: Mapping[int, Linear]
    ending: Mapping[int, Linear]
    stopping: Sequence[Linear]
    # By section.
    crossing: Sequence[Linear]


@dataclass(frozen=True)
class OpenRoute:
    """`stops` and `skips` are 0 or 1 for each station, and both 0 beyond the route's ends."""

    # The stations that it may reach.
    reach: range
    stops: Sequence[Linear]
    skips: Sequence[Linear]
    services: Sequence[Service]

    @property
    def runs(self) -> Expression:
        return total([service.chosen for service in self.services])

    @property
    def frequency(self) -> Expression:
        return total([service.frequency for service in self.services])


def with_open_stops(model: Model, railway: Railway, route: RouteRecord) -> OpenRoute:
    """A route with the ends, train type and frequency of the given one."""
    return _route_like(railway, route, lambda _: model.whole())


def through_routes(railway: Railway) -> list[OpenRoute]:
    """Other lines' routes, in which nothing is left to choose."""
    return [
        _route_like(railway, route, route["stops"].tolist().__getitem__)
        for route in railway.through
    ]


def _route_like(
    railway: Railway, route: RouteRecord, inner_stop: Callable[[int], Linear]
) -> OpenRoute:
    first, last, train, frequency, *_ = route.item()
    stops: list[Linear] = [0] * len(railway.stations)
    skips: list[Linear] = [0] * len(railway.stations)
    stops[first] = stops[last] = 1
    for station in range(first + 1, last):
        stops[station] = inner_stop(station)
        skips[station] = 1 - stops[station]
    service = Service(
        train=train,
        chosen=1,
        frequency=frequency,
        starting={first: frequency},
        ending={last: frequency},
        stopping=[frequency * stop for stop in stops],
        crossing=[frequency * (first <= section < last) for section in range(len(stops) - 1)],
    )
    return OpenRoute(range(first, last + 1), stops, skips, [service])


def seats(railway: Railway, route: OpenRoute, section: int) -> Expression:
    """The passengers an hour that a route can take over a section, each way."""
    capacities = train_capacities(railway).tolist()
    return total([capacities[each.train] * each.crossing[section] for each in route.services])


def train_hours(railway: Railway, service: Service) -> Expression:
    """Frequency times cycle time."""
    as_first, as_last, as_stop = (
        railway.stations[f"cycle_hours_as_{role}"].tolist() for role in ("first", "last", "stop")
    )
    return total(
        [
            *(hours * trains for hours, trains in zip(as_stop, service.stopping, strict=True)),
            # `stopping` counts a route's ends too.
            *((as_first[at] - as_stop[at]) * trains for at, trains in service.starting.items()),
            *((as_last[at] - as_stop[at]) * trains for at, trains in service.ending.items()),
        ]
    )


def operator_cost(railway: Railway, routes: Sequence[OpenRoute]) -> Expression:
    """The paper's equation (1)."""
    km, costs = railway.stations["km"].tolist(), []
    for route in routes:
        for service in route.services:
            train = railway.trains[service.train]
            costs.append(float(train["cost_per_hour"]) * train_hours(railway, service))
            costs.append(float(train["cost_per_km"]) * 2 * _along(km, service))
    return total(costs)


def scheme_of(routes: Sequence[OpenRoute], values: Values) -> SchemeArray:
    scheme = empty_scheme(len(routes))
    for slot, route in zip(scheme, routes, strict=True):
        stops = [at for at in route.reach if value_of(route.stops[at], values) > 0.5]
        for service in route.services:
            if frequency := round(value_of(service.frequency, values)):
                set_path(slot, range(stops[0], stops[-1] + 1), range(stops[0], stops[-1]))
                slot["train"], slot["frequency"] = service.train, frequency
                slot["stops"][stops] = 1
    return scheme[scheme["frequency"] > 0]


def _along(marks: list[float], service: Service) -> Expression:
    """Frequency times the distance between a route's ends, by marks such as kilometre posts."""
    ends = [marks[station] * trains for station, trains in service.ending.items()]
    starts = [marks[station] * trains for station, trains in service.starting.items()]
    return total(ends) - total(starts)
