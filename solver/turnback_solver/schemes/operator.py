"""What running a route takes, and what it costs the operator: the paper's equation (1)."""

import math

from turnback_solver.arrays.railway import TRAINS_TOLERANCE, Railway
from turnback_solver.arrays.scheme import RouteRecord, SchemeArray
from turnback_solver.compiled.arrays import Floats
from turnback_solver.compiled.jit import inlined, kernel, subroutine
from turnback_solver.schemes.paths import is_circuit, section_at


@subroutine
def round_trip(railway: Railway, route: RouteRecord) -> tuple[float, float, float]:
    """The hours that it takes outbound and inbound, each with its turn, and its kilometres."""
    stations, outbound, inbound, km = railway.stations, 0.0, 0.0, 0.0
    stopping = (stations[route.last].stop_hours - stations[route.first].stop_hours) / 2
    for position in range(route.length):
        section, station = (
            railway.sections[section_at(railway, route, position)],
            route.path[position],
        )
        outbound, inbound = outbound + section.run_hours[0], inbound + section.run_hours[1]
        stopping += route.stops[station] * stations[station].stop_hours
        km += 2 * section.km
    if not is_circuit(route):
        outbound += stations[route.last].turn_hours
        inbound += stations[route.first].turn_hours
    return outbound + stopping, inbound + stopping, km


@inlined
def trains_needed(route: RouteRecord, outbound_hours: float, inbound_hours: float) -> int:
    """A circuit has its own trains each way."""
    apart: float = inbound_hours * is_circuit(route)
    together = route.frequency * (outbound_hours + inbound_hours - apart)
    trains: int = math.ceil(together - TRAINS_TOLERANCE)
    return trains + math.ceil(int(route.frequency) * apart - TRAINS_TOLERANCE)


@kernel
def fill_needs(railway: Railway, scheme: SchemeArray, needs: Floats) -> None:
    """[route]: its cycle time in hours, its length, and its trains."""
    for slot in range(len(scheme)):
        outbound, inbound, km = round_trip(railway, scheme[slot])
        needs[slot, 0], needs[slot, 1] = outbound + inbound, km / 2
        needs[slot, 2] = trains_needed(scheme[slot], outbound, inbound)


@subroutine
def operator_cost(railway: Railway, scheme: SchemeArray) -> float:
    cost = 0.0
    for route in scheme:
        if route.frequency:
            (outbound, inbound, km), train = round_trip(railway, route), railway.trains[route.train]
            cost += route.frequency * (
                train.cost_per_hour * (outbound + inbound) + train.cost_per_km * km
            )
    return cost
