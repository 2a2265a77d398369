"""The tables of other lines' trains."""

from collections.abc import Iterator

from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.evaluation_pb2 import DIRECTION_OUTBOUND
from turnback.v1.timetable_pb2 import Timetable
from turnback_service.report.day.times import second
from turnback_service.report.loads import peak_load
from turnback_service.report.routes import through_routes
from turnback_service.report.sheet import Row, Sheet, share, sheet, tenths, whole
from turnback_service.report.subject import Subject
from turnback_service.report.text import figure, past_the_hour, route_label

THROUGH_SHEET_NAMES = ("through-routes", "through-trips")


def through_sheets(subject: Subject) -> Iterator[Sheet]:
    if subject.result.evaluation.through_routes:
        headings = ["Through route", "Name", "From", "To", "Trains/h", "Stops", "Boardings/h"]
        yield sheet("through-routes", [*headings, "Peak load"], _routes(subject))
    timetable = subject.service
    if timetable.through_trips:
        leaves = "Leaves" if subject.day else "Leaves, min:s"
        headings = ["Through route", "Direction", "From", leaves, "To", "Minutes", "Most on board"]
        yield sheet("through-trips", [*headings, "Fullest"], _trips(subject, timetable))


def _routes(subject: Subject) -> Iterator[Row]:
    carried = subject.result.evaluation.through_routes
    for route, figures in zip(through_routes(subject), carried, strict=True):
        yield [
            route.label,
            route.kind,
            *(subject.names[route.stops[end]] for end in (0, -1)),
            whole(route.frequency),
            whole(len(route.stops)),
            whole(figure(figures, "boardings_per_hour")),
            share(figure(figures, "peak_utilisation")),
        ]


def _trips(subject: Subject, timetable: Timetable | DayAlternative) -> Iterator[Row]:
    clock = second if subject.day else past_the_hour
    for trip in timetable.through_trips:
        first, last = trip.events[0], trip.events[-1]
        load = peak_load(subject.problem, timetable, trip, through=True)
        yield [
            route_label(trip.route_index, through=True),
            "outbound" if trip.direction == DIRECTION_OUTBOUND else "inbound",
            subject.name(first.station),
            clock(first.departure_seconds),
            subject.name(last.station),
            tenths((last.arrival_seconds - first.departure_seconds) / 60),
            whole(load.passengers if load else None),
            share(load.load_factor if load else None),
        ]
