"""Large random changes to a scheme: which routes there are, where they go, and their trains."""

import math

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import RouteRecord, SchemeArray
from turnback_solver.compiled.draws import below, uniform
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.schemes.paths import (
    OFF_PATH,
    add_station,
    extend,
    follow,
    is_circuit,
    keep_stretch,
    make_circuit,
    position_of,
    start_at,
    stop_everywhere,
)
from turnback_solver.schemes.slots import draw_slot
from turnback_solver.track import INBOUND, OUTBOUND


@subroutine
def mutate(railway: Railway, demand: HourlyDemand, scheme: SchemeArray, spare: SchemeArray) -> None:
    """The scheme stays well formed, with a route at least, but often needs repair."""
    slot, free = draw_slot(scheme, True, -1), draw_slot(scheme, False, -1)
    other_slot, choice = draw_slot(scheme, True, slot), uniform()
    if slot < 0 or (choice < 0.12 and free >= 0):
        _add(railway, scheme[free], below(len(railway.sections)))
        return
    route = scheme[slot]
    if len(railway.trains) > 1 and uniform() < 0.2:
        _change_train(railway, route)
    elif choice < 0.26 and free >= 0:
        scheme[free] = route
        _share_frequency(railway, demand, route, scheme[free])
    elif choice < 0.32 and free >= 0:
        scheme[free] = route
        _split(railway, route, scheme[free])
    elif choice < 0.42 and other_slot >= 0:
        _merge(railway, route, scheme[other_slot])
    elif choice < 0.52 and other_slot >= 0:
        spare[0] = route
        _exchange_ends(railway, route, scheme[other_slot], spare[0])
    elif choice < 0.60:
        _make_express(railway, demand, route)
    elif choice < 0.64:
        stop_everywhere(route)
    elif choice < 0.72:
        _add(railway, route, below(len(railway.sections)))
    else:
        _move_end(railway, route)


@subroutine
def cover_the_line(railway: Railway, scheme: SchemeArray) -> None:
    """Adds routes over the sections that have no trains, while there are slots for them."""
    count = len(railway.sections)
    offset = below(count)
    for step in range(count):
        section = (offset + step) % count
        trains = railway.sections[section].through_frequency
        for route in scheme:
            trains += route.frequency * route.covers[section]
        free = -1 if trains else draw_slot(scheme, False, -1)
        if free >= 0:
            _add(railway, scheme[free], section)


@subroutine
def _draw_turnback(
    railway: Railway, route: RouteRecord, low: int, high: int, direction: int, default: int
) -> int:
    """A position from `low` to `high` where a train in that direction can turn."""
    chosen, seen = default, 0
    for position in range(low, high + 1):
        station = railway.stations[route.path[position]]
        capacity = station.end_capacity if direction == OUTBOUND else station.start_capacity
        if capacity >= railway.terms[0].min_route_frequency:
            seen += 1
            if below(seen) == 0:
                chosen = position
    return chosen


@subroutine
def _draw_end(railway: Railway, route: RouteRecord, direction: int, kept: int) -> None:
    """Further on or nearer, but so that it keeps that many sections from its other end."""
    extend(railway, route, direction)
    length = route.length
    if direction == OUTBOUND:
        end = _draw_turnback(railway, route, kept, length, direction, length)
        keep_stretch(railway, route, 0, end)
    else:
        start = _draw_turnback(railway, route, 0, length - kept, direction, 0)
        keep_stretch(railway, route, start, length)


