"""The files of a feed, in a zip archive."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate

from turnback_service.files.gtfs_export.route_names import route_names
from turnback_service.files.gtfs_export.runs import Run
from turnback_service.files.gtfs_extension import TRAIN_TYPE_COLUMN
from turnback_solver import Direction, Problem, Route
from turnback_solver.service_api import track_of

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_METRO = 1
_NOT_IN_SERVICE = "Not in service"
_AGENCY_ID = _SERVICE_ID = "1"
# GTFS allows no tab or line break in a field.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f]")

Row = dict[str, object]


@dataclass(frozen=True, kw_only=True)
class FeedSettings:
    """Who runs the timetable, and when."""

    first_date: date
    last_date: date
    weekdays: frozenset[str]
    agency: str
    agency_url: str
    timezone: str


def gtfs_feed(
    problem: Problem, routes: Sequence[Route], runs: Sequence[Run], settings: FeedSettings
) -> bytes:
    """Every station needs coordinates."""
    has_empties, shapes = any(run.trip.empty for run in runs), {run.path_id: run for run in runs}
    km = {path_id: _kilometres(problem, run) for path_id, run in shapes.items()}
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        for name, rows in (
            ("agency", [_agency(settings)]),
            ("calendar", [_calendar(settings)]),
            ("stops", _stops(problem)),
            ("routes", _routes(problem, routes)),
            ("trips", _trips(problem, runs)),
            (
                "stop_times",
                (row for run in runs for row in _stop_times(run, km[run.path_id], has_empties)),
            ),
            ("shapes", _shapes(problem, shapes, km)),
        ):
            # With no date, so that the same timetable gives the same bytes.
            entry = zipfile.ZipInfo(f"{name}.txt")
            entry.external_attr = 0o644 << 16
            files.writestr(entry, _table(rows), zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def _agency(settings: FeedSettings) -> Row:
    return {
        "agency_id": _AGENCY_ID,
        "agency_name": settings.agency,
        "agency_url": settings.agency_url,
        "agency_timezone": settings.timezone,
    }


def _calendar(settings: FeedSettings) -> Row:
    return {
        "service_id": _SERVICE_ID,
        **{day: int(day in settings.weekdays) for day in WEEKDAYS},
        "start_date": f"{settings.first_date:%Y%m%d}",
        "end_date": f"{settings.last_date:%Y%m%d}",
    }


def _stops(problem: Problem) -> Iterator[Row]:
    for station in problem.line.stations:
        yield {
            "stop_id": station.id,
            "stop_name": station.label,
            "stop_lat": f"{station.latitude:.6f}",
            "stop_lon": f"{station.longitude:.6f}",
        }


def _routes(problem: Problem, routes: Sequence[Route]) -> Iterator[Row]:
    for number, name in enumerate(route_names(problem, routes), 1):
        yield {
            "route_id": number,
            "agency_id": _AGENCY_ID,
            "route_short_name": number,
            "route_long_name": name,
            "route_type": _METRO,
        }


def _trips(problem: Problem, runs: Sequence[Run]) -> Iterator[Row]:
    labels = {station.id: station.label for station in problem.line.stations}
    for run in runs:
        yield {
            "route_id": run.trip.route_index + 1,
            "service_id": _SERVICE_ID,
            "trip_id": run.id,
            "trip_headsign": _NOT_IN_SERVICE if run.trip.empty else labels[run.calls[-1].station],
            "direction_id": int(run.trip.direction is Direction.INBOUND),
            "block_id": run.block_id,
            "shape_id": run.path_id,
            **({TRAIN_TYPE_COLUMN: run.train_type} if len(problem.train_types) > 1 else {}),
        }


def _stop_times(run: Run, km: list[str], has_empties: bool) -> Iterator[Row]:
    # 1 is that nobody may board, or alight.
    access = dict.fromkeys(
        ["pickup_type", "drop_off_type"] * has_empties, int(bool(run.trip.empty))
    )
    posts = (post for post, e in zip(km, run.trip.events, strict=True) if e.stops or run.trip.empty)
    for sequence, (call, post) in enumerate(zip(run.calls, posts, strict=True), 1):
        yield {
            "trip_id": run.id,
            "arrival_time": _clock_time(call.arrival),
            "departure_time": _clock_time(call.departure),
            "stop_id": call.station,
            "stop_sequence": sequence,
            "shape_dist_traveled": post,
            **access,
        }


def _clock_time(seconds: int) -> str:
    minutes, second = divmod(seconds, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def _shapes(problem: Problem, runs: dict[str, Run], km: dict[str, list[str]]) -> Iterator[Row]:
    """Straight from station to station, but with the track's true kilometres."""
    stations = {station.id: station for station in problem.line.stations}
    for path_id, run in runs.items():
        for sequence, event in enumerate(run.trip.events, 1):
            yield {
                "shape_id": path_id,
                "shape_pt_lat": f"{stations[event.station].latitude:.6f}",
                "shape_pt_lon": f"{stations[event.station].longitude:.6f}",
                "shape_pt_sequence": sequence,
                "shape_dist_traveled": km[path_id][sequence - 1],
            }


def _kilometres(problem: Problem, run: Run) -> list[str]:
    """To each station that it stops at or passes."""
    track = track_of(problem.line)
    sections = track.sections_along(track.position[event.station] for event in run.trip.events)
    lengths = (problem.line.sections[each].length_km for each in sections)
    return [f"{km:.3f}" for km in accumulate(lengths, initial=0.0)]


def _table(rows: Iterable[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    for index, row in enumerate(rows):
        if not index:
            writer.writerow(row)
        writer.writerow(_CONTROLS.sub(" ", str(value)) for value in row.values())
    return text.getvalue()
