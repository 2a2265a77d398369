"""The trains of a time-distance diagram, as SVG paths whose unit across is the second."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from turnback.v1.evaluation_pb2 import DIRECTION_OUTBOUND
from turnback.v1.timetable_pb2 import Trip
from turnback_service.report.day.times import HOUR
from turnback_service.report.loads import every_trip, load_factors
from turnback_service.report.page import canvas
from turnback_service.report.subject import Subject

# The top of each class of load but the last. A train that is just full is not over its capacity.
CLASS_TOPS = (0.25, 0.5, 0.75, 1 + 1e-6)
# Fuller is also wider, so that it shows whatever the colours stand for.
LOAD_CLASSES = (
    ("Up to 25% full", "#6fa8d6", 0.9),
    ("25% to 50%", "#1f6fb2", 1.2),
    ("50% to 75%", "#0b2f4f", 1.5),
    ("75% to 100%", "#e08600", 1.9),
    ("Over 100%", "#b3122f", 2.5),
)
# Each mark's name, and how the legend draws it.
MARKS: dict[str, dict[str, Any]] = {
    "Joins or leaves this path": {"marker": "D", "ms": 3.5, "mfc": "white"},
    "Overtake": {"marker": "o", "ms": 7, "mfc": "none"},
    "A band begins": {"marker": "o", "ms": 5, "mfc": canvas.INK},
}
_MARK_SHAPES = (
    "m-2.6 0 2.6-2.6 2.6 2.6-2.6 2.6z",
    "m-3.5 0a3.5 3.5 0 1 0 0-.1z",
    "m-2.5 0a2.5 2.5 0 1 0 0-.1z",
)
_JOINS, _OVERTAKE, _BAND = MARKS


class TrainLines:
    def __init__(
        self, subject: Subject, path: list[int], rows: list[int], per_point: float
    ) -> None:
        """The path is in the order of travel, with the row of each station."""
        self._subject, self._per_point = subject, per_point
        ids = [subject.problem.line.stations[station].id for station in path]
        self._row = dict(zip(ids, rows, strict=True))
        # By a section's two stations. A ring has one station at both its ends.
        self._rows = dict(zip(pairwise(ids), pairwise(rows), strict=True))
        self._lines: dict[str, list[str]] = defaultdict(list)
        self.marks: dict[str, list[tuple[float, int]]] = {}

    def draw(self, direction: int) -> None:
        subject, service = self._subject, self._subject.service
        for trip, through in every_trip(service):
            if trip.direction == direction:
                self._trip(trip, through)
        timetable = subject.result.timetable
        for trips, overtakes in (
            (timetable.trips, timetable.overtakes),
            (timetable.through_trips, timetable.through_overtakes),
        ):
            for each in overtakes:
                if (trip := trips[each.overtaking_trip_index]).direction == direction:
                    event = next(e for e in trip.events if e.station == each.station)
                    self._mark(
                        _OVERTAKE,
                        (event.arrival_seconds + event.departure_seconds) / 2,
                        each.station,
                    )
        for band in subject.day.bands if subject.day else ():
            entry = subject.problem.line.stations[
                subject.busiest_section[direction != DIRECTION_OUTBOUND]
            ].id
            self._mark(_BAND, band.start_seconds, entry)

    def elements(self) -> Iterator[str]:
        for style, lines in self._lines.items():
            yield f'<path {style} d="{"".join(lines)}"/>'
        for name, shape in zip(MARKS, _MARK_SHAPES, strict=True):
            if places := self.marks.get(name):
                marks = (
                    f"M{x / self._per_point:.1f} {y / self._per_point:.1f}{shape}"
                    for x, y in places
                )
                style = f'stroke="{canvas.INK}" stroke-width="0.8" fill="{MARKS[name]["mfc"]}"'
                scale = f'transform="scale({self._per_point:.4f})"'
                yield f'<path {style} {scale} d="{"".join(marks)}"/>'

    def _trip(self, trip: Trip, through: bool) -> None:
        events = trip.events
        factors = load_factors(self._subject.problem, self._subject.service, trip, through=through)
        rows = [self._rows.get((a.station, b.station)) for a, b in pairwise(events)]
        for (before, after), event in zip(pairwise(rows), events[1:], strict=False):
            if bool(before) != bool(after):
                self._mark(_JOINS, event.arrival_seconds, event.station)
        # Each stretch of one style is a line.
        lines: list[tuple[str, list[tuple[int, int]]]] = []
        for (here, there), row, factor in zip(pairwise(events), rows, factors, strict=False):
            if row:
                style = self._style(trip, through, bisect_left(CLASS_TOPS, factor or 0))
                start = round(here.arrival_seconds), row[0]
                if not lines or (lines[-1][0], lines[-1][1][-1]) != (style, start):
                    lines.append((style, [start]))
                lines[-1][1].append((round(here.departure_seconds), row[0]))
                lines[-1][1].append((round(there.arrival_seconds), row[1]))
        for style, points in lines:
            self._line(style, points)

    def _style(self, trip: Trip, through: bool, load_class: int) -> str:
        width = f'stroke-width="{LOAD_CLASSES[load_class][2] * self._per_point:.1f}"'
        if not (through or trip.empty):
            colour = canvas.route_colour(trip.route_index + 1)
            return f'class="load-{load_class}" stroke="{colour}" {width}'
        colour, dash = (canvas.GREY, 3) if through else (canvas.INK, 1)
        dashes = f"{dash * self._per_point:.0f} {1.5 * self._per_point:.0f}"
        return f'stroke="{colour}" {width} stroke-dasharray="{dashes}"'

    def _line(self, style: str, points: list[tuple[int, int]]) -> None:
        """An hour also shows the trips of earlier hours that are still under way."""
        steps = " ".join(f"{x - x0} {y - y0}" for (x0, y0), (x, y) in pairwise(points))
        hours = (
            range(1)
            if self._subject.is_day
            else range(points[0][0] // HOUR, points[-1][0] // HOUR + 1)
        )
        self._lines[style] += (
            f"M{points[0][0] - HOUR * each} {points[0][1]}l{steps}" for each in hours
        )

    def _mark(self, name: str, seconds: float, station: str) -> None:
        if station in self._row:
            self.marks.setdefault(name, []).append(
                (seconds if self._subject.is_day else seconds % HOUR, self._row[station])
            )
