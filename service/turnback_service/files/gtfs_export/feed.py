"""The files of a feed, in a zip archive."""

import csv
import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from turnback_service.files.gtfs_export.route_names import route_names
from turnback_service.files.gtfs_export.runs import Run, with_blocks_apart
from turnback_service.files.gtfs_export.shapes import Shape, shape_of
from turnback_service.files.gtfs_export.stops import Stops, as_field
from turnback_service.files.gtfs_extension import TRAIN_TYPE_COLUMN
from turnback_solver import Direction, FeedDetails, Problem, Route

DEFAULT_TIMEZONE, DEFAULT_AGENCY_URL = "Etc/UTC", "https://example.com"
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_METRO = _ADDED = 1
_UNDETERMINED = "und"
_NOT_IN_SERVICE = "Not in service"
_AGENCY_ID = _SERVICE_ID = "1"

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
    details, stops = problem.feed or FeedDetails(), Stops(problem)
    runs = with_blocks_apart(runs)
    has_empties, trips = any(run.trip.empty for run in runs), {r.path_id: r.trip for r in runs}
    shapes = {path_id: shape_of(problem, trip) for path_id, trip in trips.items()}
    stop_times = _table(
        row for run in runs for row in _stop_times(run, shapes[run.path_id], stops, has_empties)
    )
    used = {
        stops.id_of(call.station, inbound=run.trip.direction is Direction.INBOUND)
        for run in runs
        for call in run.calls
    }
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as files:
        for name, text in (
            ("agency", _table([_agency(settings, details)])),
            ("calendar", _table([_calendar(settings)])),
            ("calendar_dates", _table([_first_day(settings)])),
            ("feed_info", _table([_feed_info(settings, details, stop_times)])),
            ("stops", _table(stops.rows(used))),
            ("routes", _table(_routes(problem, routes, details))),
            ("trips", _table(_trips(problem, runs))),
            ("stop_times", stop_times),
            ("shapes", _table(_shapes(shapes))),
        ):
            # With no date, so that the same timetable gives the same bytes.
            entry = zipfile.ZipInfo(f"{name}.txt")
            entry.external_attr = 0o644 << 16
            files.writestr(entry, text, zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def _agency(settings: FeedSettings, details: FeedDetails) -> Row:
    return {
        "agency_id": as_field(details.agency_id) or _AGENCY_ID,
        "agency_name": settings.agency,
        "agency_url": settings.agency_url,
        "agency_timezone": settings.timezone,
        **({"agency_lang": details.language} if details.language else {}),
    }


def _calendar(settings: FeedSettings) -> Row:
    return {
        "service_id": _SERVICE_ID,
        **{day: int(day in settings.weekdays) for day in WEEKDAYS},
        "start_date": _date(settings.first_date),
        "end_date": _date(settings.last_date),
    }


def _first_day(settings: FeedSettings) -> Row:
    """It adds nothing to the calendar, but some readers need the table."""
    days = (settings.first_date + timedelta(count) for count in range(len(WEEKDAYS)))
    first = next(day for day in days if WEEKDAYS[day.weekday()] in settings.weekdays)
    return {"service_id": _SERVICE_ID, "date": _date(first), "exception_type": _ADDED}


def _feed_info(settings: FeedSettings, details: FeedDetails, stop_times: str) -> Row:
    return {
        "feed_publisher_name": settings.agency,
        "feed_publisher_url": settings.agency_url,
        "feed_lang": details.language or _UNDETERMINED,
        "feed_start_date": _date(settings.first_date),
        "feed_end_date": _date(settings.last_date),
        "feed_version": f"{_date(settings.first_date)}-{zlib.crc32(stop_times.encode()):08x}",
        "feed_contact_url": settings.agency_url,
    }


def _date(day: date) -> str:
    return day.isoformat().replace("-", "")


def _routes(problem: Problem, routes: Sequence[Route], details: FeedDetails) -> Iterator[Row]:
    for number, name in enumerate(route_names(problem, routes), 1):
        yield {
            "route_id": number,
            "agency_id": as_field(details.agency_id) or _AGENCY_ID,
            "route_short_name": number,
            "route_long_name": name,
            "route_type": _METRO if details.route_type is None else details.route_type,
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


def _stop_times(run: Run, shape: Shape, stops: Stops, has_empties: bool) -> Iterator[Row]:
    # 1 is that nobody may board, or alight.
    access = dict.fromkeys(
        ["pickup_type", "drop_off_type"] * has_empties, int(bool(run.trip.empty))
    )
    events, inbound = run.trip.events, run.trip.direction is Direction.INBOUND
    posts = (km for km, e in zip(shape.posts, events, strict=True) if e.stops or run.trip.empty)
    for sequence, (call, post) in enumerate(zip(run.calls, posts, strict=True), 1):
        yield {
            "trip_id": run.id,
            "arrival_time": _clock_time(call.arrival),
            "departure_time": _clock_time(call.departure),
            "stop_id": stops.id_of(call.station, inbound=inbound),
            "stop_sequence": sequence,
            "shape_dist_traveled": f"{post:.3f}",
            **access,
        }


def _clock_time(seconds: int) -> str:
    minutes, second = divmod(seconds, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{second:02}"


def _shapes(shapes: dict[str, Shape]) -> Iterator[Row]:
    for path_id, shape in shapes.items():
        for sequence, (point, km) in enumerate(shape.points, 1):
            yield {
                "shape_id": path_id,
                "shape_pt_lat": f"{point.latitude:.6f}",
                "shape_pt_lon": f"{point.longitude:.6f}",
                "shape_pt_sequence": sequence,
                "shape_dist_traveled": f"{km:.3f}",
            }


def _table(rows: Iterable[Row]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    for index, row in enumerate(rows):
        if not index:
            writer.writerow(row)
        writer.writerow(map(as_field, row.values()))
    return text.getvalue()
