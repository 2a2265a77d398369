"""Which feed to read, and which of its routes make the line."""

import shlex
from collections.abc import Container, Mapping, Sequence
from pathlib import Path

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.gtfs.archive import feeds_at
from turnback_service.files.importing.gtfs.feed import Feed, Record
from turnback_service.files.importing.names import folded
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.wording import listed
from turnback_solver.service_api import quoted

# Tram, metro, rail, cable tram, funicular and monorail; then their extended types.
RAIL_TYPES = {0, 1, 2, 5, 7, 12, *range(100, 200), *range(300, 700), *range(900, 1000), 1400}
_LABEL_FIELDS = ("route_id", "route_short_name", "route_long_name")


def chosen_feed(path: Path, wanted: Sequence[str], reading: Reading) -> Feed:
    """Of several feeds in one archive, the only one that has the routes."""
    feeds = [Feed(name, files, reading) for name, files in feeds_at(path).items()]
    if len(feeds) == 1:
        return feeds[0]
    fitting = [feed for feed in feeds if _has_routes(feed, wanted)]
    if len(fitting) != 1:
        choices = (f"--gtfs {shlex.quote(str(feed.path))}" for feed in fitting or feeds)
        raise UnusableInputError(f"{path}: holds several feeds; choose one: {listed(choices)}")
    inner = fitting[0].path.relative_to(path)
    reading.assume(f"Of {len(feeds)} feeds in {path.name}, only {inner} has the routes.")
    return fitting[0]


def chosen_routes(feed: Feed, wanted: Sequence[str], reading: Reading) -> dict[str, str]:
    """Each route's name, by its id."""
    routes = list(feed.records("routes.txt", "route_id", "route_type"))
    if not routes:
        raise UnusableInputError(f"{feed.path}: routes.txt lists no routes")
    if wanted:
        return _names([route for label in wanted for route in _matching(label, routes)])
    rail = _names(_rail(routes))
    if not rail:
        raise UnusableInputError(
            f"{feed.path}: has no rail routes; give --route one of {described(_names(routes))}"
        )
    reading.assume(f"Every rail route belongs to the line: {described(rail)} (see --route).")
    return rail


def other_routes(
    feed: Feed, own: Container[str], wanted: Sequence[str], reading: Reading
) -> dict[str, str]:
    """The rest of the network: each route's name, by its id."""
    routes = list(feed.records("routes.txt", "route_id", "route_type"))
    chosen = [route for label in wanted for route in _matching(label, routes, "--network-route")]
    others = _names([route for route in chosen or _rail(routes) if route["route_id"] not in own])
    if others:
        reading.assume(f"The network's other routes are {described(others)} (see --network-route).")
    else:
        reading.assume("The feed has no other rail route for the network (see --network-route).")
    return others


def every_route(feed: Feed) -> dict[str, str]:
    """Each route's name, by its id, with the rail routes first."""
    routes = list(feed.records("routes.txt", "route_id", "route_type"))
    return _names([*_rail(routes), *routes])


def described(routes: Mapping[str, str]) -> str:
    return listed(f"{quoted(id_)} ({name})" for id_, name in routes.items())


def _has_routes(feed: Feed, wanted: Sequence[str]) -> bool:
    try:
        return bool(chosen_routes(feed, wanted, Reading()))
    except UnusableInputError:
        return False


def _rail(routes: Sequence[Record]) -> list[Record]:
    return [route for route in routes if route.number("route_type") in RAIL_TYPES]


def _matching(label: str, routes: Sequence[Record], flag: str = "--route") -> list[Record]:
    found = [route for route in routes if route["route_id"] == label] or [
        route
        for route in routes
        if any(route[field] and folded(route[field]) == folded(label) for field in _LABEL_FIELDS)
    ]
    if not found:
        raise UnusableInputError(
            f"{flag}: {quoted(label)} is not in the feed; choose from {described(_names(routes))}"
        )
    # Replacement buses often bear their line's name.
    return _rail(found) or found


def _names(routes: Sequence[Record]) -> dict[str, str]:
    return {
        route["route_id"]: route["route_long_name"] or route["route_short_name"] for route in routes
    }
