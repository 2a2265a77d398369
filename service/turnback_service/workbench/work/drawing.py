"""A timetable as the plain lists that the time-distance diagram draws."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, count
from typing import Any

import numpy as np

from turnback.v1.evaluation_pb2 import DIRECTION_OUTBOUND
from turnback.v1.timetable_pb2 import Trip
from turnback_service.report.day.times import HOUR
from turnback_service.report.loads import capacity_of, every_trip, has_loads
from turnback_service.report.page import canvas
from turnback_service.report.page.train_lines import CLASS_TOPS, LOAD_CLASSES
from turnback_service.report.routes import ShownRoute, path_name, routes_of, through_routes
from turnback_service.report.subject import Subject
from turnback_solver import Schedule
from turnback_solver.service_api import PUNCTUAL_SECONDS

# A trip's first and last station, and when it leaves the first.
Key = tuple[str, str, float]
# Pricing may lengthen a published stop, and so move a departure a little.
_SAME_TRIP_SECONDS = 120
_LATENESS_TOPS = 15, 30, 60, PUNCTUAL_SECONDS


def drawing_of(subject: Subject, schedule: Schedule, planned: Subject) -> dict[str, Any]:
    """A trip has the id that it has in the schedule, or none if pricing added it."""
    trips = every_trip(subject.service)
    given = [
        (each.stops[0].station, each.stops[-1].station, each.stops[0].departure_seconds)
        for each in schedule.trips
    ]
    found = matched(keys_of(subject), given, subject.is_day)
    own, others = [*_numbered_as(planned, subject)], [*through_routes(subject)]
    loaded, drawn = has_loads(subject.service), []
    for (trip, through), match in zip(trips, found, strict=True):
        runs_empty = trip.empty or not loaded
        drawn.append(
            {
                "id": None if match is None else schedule.trips[match].id,
                "route": None if trip.empty else trip.route_index + len(own) * through,
                "outbound": trip.direction == DIRECTION_OUTBOUND,
                "capacity": 0
                if runs_empty
                else capacity_of(subject.problem, subject.service, trip, through),
                **_events(subject, trip),
            }
        )
    return {
        "period": 0 if subject.is_day else HOUR,
        "names": subject.names,
        "paths": _paths(subject, [each.path for each in (*own, *others)]),
        "routes": [
            {
                "name": f"Route {each.caption}",
                "colour": canvas.colour_of(each),
                "dashed": each.through,
            }
            for each in (*own, *others)
        ],
        "load": _classes([name for name, _, _ in LOAD_CLASSES], CLASS_TOPS),
        "lateness": _classes(
            [*(f"Up to {top} s" for top in _LATENESS_TOPS), f"Over {_LATENESS_TOPS[-1]} s late"],
            _LATENESS_TOPS,
        ),
        # The stations at which a rule is broken.
        "faults": [
            subject.track.position[v.station_id] for v in subject.violations if v.station_id
        ],
        "trips": drawn,
    }


def _numbered_as(planned: Subject, subject: Subject) -> Iterator[ShownRoute]:
    """Pricing numbers routes anew, but an edit should not change the colours of the others."""
    numbers = {(*r.stops, r.train_type): r.number for r in routes_of(planned, planned.scheme)}
    unused = count(len(planned.scheme.routes) + 1)
    for route in routes_of(subject, subject.scheme):
        number = numbers.pop((*route.stops, route.train_type), None)
        yield route if subject is planned else replace(route, number=number or next(unused))


def _events(subject: Subject, trip: Trip) -> dict[str, list[int]]:
    position = subject.track.position
    stations, times, stops, loads = [], [], [], []
    for event in trip.events:
        stations.append(position[event.station])
        times += [round(event.arrival_seconds), round(event.departure_seconds)]
        stops.append(int(event.stops))
        loads.append(round(event.on_board))
    return {"stations": stations, "times": times, "stops": stops, "loads": loads}


def _paths(subject: Subject, routes: list[list[int]]) -> list[dict[str, Any]]:
    """Those of the routes first, then every other between two ends of the line."""
    track, sections = subject.track, subject.problem.line.sections
    ends = [each for each in track.order if track.is_terminus(each)]
    ways = [[a, *way] for a in ends for b in ends if (way := track.way_between(a, b))]
    paths = dict.fromkeys(map(tuple, (*subject.layout.paths_for(routes), *ways)))
    return [
        {
            "name": path_name(subject, list(path)),
            "stations": list(path),
            "km": [0, *accumulate(sections[at].length_km for at in track.sections_along(path))],
        }
        for path in paths
    ]


def _classes(names: list[str], tops: Sequence[float]) -> list[dict[str, Any]]:
    return [
        {"name": name, "top": top, "colour": colour, "width": width}
        for name, top, (_, colour, width) in zip(names, [*tops, None], LOAD_CLASSES, strict=True)
    ]


def keys_of(subject: Subject) -> list[Key]:
    return [
        (trip.events[0].station, trip.events[-1].station, trip.events[0].departure_seconds)
        for trip, _ in every_trip(subject.service)
    ]


def matched(wanted: Sequence[Key], among: Sequence[Key], is_day: bool) -> list[int | None]:
    """Pricing sorts trips and numbers them anew, so each is known by its ends and its time."""
    groups: dict[tuple[str, str], list[int]] = defaultdict(list)
    for index, (first, last, _) in enumerate(among):
        groups[first, last].append(index)
    times, found = np.array([each[2] for each in among], float), list[int | None]()
    for first, last, leaves in wanted:
        group = groups[first, last]
        apart = times[group] - leaves
        apart = abs(apart if is_day else (apart + HOUR / 2) % HOUR - HOUR / 2)
        is_there = len(group) and apart.min() <= _SAME_TRIP_SECONDS
        found.append(group.pop(int(apart.argmin())) if is_there else None)
    return found
