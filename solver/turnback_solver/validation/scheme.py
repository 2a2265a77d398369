"""What can be wrong with a scheme, or with a problem's pinned and through routes."""

from collections.abc import Iterator

from turnback_solver.faults import Fault
from turnback_solver.limits import MAX_FREQUENCY, MAX_SCHEME_ROUTES, MAX_STOPS
from turnback_solver.scheme import PinnedRoute, Route, Scheme, ThroughRoute
from turnback_solver.track import Track, track_of
from turnback_solver.validation.parts import ProblemParts
from turnback_solver.validation.values import Speller, number_faults, quoted, text_faults, under


def scheme_faults(scheme: Scheme, problem: ProblemParts | None) -> Iterator[Fault]:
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


def _route_faults(route: Route, problem: ProblemParts | None) -> Iterator[Fault]:
    yield from _shared_faults(route, problem)
    if problem and not route.train_type and len(problem.train_types) > 1:
        yield Fault("train_type", f"is required, since the problem has several: {_types(problem)}")


def pinned_route_faults(pin: PinnedRoute, problem: ProblemParts | None) -> Iterator[Fault]:
    yield from (faults := list(_shared_faults(pin, problem)))
    if faults or not problem or pin.stops[0] == pin.stops[-1]:
        return
    track = track_of(problem.line)
    for index, verb in ((0, "start"), (len(pin.stops) - 1, "end")):
        station = problem.line.stations[position := track.position[pin.stops[index]]]
        if station.turnback:
            turns = getattr(station.turnback, f"{verb}_capacity") > 0
        else:
            turns = track.is_terminus(position)
        if not turns:
            cure = f"give it a turnback.{verb}_capacity"
            yield Fault(f"stops[{index}]", f"no route can {verb} at {quoted(station.id)}; {cure}")


def through_route_faults(route: ThroughRoute, problem: ProblemParts | None) -> Iterator[Fault]:
    yield from _service_faults(route, problem)
    yield from number_faults("capacity", route.capacity, least=1)
    yield from text_faults("name", route.name)


def _shared_faults(route: Route | PinnedRoute, problem: ProblemParts | None) -> Iterator[Fault]:
    yield from _service_faults(route, problem)
    if problem and route.train_type not in ("", *(train.id for train in problem.train_types)):
        unknown = quoted(route.train_type)
        yield Fault("train_type", f"{unknown} is unknown; the problem has {_types(problem)}")


def _service_faults(
    route: Route | PinnedRoute | ThroughRoute, problem: ProblemParts | None
) -> Iterator[Fault]:
    yield from number_faults("frequency", route.frequency, least=1, most=MAX_FREQUENCY, whole=True)
    if len(route.stops) < 2:
        yield Fault("stops", f"a route needs at least 2 stops, but has {len(route.stops)}")
    if len(route.stops) > MAX_STOPS:
        yield Fault("stops", f"has {len(route.stops):,} entries; the limit is {MAX_STOPS}")
    elif problem:
        yield from _stop_faults(route.stops, track_of(problem.line))


def _stop_faults(stops: tuple[str, ...], track: Track) -> Iterator[Fault]:
    speller, previous, passed = Speller(track.position), None, set[int]()
    for index, stop in enumerate(stops):
        place, station = f"stops[{index}]", track.position.get(stop)
        if station is None:
            yield Fault(place, f"station {quoted(stop)} is not on the line{speller.hint(stop)}")
            continue
        way = (
            [station] if previous is None else track.way_between(track.position[previous], station)
        )
        ends_circuit = way and index == len(stops) - 1 and stop == stops[0]
        if stop in stops[:index] and not ends_circuit:
            yield Fault(place, f"station {quoted(stop)} is repeated")
        elif way is None or passed.intersection(way[: -1 if ends_circuit else None]):
            yield Fault(place, _why_not_next(track, previous or "", stop))
        previous = stop
        passed.update(way or ())


def _why_not_next(track: Track, previous: str, stop: str) -> str:
    if track.way_between(track.position[stop], track.position[previous]):
        order = "list stops in the outbound order of the line"
        return f"station {quoted(stop)} lies before {quoted(previous)}; {order}"
    return (
        f"a train from {quoted(previous)} would have to reverse to reach {quoted(stop)}, and a "
        "route never does; make it two routes"
    )


def _types(problem: ProblemParts) -> str:
    return ", ".join(quoted(train.id) for train in problem.train_types)
