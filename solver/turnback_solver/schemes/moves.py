"""Small random changes to a scheme's frequencies and stops. Each tells whether it changed anything.

A move keeps the scheme well formed, but may break rules.
"""

from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import RouteRecord, SchemeArray
from turnback_solver.compiled.draws import below, uniform
from turnback_solver.compiled.jit import inlined, subroutine
from turnback_solver.schemes.paths import position_of, stop_everywhere
from turnback_solver.schemes.slots import draw_slot


@subroutine
def change_frequencies(railway: Railway, scheme: SchemeArray) -> bool:
    terms = railway.terms[0]
    slot = draw_slot(scheme, True, -1)
    route, choice = scheme[slot], uniform()
    # Mostly one train; now and then enough to cross a wide range in a few moves.
    size = 1 if uniform() < 0.75 else 1 + below(1 + route.frequency // 2)
    step = size if uniform() < 0.5 else -size
    other_slot = draw_slot(scheme, True, slot)
    if other_slot >= 0 and choice < 0.6:
        other = scheme[other_slot]
        if choice < 0.1:
            step = other.frequency - route.frequency
        if not terms.min_route_frequency <= other.frequency - step <= terms.max_route_frequency:
            return False
        other.frequency -= step
    route.frequency += step
    return bool(step and terms.min_route_frequency <= route.frequency <= terms.max_route_frequency)


@subroutine
def change_stops(railway: Railway, scheme: SchemeArray) -> bool:
    slot = draw_slot(scheme, True, -1)
    route, choice = scheme[slot], uniform()
    station = _inner_station(route)
    if not _may_skip(railway, route, station):
        return False
    other_slot = draw_slot(scheme, True, slot)
    if choice < 0.5 or (other_slot < 0 and choice < 0.85):
        route.stops[station] ^= 1
        return True
    if choice < 0.78:
        return _flip_on_both(railway, route, scheme[other_slot], station)
    if choice < 0.85:
        return _exchange_stretch(route, scheme[other_slot], station)
    if choice < 0.99:
        return _move_stop(railway, route, station)
    stop_everywhere(route)
    return True


@inlined
def _inner_station(route: RouteRecord) -> int:
    station: int = route.path[1 + below(route.length - 1)]
    return station


@inlined
def _may_skip(railway: Railway, route: RouteRecord, station: int) -> bool:
    """A skipped priority station counts too, so that a move can put it right."""
    if not 0 < position_of(route, station) < route.length:
        return False
    return not (railway.stations[station].priority and route.stops[station])


@inlined
def _flip_on_both(railway: Railway, route: RouteRecord, other: RouteRecord, station: int) -> bool:
    """Hands a stop from one route to the other, or has both take or leave it."""
    route.stops[station] ^= 1
    if not _may_skip(railway, other, station):
        return False
    other.stops[station] ^= 1
    return True


@inlined
def _exchange_stretch(route: RouteRecord, other: RouteRecord, station: int) -> bool:
    """Swaps two routes' stops on one side of a station, which no series of cheap flips can do."""
    at, changed = position_of(route, station), False
    for position in range(at, route.length) if uniform() < 0.5 else range(1, at + 1):
        each = route.path[position]
        if route.stops[each] != other.stops[each] and 0 < position_of(other, each) < other.length:
            route.stops[each], other.stops[each] = other.stops[each], route.stops[each]
            changed = True
    return changed


@inlined
def _move_stop(railway: Railway, route: RouteRecord, station: int) -> bool:
    """Trades one station for another, as an express at its stop limit must."""
    for _ in range(8):
        target = _inner_station(route)
        if route.stops[target] != route.stops[station] and _may_skip(railway, route, target):
            route.stops[station] ^= 1
            route.stops[target] ^= 1
            return True
    return False
