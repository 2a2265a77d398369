"""For kernels: looking along a route's path, and making it longer or shorter."""

from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import RouteRecord
from turnback_solver.compiled.draws import below
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.track import INBOUND, OUTBOUND

OFF_PATH = -1


@inlined
def is_circuit(route: RouteRecord) -> bool:
    return bool(route.first == route.last)


@inlined
def section_at(railway: Railway, route: RouteRecord, position: int) -> int:
    """From that position to the next."""
    section: int = railway.links[route.path[position]].section_to[route.path[position + 1]]
    return section


@subroutine
def position_of(route: RouteRecord, station: int) -> int:
    for position in range(route.length + 1):
        if route.path[position] == station:
            return position
    return OFF_PATH


@subroutine
def skipped_stations(route: RouteRecord) -> int:
    count = 0
    for position in range(1, route.length):
        count += route.stops[route.path[position]] == 0
    return count


@subroutine
def share_track(railway: Railway, route: RouteRecord, other: RouteRecord) -> bool:
    shared = 0
    for section in range(len(railway.sections)):
        shared |= route.covers[section] & other.covers[section]
    return shared > 0


@subroutine
def stop_everywhere(route: RouteRecord) -> None:
    for position in range(route.length + 1):
        route.stops[route.path[position]] = 1


@subroutine
def takes_quickest_track(railway: Railway, route: RouteRecord) -> bool:
    """Between each stop and the next. If it does not, its stops would stand for another path."""
    stop = route.last
    for position in range(route.length - 1, -1, -1):
        station = route.path[position]
        if railway.links[station].towards[stop] != route.path[position + 1]:
            return False
        stop = station if route.stops[station] else stop
    return True


@subroutine
def start_at(railway: Railway, route: RouteRecord, station: int) -> None:
    """Leaves it one station, from which it must be extended."""
    route.stops[route.path[0]] = 0
    for position in range(route.length):
        route.covers[section_at(railway, route, position)] = 0
        route.stops[route.path[position + 1]] = 0
    for position in range(route.length + 1):
        route.path[position] = 0
    route.first = route.last = route.path[0] = station
    route.length, route.stops[station] = 0, 1


@subroutine
def keep_stretch(railway: Railway, route: RouteRecord, start: int, end: int) -> None:
    """Between those positions, with the stops that it makes there."""
    for position in range(route.length + 1):
        if not start <= position <= end:
            route.stops[route.path[position]] = 0
        if position < route.length and not start <= position < end:
            route.covers[section_at(railway, route, position)] = 0
    for position in range(route.length + 1):
        route.path[position] = route.path[start + position] if start + position <= end else 0
    route.length, route.first, route.last = end - start, route.path[0], route.path[end - start]
    route.stops[route.first] = route.stops[route.last] = 1


@subroutine
def add_station(railway: Railway, route: RouteRecord, station: int, direction: int) -> None:
    """As a stop beyond the end that a train in that direction comes to."""
    route.length += 1
    if direction == INBOUND:
        for position in range(route.length, 0, -1):
            route.path[position] = route.path[position - 1]
        route.first = route.path[0] = station
    else:
        route.last = route.path[route.length] = station
    position = 0 if direction == INBOUND else route.length - 1
    route.stops[station] = route.covers[section_at(railway, route, position)] = 1


@subroutine
def extend(railway: Railway, route: RouteRecord, direction: int) -> None:
    """By branches chosen at random, to a terminus or to just short of its own path."""
    while True:
        links = railway.links[route.last if direction == OUTBOUND else route.first]
        if not links.counts[direction]:
            return
        station = links.neighbours[direction, below(links.counts[direction])]
        if railway.stations[station].on_ring and position_of(route, station) != OFF_PATH:
            return
        add_station(railway, route, station, direction)


@subroutine
def follow(railway: Railway, route: RouteRecord, other: RouteRecord) -> None:
    """Extends it as the other goes on from its last station, with the same stops."""
    start = position_of(other, route.last)
    for position in range(start + 1, 0 if start == OFF_PATH else other.length + 1):
        if position_of(route, other.path[position]) != OFF_PATH:
            return
        if route.length:
            route.stops[route.last] = other.stops[route.last]
        add_station(railway, route, other.path[position], OUTBOUND)


@subroutine
def make_circuit(railway: Railway, route: RouteRecord, station: int) -> None:
    start_at(railway, route, station)
    while not (route.length and is_circuit(route)):
        links = railway.links[route.last]
        for index in range(links.counts[OUTBOUND]):
            if railway.stations[links.neighbours[OUTBOUND, index]].on_ring:
                add_station(railway, route, links.neighbours[OUTBOUND, index], OUTBOUND)
