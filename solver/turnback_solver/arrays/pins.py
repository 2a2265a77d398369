"""Pinned routes, held like a scheme. Every method keeps pin `i` in slot `i` of what it builds."""

from turnback_solver.arrays.scheme import RouteRecord, SchemeArray, empty_scheme, path_of, set_stops
from turnback_solver.problem import Problem
from turnback_solver.track import track_of

# What a pin leaves open.
ANY_TRAIN, ANY_FREQUENCY, OPEN_STOP = -1, 0, 2


def pins_of(problem: Problem) -> SchemeArray:
    track = track_of(problem.line)
    trains = {train.id: index for index, train in enumerate(problem.train_types)}
    pins = empty_scheme(len(problem.pinned_routes))
    for pin, route in zip(pins, problem.pinned_routes, strict=True):
        set_stops(pin, track, route.stops)
        pin["train"] = trains.get(route.train_type, ANY_TRAIN)
        pin["frequency"] = route.frequency or ANY_FREQUENCY
        if route.allows_more_stops:
            path = path_of(pin)
            pin["stops"][path[pin["stops"][path] == 0]] = OPEN_STOP
    return pins


def pinned_slots(pins: SchemeArray, scheme: SchemeArray) -> dict[int, int]:
    """A route of the scheme for as many pins as can each have their own, by augmenting paths."""
    holders: dict[int, int] = {}

    def place(pin: int, tried: set[int]) -> bool:
        for slot, route in enumerate(scheme):
            if slot not in tried and _fits(pins[pin], route):
                tried.add(slot)
                if slot not in holders or place(holders[slot], tried):
                    holders[slot] = pin
                    return True
        return False

    for pin in range(len(pins)):
        place(pin, set())
    return {pin: slot for slot, pin in holders.items()}


def pin_label(problem: Problem, index: int) -> str:
    """Such as "pinned route 2 (Airport - Harbour, 6 stops, 8 an hour)"."""
    pin = problem.pinned_routes[index]
    labels = {station.id: station.label for station in problem.line.stations}
    facts = (
        f"{labels[pin.stops[0]]} - {labels[pin.stops[-1]]}",
        not pin.allows_more_stops and f"{len(pin.stops)} stops",
        pin.frequency and f"{pin.frequency:g} an hour",
        pin.train_type,
    )
    return f"pinned route {index + 1} ({', '.join(fact for fact in facts if fact)})"


def _fits(pin: RouteRecord, route: RouteRecord) -> bool:
    return bool(
        (pin["first"], pin["last"]) == (route["first"], route["last"])
        and pin["train"] in (ANY_TRAIN, route["train"])
        and pin["frequency"] in (ANY_FREQUENCY, route["frequency"])
        and ((pin["stops"] == OPEN_STOP) | (pin["stops"] == route["stops"])).all()
    )