@subroutine
def _add(railway: Railway, route: RouteRecord, section: int) -> None:
    """Makes it a new route over that section."""
    terms, over, direction = railway.terms[0], railway.sections[section], below(2)
    on_ring = railway.stations[over.start].on_ring and railway.stations[over.end].on_ring
    if on_ring and uniform() < 0.5:
        # Circuits that begin at the same station can share their trains.
        make_circuit(railway, route, terms.ring_start)
    else:
        start_at(railway, route, over.start)
        add_station(railway, route, over.end, OUTBOUND)
        _draw_end(railway, route, direction, 1)
        _draw_end(railway, route, 1 - direction, route.length)
    route.train = below(len(railway.trains))
    leeway = max(0, terms.max_route_frequency - terms.min_route_frequency)
    route.frequency = terms.min_route_frequency + int(uniform() ** 2 * (leeway // 2 + 1))


@subroutine
def _move_end(railway: Railway, route: RouteRecord) -> None:
    """It may also take another branch from some junction on."""
    direction, junction, seen = below(2), OFF_PATH, 1
    if is_circuit(route):
        if uniform() < 0.5:
            make_circuit(railway, route, route.path[below(route.length)])
            return
        start = below(route.length)
        keep_stretch(railway, route, start, start + 1)
        _draw_end(railway, route, 1 - direction, 1)
    for position in range(direction, route.length + direction):
        if railway.links[route.path[position]].counts[direction] > 1:
            seen += 1
            junction = position if below(seen) == 0 else junction
    if junction != OFF_PATH and direction == OUTBOUND:
        keep_stretch(railway, route, 0, junction)
    elif junction != OFF_PATH:
        keep_stretch(railway, route, junction, route.length)
    _draw_end(railway, route, direction, 1 if junction == OFF_PATH else route.length + 1)


@inlined
def _share_frequency(
    railway: Railway, demand: HourlyDemand, route: RouteRecord, copy: RouteRecord
) -> None:
    """Gives some of a route's trains to its copy, which may then turn elsewhere or skip stops."""
    least = railway.terms[0].min_route_frequency
    copy.frequency = least + below(max(1, route.frequency - 2 * least + 1))
    route.frequency = max(least, route.frequency - copy.frequency)
    choice = uniform()
    if choice < 0.5:
        _move_end(railway, copy)
    elif choice < 0.7:
        _make_express(railway, demand, copy)


@inlined
def _split(railway: Railway, route: RouteRecord, copy: RouteRecord) -> None:
    """Makes two routes that meet or overlap out of one."""
    length = route.length
    end = _draw_turnback(railway, route, 1, length - 1, OUTBOUND, length)
    start = _draw_turnback(railway, route, 1, min(end, length - 1), INBOUND, 0)
    keep_stretch(railway, route, 0, end)
    keep_stretch(railway, copy, start, length)


@inlined
def _merge(railway: Railway, route: RouteRecord, other: RouteRecord) -> None:
    """Drops the other route; this one may take over its trains, or go on as it did."""
    if uniform() < 0.5:
        most = railway.terms[0].max_route_frequency
        route.frequency = max(1, min(most, route.frequency + other.frequency))
    if uniform() < 0.5 and not is_circuit(route):
        follow(railway, route, other)
    other.frequency = 0


@inlined
def _exchange_ends(
    railway: Railway, route: RouteRecord, other: RouteRecord, copy: RouteRecord
) -> None:
    """From a station that both leave, each goes on as the other did."""
    own = theirs = seen = 0
    if is_circuit(route) or is_circuit(other):
        return
    for position in range(route.length):
        shared = position_of(other, route.path[position])
        if 0 <= shared < other.length:
            seen += 1
            if below(seen) == 0:
                own, theirs = position, shared
    if seen:
        keep_stretch(railway, route, 0, own)
        follow(railway, route, other)
        keep_stretch(railway, other, 0, theirs)
        follow(railway, other, copy)
        if uniform() < 0.5:
            route.frequency, other.frequency = other.frequency, route.frequency


@inlined
def _change_train(railway: Railway, route: RouteRecord) -> None:
    terms, room = railway.terms[0], route.frequency * railway.trains[route.train].capacity
    route.train = below(len(railway.trains))
    if uniform() < 0.5:
        frequency = int(room / railway.trains[route.train].capacity + uniform())
        route.frequency = max(terms.min_route_frequency, min(terms.max_route_frequency, frequency))


@subroutine
def _make_express(railway: Railway, demand: HourlyDemand, route: RouteRecord) -> None:
    """Makes a new express, within the stop limit, that tends to keep the busy stations."""
    stop_everywhere(route)
    most = int(min(railway.terms[0].max_express_stops, route.length))
    for _ in range(route.length + 1 - most + int(uniform() ** 2 * most)):
        quietest, lowest = route.first, math.inf
        for position in range(1, route.length):
            station = route.path[position]
            if route.stops[station] and not railway.stations[station].priority:
                weight = (1 + demand.largest_flow[station]) * (0.2 + uniform())
                if weight < lowest:
                    quietest, lowest = station, weight
        route.stops[quietest] = quietest == route.first
