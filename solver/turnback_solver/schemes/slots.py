"""For kernels: a scheme's slots. Where through routes are numbered with them, they come after."""

from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import RouteRecord, SchemeArray
from turnback_solver.compiled.draws import below
from turnback_solver.compiled.jit import inlined, subroutine


@inlined
def route_at(railway: Railway, scheme: SchemeArray, number: int) -> RouteRecord:
    return scheme[number] if number < len(scheme) else railway.through[number - len(scheme)]


@inlined
def train_capacity(railway: Railway, route: RouteRecord) -> float:
    types = len(railway.trains)
    if route.train < types:
        return float(railway.trains[route.train].capacity)
    return float(railway.through_capacities[route.train - types])


@inlined
def copy_scheme(source: SchemeArray, target: SchemeArray) -> None:
    for slot in range(len(source)):
        target[slot] = source[slot]


@subroutine
def draw_slot(scheme: SchemeArray, in_use: bool, other_than: int) -> int:
    """A slot that is in use, or one that is free; -1 if there is none."""
    count = 0
    for slot in range(len(scheme)):
        count += (scheme[slot].frequency > 0) == in_use and slot != other_than
    remaining = below(count)
    for slot in range(len(scheme)):
        if (scheme[slot].frequency > 0) == in_use and slot != other_than:
            if remaining == 0:
                return slot
            remaining -= 1
    return -1


@inlined
def same_service(route: RouteRecord, other: RouteRecord) -> bool:
    if route.first != other.first or route.last != other.last or route.train != other.train:
        return False
    differences = 0
    for station in range(len(route.stops)):
        differences |= route.stops[station] ^ other.stops[station]
    return differences == 0
