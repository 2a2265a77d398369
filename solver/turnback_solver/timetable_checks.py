"""What makes a stored timetable malformed for a problem. It does not look for conflicts."""

from collections.abc import Iterator

from turnback_solver.faults import Fault, number_faults, quoted, under
from turnback_solver.problem import Problem
from turnback_solver.scheme import scheme_faults
from turnback_solver.timetable import Timetable, Trip


def timetable_faults(timetable: Timetable, problem: Problem) -> Iterator[Fault]:
    if timetable.rules != problem.timetable_rules:
        yield Fault("rules", "are not the problem's timetable_rules")
    yield from under("scheme", scheme_faults(timetable.scheme, problem))
    for index, trip in enumerate(timetable.trips):
        yield from under(f"trips[{index}]", _trip_faults(trip, timetable, problem))
    worked = sorted(leg.trip_index for duty in timetable.duties for leg in duty.legs)
    if worked != list(range(len(timetable.trips))):
        yield Fault("duties", "must have each trip in exactly one leg")
    for index, duty in enumerate(timetable.duties):
        yield from number_faults(f"duties[{index}].trains", duty.trains, least=1)
    for index, overtake in enumerate(timetable.overtakes):
        for name in ("overtaking_trip_index", "waiting_trip_index"):
            position, trips = getattr(overtake, name), timetable.trips
            events = trips[position].events if position in range(len(trips)) else ()
            if overtake.station not in (event.station for event in events):
                yield Fault(f"overtakes[{index}].{name}", "is no trip through that station")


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
