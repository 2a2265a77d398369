"""Large random changes to a plan's scheme, with frequencies that fit into a short cycle."""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.compiled.arrays import Ints
from turnback_solver.compiled.draws import below, uniform
from turnback_solver.compiled.jit import inlined, kernel, subroutine
from turnback_solver.frequency_model.estimate import Scratch, uncapacitated_cost
from turnback_solver.schemes.mutations import cover_the_line, mutate
from turnback_solver.schemes.operator import round_trip
from turnback_solver.schemes.paths import skipped_stations, stop_everywhere
from turnback_solver.schemes.pinning import impose_pins
from turnback_solver.schemes.slots import copy_scheme, draw_slot, route_at
from turnback_solver.timetable_model.hour.cycle import repeats_and_trips
from turnback_solver.timetable_model.hour.fleet import km_excess
from turnback_solver.timetable_model.hour.joint import may_interleave
from turnback_solver.timetable_model.hour.model import PlanModel
from turnback_solver.timetable_model.hour.moves import find_twin, keeps_scheme_rules

_FREQUENCY_DRAWS = 40
_MUTATIONS = (0, 1, 1, 1, 1, 2, 2, 3)
# As shares of the best plan's cost: the mean error allowed for in an estimate, what each earlier
# try of a layout adds to it, and the most that it is believed to save.
_ESTIMATE_ERROR, _PER_TRY, _MOST_BELIEVED_SAVING = 0.008, 0.006, 0.002
NO_LAYOUT = -1
# As a usual multiple of that in each section's busier direction.
_BOTH_WAYS_CROWDING = 1.5


def empty_tries() -> Ints:
    """How often each layout has been tried, by its hash."""
    return np.zeros(2**14, np.int64)


class Proposal(NamedTuple):
    """Working space. `chosen` holds the result."""

    chosen: SchemeArray
    trial: SchemeArray
    spare: SchemeArray
    scratch: Scratch


@kernel
def propose_layout(
    model: PlanModel, parent: SchemeArray, to_beat: float, tries: Ints, draws: int, space: Proposal
) -> int:
    """Chooses the most promising of some neighbours, and gives its hash.

    A neighbour is promising if it has seldom been tried, and is estimated to cost near `to_beat`.
    """
    chosen, least = NO_LAYOUT, 1.0
    for _ in range(draws):
        if _draw_layout(model, parent, space.trial, space.spare):
            layout = _layout_hash(space.trial) % len(tries)
            promise = _PER_TRY * tries[layout] + _ESTIMATE_ERROR * math.log(1 - uniform())
            if promise + 1 - _MOST_BELIEVED_SAVING < least or to_beat == math.inf:
                estimate = estimated_cost(model, space.trial, space.scratch)
                if to_beat < math.inf:
                    promise += max(1 - _MOST_BELIEVED_SAVING, estimate / (to_beat + 1e-30))
                else:
                    promise = -uniform() / (1 + estimate)
                if promise < least:
                    chosen, least = layout, promise
                    copy_scheme(space.trial, space.chosen)
    return chosen


@subroutine
def _draw_layout(
    model: PlanModel, parent: SchemeArray, scheme: SchemeArray, spare: SchemeArray
) -> bool:
    """Tells whether the neighbour keeps the scheme's rules."""
    copy_scheme(parent, scheme)
    mutations = _MUTATIONS[below(len(_MUTATIONS))]
    if not repeats_and_trips(parent)[1]:
        mutations = 1 + below(2 * len(scheme))
    for _ in range(mutations):
        mutate(model.railway, model.demand, scheme, spare)
    cover_the_line(model.railway, scheme)
    _mend_stops(model, scheme)
    for station in range(len(model.railway.stations)):
        served = model.railway.stations[station].through_stopping_frequency
        for route in scheme:
            served |= route.frequency * route.stops[station]
        if not served:
            return False
    for attempt in range(_FREQUENCY_DRAWS):
        if attempt or not mutations or uniform() < 0.2:
            _draw_frequencies(model, scheme, attempt < 4)
        impose_pins(model.railway, scheme)
        if suits_a_plan(model, scheme):
            return True
    return False


