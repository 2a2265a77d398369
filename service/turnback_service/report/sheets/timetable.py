"""The tables of a timetable."""

from collections.abc import Iterator

from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.evaluation_pb2 import DIRECTION_OUTBOUND
from turnback.v1.timetable_pb2 import Timetable, Trip
from turnback_service.report.loads import has_loads, load_factors, peak_load
from turnback_service.report.sheet import Row, Sheet, exact, share, sheet, tenths, whole
from turnback_service.report.sheets.working_timetable import working_timetables
from turnback_service.report.subject import Subject
from turnback_service.report.text import figure, past_the_hour


def timetable_sheets(subject: Subject) -> Iterator[Sheet]:
    if not (timetable := subject.result.timetable).trips:
        return
    loads = has_loads(timetable)
    headings = ["Trip", "Route", "Direction", "From", "Leaves, min:s", "To", "Minutes", "Duty"]
    headings += ["Most on board", "Fullest", "Fullest from"] * loads
    yield sheet("trips", headings, _trips(subject, timetable, loads))
    yield from working_timetables(subject)
    yield event_sheet(subject, timetable, loads)


def event_sheet(subject: Subject, timetable: Timetable | DayAlternative, loads: bool) -> Sheet:
    headings = ["Trip", "Route", "Direction", "Station", "Arrival, s", "Departure, s", "Call"]
    headings += ["On board, leaving", "Share of capacity"] * loads
    return sheet("events", headings, _events(subject, timetable, loads))


def _trips(subject: Subject, timetable: Timetable, loads: bool) -> Iterator[Row]:
    duties = {leg.trip_index: n for n, duty in enumerate(timetable.duties, 1) for leg in duty.legs}
    for index, trip in enumerate(timetable.trips):
        first, last = trip.events[0], trip.events[-1]
        load = peak_load(subject.problem, timetable, trip)
        fullest: Row = (None, None, None)
        if load:
            fullest = whole(load.passengers), share(load.load_factor), subject.name(load.station)
        yield [
            *trip_identity(index, trip),
            subject.name(first.station),
            past_the_hour(first.departure_seconds),
            subject.name(last.station),
            tenths((last.arrival_seconds - first.departure_seconds) / 60),
            whole(duties[index]),
            *[*fullest] * loads,
        ]


def _events(subject: Subject, timetable: Timetable | DayAlternative, loads: bool) -> Iterator[Row]:
    for index, trip in enumerate(timetable.trips):
        factors = load_factors(subject.problem, timetable, trip)
        for event, factor in zip(trip.events, factors, strict=True):
            times = exact(event.arrival_seconds), exact(event.departure_seconds)
            call = "stops" if event.stops else "passes"
            load = [whole(figure(event, "on_board")), share(factor)] * loads
            yield [*trip_identity(index, trip), subject.name(event.station), *times, call, *load]


def trip_identity(index: int, trip: Trip) -> Row:
    direction = "outbound" if trip.direction == DIRECTION_OUTBOUND else "inbound"
    return whole(index + 1), whole(trip.route_index + 1), direction
