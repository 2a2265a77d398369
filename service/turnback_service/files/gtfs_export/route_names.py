"""A name for each route that no other route of the feed has."""

from collections import Counter
from collections.abc import Sequence

from turnback_solver import Problem, Route
from turnback_solver.service_api import track_of


def route_names(problem: Problem, routes: Sequence[Route]) -> list[str]:
    labels = {station.id: station.label for station in problem.line.stations}

    def by_ends(route: Route) -> str:
        first, last = route.stops[0], route.stops[-1]
        express = len(route.stops) < len(track_of(problem.line).path(route.stops))
        ends = (
            f"Circle from {labels[first]}" if first == last else f"{labels[first]} - {labels[last]}"
        )
        return f"{ends}{' express' * express}"

    plain = [by_ends(route) for route in routes]
    names = []
    for index, (route, name) in enumerate(zip(routes, plain, strict=True)):
        namesakes = [r for i, r in enumerate(routes) if i != index and plain[i] == name]
        names.append(name + _difference(route, namesakes, labels))
    if max(Counter(map(_as_read, names)).values(), default=1) > 1:
        return [f"{name} (route {number})" for number, name in enumerate(names, 1)]
    return names


def _difference(route: Route, namesakes: Sequence[Route], labels: dict[str, str]) -> str:
    """What a passenger could tell it by: a stop of its own, its stops' number, or its trains."""
    if not namesakes:
        return ""
    for stop in route.stops:
        if all(stop not in other.stops for other in namesakes):
            return f" via {labels[stop]}"
    if all(len(other.stops) != len(route.stops) for other in namesakes):
        return f", {len(route.stops)} stops"
    if route.train_type and all(other.train_type != route.train_type for other in namesakes):
        return f", {route.train_type} trains"
    return ""


def _as_read(name: str) -> str:
    """Stations' names may differ only in case, spacing or what cannot be printed."""
    return "".join(each for each in name.casefold() if each.isprintable() and not each.isspace())