@subroutine
def _layout_hash(scheme: SchemeArray) -> int:
    """Of the routes in any order, with a rough count of the stations that each skips."""
    result = 0
    for route in scheme:
        if route.frequency:
            own, skipped = route.first * 17 + route.train, skipped_stations(route)
            for position in range(route.length + 1):
                own = (own * 257 + route.path[position]) % 2_147_483_647
            own = own * 241 % 2_147_483_647 + route.frequency
            own = (own * 67 + (skipped + 7) // 8) * 1_000_003 % 2_147_483_647
            result += own * own % 2_147_483_647
    return result


@kernel
def suits_a_plan(model: PlanModel, scheme: SchemeArray) -> bool:
    repeats, trips = repeats_and_trips(scheme)
    fits = 0 < trips <= model.limits.trains_per_cycle
    fits = fits and not (model.limits.whole_minutes and 60 % repeats)
    fits = fits and may_interleave(model.railway, scheme, model.track.headway)
    return fits and keeps_scheme_rules(model, scheme) and not impose_pins(model.railway, scheme)


@kernel
def estimated_cost(model: PlanModel, scheme: SchemeArray, scratch: Scratch) -> float:
    """The paper's cost with even intervals and loads, raised by the share of trains lacking."""
    railway, lack = model.railway, km_excess(model, scheme)
    for kind in range(len(railway.trains)):
        needed, size = 0.0, model.limits.fleet_sizes[kind]
        for route in scheme:
            if route.frequency and route.train == kind:
                outbound, inbound, _ = round_trip(railway, route)
                needed += route.frequency * (outbound + inbound)
        lack += max(0.0, needed - size) / max(1.0, needed)
    cost = uncapacitated_cost(railway, model.demand, scheme, scratch)
    return (cost + _even_crowding_cost(model, scheme)) * (1 + lack)


@inlined
def _even_crowding_cost(model: PlanModel, scheme: SchemeArray) -> float:
    """If every train over a section were as full as the others."""
    railway, cost = model.railway, 0.0
    for index in range(len(railway.sections) if model.seating[0].price else 0):
        trains = seats = price = 0.0
        for number in range(len(scheme) + len(railway.through)):
            route = route_at(railway, scheme, number)
            count, seating = route.frequency * route.covers[index], model.seating[route.train]
            trains, seats, price = (
                trains + count,
                seats + count * seating.seats,
                price + count * seating.price,
            )
        section, flow = railway.sections[index], model.demand.section_flow[index]
        seconds = model.track.ways[2 * index].run + railway.stations[section.end].stop_seconds
        cost += price * seconds * flow * max(0.0, flow - seats) / max(1.0, trains) ** 2
    return _BOTH_WAYS_CROWDING * cost


@inlined
def _mend_stops(model: PlanModel, scheme: SchemeArray) -> None:
    """Keeps to the number of expresses allowed, and lets a route's copy skip a station."""
    most, offset = model.railway.terms[0].max_express_routes, below(len(scheme))
    for step in range(len(scheme)):
        route = scheme[(offset + step) % len(scheme)]
        if route.frequency and skipped_stations(route):
            most -= 1
            if most < 0:
                stop_everywhere(route)
    impose_pins(model.railway, scheme)
    slot = find_twin(scheme)
    if slot >= 0:
        twin = scheme[slot]
        if most >= 1 and twin.length > 1:
            twin.stops[twin.path[1 + below(twin.length - 1)]] ^= 1
        else:
            twin.frequency = 0


@inlined
def _draw_frequencies(model: PlanModel, scheme: SchemeArray, near: bool) -> None:
    """Whole multiples of one number of repeats: near the present ones, or any."""
    terms, most_trips = model.railway.terms[0], model.limits.trains_per_cycle
    routes = departures = pinned = 0
    for slot in range(len(scheme)):
        routes += scheme[slot].frequency > 0
        departures += scheme[slot].frequency
        if slot < len(model.railway.pins):
            pinned = math.gcd(pinned, model.railway.pins[slot].frequency)
    trips = routes + int(uniform() * max(1, most_trips - routes + 1))
    if near:
        repeats = max(1, round(departures / max(1, trips) + 2 * uniform() - 1))
        for route in scheme:
            if route.frequency:
                route.frequency = max(1, int(route.frequency / repeats + uniform())) * repeats
        return

    for route in scheme:
        route.frequency = min(1, route.frequency)
    for _ in range(trips - routes if routes else 0):
        scheme[draw_slot(scheme, True, -1)].frequency += 1
    fewest, most = most_trips, 1
    for route in scheme:
        if route.frequency:
            fewest, most = min(fewest, route.frequency), max(most, route.frequency)
    low, high = -(-terms.min_route_frequency // fewest), terms.max_route_frequency // most
    repeats = low + below(max(1, high - low + 1))
    if pinned:
        repeats = math.gcd(pinned, repeats)
    for route in scheme:
        route.frequency *= repeats
