"""What we give back: routes, with their stops, train types and frequencies."""

from collections.abc import Iterator
from dataclasses import dataclass

from turnback_solver.faults import Fault, Speller, number_faults, quoted, under
from turnback_solver.limits import MAX_FREQUENCY, MAX_SCHEME_ROUTES, MAX_STATIONS
from turnback_solver.problem import Problem


@dataclass(frozen=True, kw_only=True)
class Route:
    """Station ids in outbound order, served both ways by a whole number of trains an hour.

    `train_type` may be left empty when the problem has only one.
    """

    stops: tuple[str, ...]
    frequency: float
    train_type: str = ""


@dataclass(frozen=True, kw_only=True)
class Scheme:
    routes: tuple[Route, ...]


def scheme_faults(scheme: Scheme, problem: Problem | None) -> Iterator[Fault]:
    """What makes a scheme malformed, as against merely breaking a rule.

    Without a valid problem to compare it with, only the scheme's own shape is checked.
    """
    if len(scheme.routes) > MAX_SCHEME_ROUTES:
        yield Fault(
            "routes", f"has {len(scheme.routes):,} entries; the limit is {MAX_SCHEME_ROUTES}"
        )
        return
    if not scheme.routes:
        yield Fault("routes", "a scheme needs at least one route")
    for index, route in enumerate(scheme.routes):
        yield from under(f"routes[{index}]", _route_faults(route, problem))


def _route_faults(route: Route, problem: Problem | None) -> Iterator[Fault]:
    yield from number_faults("frequency", route.frequency, least=1, most=MAX_FREQUENCY, whole=True)
    if len(route.stops) < 2:
        yield Fault("stops", f"a route needs at least 2 stops, but has {len(route.stops)}")
    if len(route.stops) > MAX_STATIONS:
        yield Fault("stops", f"has {len(route.stops):,} entries; the limit is {MAX_STATIONS}")
    elif problem:
        yield from _stop_faults(route.stops, problem)
    if problem:
        yield from _train_type_faults(route.train_type, problem)


def _stop_faults(stops: tuple[str, ...], problem: Problem) -> Iterator[Fault]:
    position = {station.id: index for index, station in enumerate(problem.line.stations)}
    speller = Speller(position)
    previous = None
    for index, stop in enumerate(stops):
        place, station = f"stops[{index}]", f"station {quoted(stop)}"
        if stop not in position:
            yield Fault(place, f"{station} is not on the line{speller.hint(stop)}")
            continue
        if stop in stops[:index]:
            yield Fault(place, f"{station} is repeated")
        elif previous is not None and position[stop] < position[previous]:
            order = "list stops in the order of the line"
            yield Fault(place, f"{station} lies before {quoted(previous)}; {order}")
        previous = stop


def _train_type_faults(train_type: str, problem: Problem) -> Iterator[Fault]:
    known = [train.id for train in problem.train_types]
    choices = ", ".join(map(quoted, known))
    if not train_type and len(known) > 1:
        yield Fault("train_type", f"is required, since the problem has several: {choices}")
    elif train_type and train_type not in known:
        yield Fault("train_type", f"{quoted(train_type)} is unknown; the problem has {choices}")
