"""The tables of a day's trips: for the railway's staff, and for each station's passengers."""

from collections import defaultdict
from collections.abc import Iterator

from turnback.v1.day_plan_pb2 import DayAlternative
from turnback.v1.evaluation_pb2 import DIRECTION_OUTBOUND
from turnback.v1.timetable_pb2 import Trip
from turnback_service.report.day.profile import DIRECTIONS
from turnback_service.report.day.times import HOUR, arrives, leaves, minute, second
from turnback_service.report.loads import peak_load
from turnback_service.report.sheet import Cell, Row, Sheet, share, sheet, tenths, whole
from turnback_service.report.sheets.timetable import event_sheet, trip_identity
from turnback_service.report.subject import Subject


def day_timetable_sheets(subject: Subject) -> Iterator[Sheet]:
    if day := subject.day:
        yield _trips(subject, day)
        for direction in DIRECTIONS:
            yield _working_timetable(subject, day, direction)
        yield _departures(subject, day)
        yield event_sheet(subject, day, loads=True)


def _kind(trip: Trip) -> str:
    return "empty" if trip.empty else "extra" if trip.extra else "regular"


def _trips(subject: Subject, day: DayAlternative) -> Sheet:
    def row(index: int, trip: Trip) -> Row:
        fullest: Row = (None, None, None)
        if not trip.empty and (load := peak_load(subject.problem, day, trip)):
            fullest = whole(load.passengers), share(load.load_factor), subject.name(load.station)
        return [
            *trip_identity(index, trip),
            _kind(trip),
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


def _working_timetable(subject: Subject, day: DayAlternative, direction: int) -> Sheet:
    """A trip's departure from each station, and its arrival at the last. A pass is in brackets."""
    step = 1 if direction == DIRECTION_OUTBOUND else -1
    stations = subject.layout.order[::step]
    # A circuit's arrival has a column of its own.
    has_circuits = any(trip.events[0].station == trip.events[-1].station for trip in day.trips)
    following: dict[int, int] = {}
    latest: dict[int, int] = {}
    for index, trip in sorted(enumerate(day.trips), key=lambda each: leaves(each[1])):
        if trip.block in latest:
            following[latest[trip.block]] = index + 1
        latest[trip.block] = index

    def row(index: int, trip: Trip) -> Row:
        times: list[Cell] = [None] * len(subject.names)
        for event in trip.events[1:-1]:
            time = second(event.departure_seconds)
            times[subject.track.position[event.station]] = time if event.stops else f"({time})"
        first, last = (subject.track.position[trip.events[end].station] for end in (0, -1))
        times[last], times[first] = second(arrives(trip)), second(leaves(trip))
        back = [second(arrives(trip)) if first == last else None] * has_circuits
        numbers = map(whole, (index + 1, trip.route_index + 1, trip.block))
        return [
            *numbers,
            _kind(trip),
            *(times[at] for at in stations),
            *back,
            whole(following.get(index)),
        ]

    return sheet(
        f"working-timetable-{'outbound' if step > 0 else 'inbound'}",
        [
            "Trip",
            "Route",
            "Block",
            "Kind",
            *(subject.names[at] for at in stations),
            *["Circuit ends"] * has_circuits,
            "Next trip",
        ],
        (row(index, trip) for index, trip in enumerate(day.trips) if trip.direction == direction),
    )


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
