"""Keeps the first slots of a scheme to the pinned routes."""

from turnback_solver.arrays.pins import ANY_FREQUENCY, ANY_TRAIN, OPEN_STOP, pinned_slots
from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import SchemeArray, canonical, empty_scheme
from turnback_solver.compiled.jit import subroutine
from turnback_solver.schemes.paths import position_of


def in_slots(railway: Railway, scheme: SchemeArray) -> SchemeArray:
    """The scheme in as many slots as there may be routes; its most frequent routes if it has more.

    The slot of a pin that no route fits is left free, for `impose_pins` to fill.
    """
    routes, pin_count = canonical(scheme), len(railway.pins)
    fitted, pinned = (
        empty_scheme(railway.terms[0]["max_routes"]),
        pinned_slots(railway.pins, routes),
    )
    for pin, slot in pinned.items():
        fitted[pin] = routes[slot]
    by_frequency = (-routes["frequency"]).argsort(kind="stable")
    others = [slot for slot in by_frequency if slot not in pinned.values()]
    for index, slot in enumerate(others[: len(fitted) - pin_count], pin_count):
        fitted[index] = routes[slot]
    return fitted


@subroutine
def impose_pins(railway: Railway, scheme: SchemeArray) -> bool:
    """Puts back whatever a pin fixes, and tells whether there was any such thing."""
    changed = False
    for slot in range(len(railway.pins)):
        pin, route = railway.pins[slot], scheme[slot]
        train = route.train if pin.train == ANY_TRAIN else pin.train
        frequency = pin.frequency
        if frequency == ANY_FREQUENCY:
            frequency = max(route.frequency, railway.terms[0].min_route_frequency)
        changed |= train != route.train or frequency != route.frequency
        changed |= pin.first != route.first or pin.last != route.last
        for index in range(len(pin.stops)):
            stop = pin.stops[index]
            if stop == OPEN_STOP:
                stop = route.stops[index] if 0 < position_of(route, index) < route.length else 1
            changed |= stop != route.stops[index] or pin.covers[index] != route.covers[index]
            route.stops[index], route.covers[index] = stop, pin.covers[index]
        for position in range(len(pin.path)):
            route.path[position] = pin.path[position]
        route.first, route.last, route.length = pin.first, pin.last, pin.length
        route.train, route.frequency = train, frequency
    return changed
