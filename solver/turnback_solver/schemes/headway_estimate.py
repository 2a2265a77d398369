"""A guess at how far a scheme is from having a timetable, in trains an hour. It proves nothing,
and is for a plain chain.

Every train takes a headway out of the hour. An express behind a stopping train takes more: it must
start with a *lead* as long as the time that it will gain. Running slowly and waiting at its own
stops use that gain up, and a passing track ends it. `lead_factor` scales the lead, so that the
estimate can be made to err to either side.
"""

import math

from turnback_solver.arrays.railway import SECONDS_PER_HOUR, Railway
from turnback_solver.arrays.scheme import RouteRecord, SchemeArray
from turnback_solver.compiled.jit import subroutine
from turnback_solver.limits import SECONDS_TOLERANCE
from turnback_solver.schemes.slots import route_at

_HOURS_TOLERANCE = SECONDS_TOLERANCE / SECONDS_PER_HOUR


@subroutine
def headway_excess(railway: Railway, scheme: SchemeArray) -> float:
    excess = 0.0
    for route in scheme:
        if route.frequency:
            excess += _excess_hours(railway, scheme, route)
            excess += _uneven_interleaving_hours(railway, scheme, route)
    headway: float = railway.terms[0].headway_hours
    return excess / headway


@subroutine
def _excess_hours(railway: Railway, scheme: SchemeArray, route: RouteRecord) -> float:
    stations, terms = railway.stations, railway.terms[0]
    excess = gain = 0.0
    for index in range(route.first + 1, route.last + 1):
        station, arriving, stopping, skipping, busiest = stations[index], 0, 0, 0, 0
        for number in range(len(scheme) + len(railway.through)):
            other = route_at(railway, scheme, number)
            if other.first < index <= other.last:
                arriving += other.frequency
                if not other.stops[index]:
                    skipping += other.frequency
                elif index < other.last:
                    stopping += other.frequency
                    busiest = max(busiest, other.frequency)
        gain -= terms.run_supplement * (station.run_hours - stations[index - 1].run_hours)
        gain = 0.0 if station.allows_overtaking else max(0.0, gain)
        needed = max(arriving * terms.headway_hours, stopping * station.stop_hours)
        if route.stops[index]:
            gain -= terms.hold_hours
        elif stopping:
            gain += station.stop_hours
            lead = terms.lead_factor * gain
            needed += min(stopping, skipping) * lead
            # It must also fit between two trains of the busiest stopping route.
            interval = (1 + terms.interval_deviation) / busiest
            excess += max(0.0, lead + 2 * terms.headway_hours - interval) * (
                not station.allows_overtaking
            )
        excess += max(0.0, needed - 1 - _HOURS_TOLERANCE)
    return excess


@subroutine
def _uneven_interleaving_hours(railway: Railway, scheme: SchemeArray, route: RouteRecord) -> float:
    """Even trains of two routes come closer the less their frequencies have in common."""
    terms, excess = railway.terms[0], 0.0
    for number in range(len(scheme) + len(railway.through)):
        other = route_at(railway, scheme, number)
        if other.frequency and max(route.first, other.first) < min(route.last, other.last):
            one, two = route.frequency, other.frequency
            closest = math.gcd(one, two) / (2 * one * two)
            # Other lines' trains keep their even intervals.
            leeway = terms.interval_deviation * (1 / one + (number < len(scheme)) / two) / 2
            excess += max(0.0, terms.headway_hours - closest - leeway - _HOURS_TOLERANCE) * (
                one != two
            )
    return excess
