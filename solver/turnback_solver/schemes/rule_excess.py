"""How far a scheme is from keeping the rules, as one number that the search can minimise.

With the pins in their slots, it is zero exactly when `broken_rules` finds nothing in the canonical
scheme. Each rule counts in about the number of trains an hour that it would take to mend it.
"""

import math

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.pins import ANY_FREQUENCY
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, Railway
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.compiled.jit import inlined, kernel
from turnback_solver.schemes.headway_estimate import headway_excess
from turnback_solver.schemes.operator import round_trip, trains_needed
from turnback_solver.schemes.paths import is_circuit, takes_quickest_track
from turnback_solver.schemes.slots import same_service


@kernel
def rule_excess(railway: Railway, demand: HourlyDemand, scheme: SchemeArray) -> float:
    excess = _line_excess(railway, demand, scheme) + _route_excess(railway, scheme)
    if railway.terms[0].lead_factor:
        excess += headway_excess(railway, scheme)
    return excess + _fleet_excess(railway, scheme) + _pin_excess(railway, scheme)


@inlined
def _above(value: float, limit: float) -> float:
    return value - limit if value > limit else 0.0


@inlined
def _line_excess(railway: Railway, demand: HourlyDemand, scheme: SchemeArray) -> float:
    terms, trains_per_passenger = railway.terms[0], 1 / railway.trains[0].capacity
    excess = worst_section = all_sections = 0.0
    for index in range(len(railway.stations)):
        room = railway.stations[index].through_stopping_room
        for route in scheme:
            room += route.frequency * route.stops[index] * railway.trains[route.train].capacity
        lack = _above(demand.largest_flow[index] - CAPACITY_TOLERANCE, room)
        excess += (room == 0) + lack * trains_per_passenger
    for index in range(len(railway.sections)):
        frequency, room = (
            railway.sections[index].through_frequency,
            railway.sections[index].through_room,
        )
        for route in scheme:
            frequency += route.frequency * route.covers[index]
            room += route.frequency * route.covers[index] * railway.trains[route.train].capacity
        lack = _above(demand.section_flow[index] - CAPACITY_TOLERANCE, terms.usable_share * room)
        section = lack * trains_per_passenger + _above(terms.min_section_frequency, frequency)
        section += _above(frequency, terms.max_section_frequency)
        worst_section, all_sections = max(worst_section, section), all_sections + section
    # One more train mends many sections at once, so their sum would outweigh the other rules.
    return excess + worst_section + all_sections / len(railway.stations)


@inlined
def _route_excess(railway: Railway, scheme: SchemeArray) -> float:
    stations, terms = railway.stations, railway.terms[0]
    excess, departures, expresses = 0.0, 0, 0
    for route in scheme:
        if not route.frequency:
            continue
        departures += route.frequency
        starting = ending = alike = skipped = 0
        for other in scheme:
            turning = 0 if is_circuit(other) else other.frequency
            starting += turning * (other.first == route.first)
            ending += turning * (other.last == route.last)
            # Equal routes are merged in the end, so they may stand while their sum is allowed.
            if other.frequency and same_service(route, other):
                alike += other.frequency
        excess += _above(starting, stations[route.first].start_capacity)
        excess += _above(ending, stations[route.last].end_capacity)
        excess += _above(alike, terms.max_route_frequency)
        excess += _above(terms.min_route_frequency, route.frequency)
        for position in range(1, route.length):
            if not route.stops[route.path[position]]:
                skipped += 1
                excess += stations[route.path[position]].priority
        if skipped:
            expresses += 1
            stop_count = route.length + 1 - is_circuit(route) - skipped
            excess += _above(stop_count, terms.max_express_stops)
        if terms.has_choice_of_way:
            excess += not takes_quickest_track(railway, route)
    excess += _above(departures, terms.max_departures_per_hour)
    return excess + _above(expresses, terms.max_express_routes)


@inlined
def _pin_excess(railway: Railway, scheme: SchemeArray) -> float:
    """Merging equal routes must not change a pinned frequency, nor make one route of two pins."""
    excess = 0.0
    for slot in range(len(railway.pins)):
        fixed = railway.pins[slot].frequency != ANY_FREQUENCY
        for other in range(slot + 1, len(scheme) if fixed else len(railway.pins)):
            excess += scheme[other].frequency > 0 and same_service(scheme[slot], scheme[other])
    return excess


@inlined
def _fleet_excess(railway: Railway, scheme: SchemeArray) -> float:
    excess = 0.0
    for train in range(len(railway.trains)):
        fleet_size = railway.trains[train].fleet_size
        if fleet_size == math.inf:
            continue
        needed, unrounded = 0, 0.0
        for route in scheme:
            if route.frequency and route.train == train:
                outbound, inbound, _ = round_trip(railway, route)
                needed += trains_needed(route, outbound, inbound)
                unrounded += route.frequency * (outbound + inbound)
        if needed > fleet_size:
            # The unrounded part rewards each skipped stop, not only the one that frees a train.
            excess += (needed - fleet_size + unrounded / needed + _above(unrounded, fleet_size)) / 2
    return excess
