"""What keeps a problem and a timetable, which may have been edited, from making a feed."""

from collections.abc import Iterator

from turnback_solver import Fault, Problem, Timetable, Trip
from turnback_solver.faults import number_faults, quoted, under
from turnback_solver.scheme import scheme_faults

_MOST_NAMED = 5


def coordinate_faults(problem: Problem) -> Iterator[Fault]:
    lacking = [quoted(each.label) for each in problem.line.stations if each.latitude is None]
    if lacking:
        hidden = len(lacking) - _MOST_NAMED
        names = ", ".join(lacking[:_MOST_NAMED]) + f" and {hidden} more" * (hidden > 0)
        cure = "add them to the stations, or import a table that has those columns"
        yield Fault("line.stations", f"GTFS needs a latitude and longitude for {names}; {cure}")


def timetable_faults(timetable: Timetable, problem: Problem) -> Iterator[Fault]:
    if not timetable.trips:
        yield Fault("", "holds no trips, since no timetable was found")
        return
    yield from under("scheme", scheme_faults(timetable.scheme, problem))
    for index, trip in enumerate(timetable.trips):
        yield from under(f"trips[{index}]", _trip_faults(trip, timetable, problem))
    worked = sorted(leg.trip_index for duty in timetable.duties for leg in duty.legs)
    if worked != list(range(len(timetable.trips))):
        yield Fault("duties", "must have each trip in exactly one leg")
    for index, duty in enumerate(timetable.duties):
        yield from number_faults(f"duties[{index}].trains", duty.trains, least=1)


def _trip_faults(trip: Trip, timetable: Timetable, problem: Problem) -> Iterator[Fault]:
    known = {station.id for station in problem.line.stations}
    yield from number_faults("route_index", trip.route_index, most=len(timetable.scheme.routes) - 1)
    if len(trip.events) < 2 or not (trip.events[0].stops and trip.events[-1].stops):
        yield Fault("events", "must begin and end with a stop")
    latest = 0.0
    for index, event in enumerate(trip.events):
        if event.station not in known:
            yield Fault(f"events[{index}].station", f"{quoted(event.station)} is not on the line")
        for name in ("arrival_seconds", "departure_seconds"):
            yield from number_faults(f"events[{index}].{name}", getattr(event, name), least=latest)
            latest = getattr(event, name)
