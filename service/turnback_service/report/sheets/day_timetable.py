"""The tables of a day's trips: for the railway's staff, and for each station's passengers."""

from collections import defaultdict
from collections.abc import Iterator

from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.evaluation_pb2 import DIRECTION_OUTBOUND
from turnback.v1.timetable_pb2 import Trip
from turnback_service.report.day.times import HOUR, arrives, leaves, minute, second
from turnback_service.report.loads import peak_load
from turnback_service.report.sheet import Row, Sheet, share, sheet, tenths, whole
from turnback_service.report.sheets.timetable import event_sheet, trip_identity
from turnback_service.report.sheets.working_timetable import trip_kind, working_timetables
from turnback_service.report.subject import Subject


def day_timetable_sheets(subject: Subject) -> Iterator[Sheet]:
    if day := subject.day:
        yield _trips(subject, day)
        yield from working_timetables(subject)
        yield _departures(subject, day)
        yield event_sheet(subject, day, loads=True)


def _trips(subject: Subject, day: DayAlternative) -> Sheet:
    def row(index: int, trip: Trip) -> Row:
        fullest: Row = (None, None, None)
        if not trip.empty and (load := peak_load(subject.problem, day, trip)):
            fullest = whole(load.passengers), share(load.load_factor), subject.name(load.station)
        return [
            *trip_identity(index, trip),
            trip_kind(trip),
            whole(trip.block),
            subject.name(trip.events[0].station),
            second(leaves(trip)),
            subject.name(trip.events[-1].station),
            second(arrives(trip)),
            tenths((arrives(trip) - leaves(trip)) / 60),
            *fullest,
        ]

    headings = ["Trip", "Route", "Direction", "Kind", "Block", "From", "Leaves", "To", "Arrives"]
    headings += ["Minutes", "Most on board", "Fullest", "Fullest from"]
    return sheet("trips", headings, (row(*each) for each in enumerate(day.trips)))


def _departures(subject: Subject, day: DayAlternative) -> Sheet:
    """As on a platform's poster: for each route and hour, the minutes at which its trains leave."""
    minutes = defaultdict(list)
    for trip in day.trips:
        towards = subject.track.position[trip.events[-1].station]
        for event in trip.events[:-1]:
            if event.stops:
                hour, rest = divmod(int(event.departure_seconds), HOUR)
                station = subject.track.position[event.station]
                minutes[
                    station, trip.direction != DIRECTION_OUTBOUND, hour, trip.route_index, towards
                ].append(rest // 60)
    rows: Iterator[Row] = (
        [
            subject.names[station],
            "inbound" if inbound else "outbound",
            minute(hour * HOUR),
            whole(route + 1),
            subject.names[towards],
            " ".join(f"{each:02}" for each in sorted(own)),
        ]
        for (station, inbound, hour, route, towards), own in sorted(minutes.items())
    )
    return sheet("departures", ["Station", "Direction", "Hour", "Route", "To", "Minutes"], rows)
