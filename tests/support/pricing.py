"""Given trips, as the solver prices them."""

from tests.support.graphs import direction_of
from turnback_solver import Direction, Event, Timetable, TimetableStatus, Trip
from turnback_solver.arrays.demand import build_demand
from turnback_solver.timetable_model.hour.assemble import repriced


def price_trips(problem, scheme, trips):
    timetable = Timetable(
        status=TimetableStatus.FOUND, scheme=scheme, rules=problem.timetable_rules, trips=trips
    )
    return repriced(problem, build_demand(problem), timetable)


def reference_trips(problem, scheme, known):
    """A yardstick's trips. Some give only their events."""
    trips = []
    for trip in known["trips"]:
        events = tuple(Event(**event) for event in trip["events"])
        direction = direction_of(problem.line, events[0].station, events[1].station)
        stops = tuple(event.station for event in events if event.stops)
        routes = [route.stops for route in scheme.routes]
        index = trip.get(
            "route_index", routes.index(stops if direction is Direction.OUTBOUND else stops[::-1])
        )
        trips.append(Trip(route_index=index, direction=direction, events=events))
    return tuple(trips)
