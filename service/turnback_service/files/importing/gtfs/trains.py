"""The trains that a feed's trips stand for."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from itertools import groupby, pairwise
from typing import NamedTuple

from turnback_service.files.gtfs_extension import TRAIN_TYPE_COLUMN
from turnback_service.files.importing.gtfs.feed import Feed, Record
from turnback_solver.service_api import quoted

USED_AGAIN = "is used again for another trip, and each needs an id of its own"

_TIME = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d))?")
_NOT_AVAILABLE = "1"
_SHORTEST_HEADWAY_SECONDS = 15
_SHORTEST_HOP_SECONDS = 5
_FEWEST_STOPS = 2


class Call(NamedTuple):
    """Times run from the train's start. It has both or neither.

    `stop` becomes the station, once those are known.
    """

    stop: str
    platform: str
    arrival: float | None
    departure: float | None
    shape_distance: float | None
    boards: bool
    alights: bool

    @property
    def barred(self) -> bool:
        return not (self.boards or self.alights)


class Flaw(Enum):
    UNTIMED_END = auto()
    NO_DURATION = auto()


@dataclass(frozen=True, kw_only=True)
class Train:
    """`start` is in seconds into the day of service, and may be past 24:00."""

    trip: str
    route: str
    service: str
    block: str
    train_type: str
    shapes: tuple[str, ...]
    start: float
    calls: tuple[Call, ...]
    flaw: Flaw | None

    @property
    def stops(self) -> tuple[str, ...]:
        return tuple(call.stop for call in self.calls)

    @property
    def empty(self) -> bool:
        return all(call.barred for call in self.calls)


class UnusableTrip(NamedTuple):
    trip: Record
    place: str
    reason: str
    has_stops: bool = True

    def __str__(self) -> str:
        return f"{self.place}: trip {quoted(self.trip['trip_id'])} {self.reason}"


def read_repeats(feed: Feed, trips: Container[str]) -> dict[str, list[int]]:
    """When the trains start, for each trip that frequencies.txt repeats."""
    starts: dict[str, list[int]] = {}
    for row in feed.records("frequencies.txt", "trip_id", optional=True, among=trips):
        starts.setdefault(row["trip_id"], []).extend(_repeats(row))
    return starts


def read_trains(feed: Feed, trips: Mapping[str, Record]) -> tuple[list[Train], list[UnusableTrip]]:
    """One for each trip, however often it is repeated."""
    rows: dict[str, list[Record]] = defaultdict(list)
    for row in feed.records("stop_times.txt", "trip_id", "stop_id", "stop_sequence", among=trips):
        rows[row["trip_id"]].append(row)
    found = [
        _train(trips[id_], calls) for id_, calls in rows.items() if len(calls) >= _FEWEST_STOPS
    ]
    found += [
        UnusableTrip(
            trip, trip.place, "has fewer than two stops in stop_times.txt", has_stops=False
        )
        for id_, trip in trips.items()
        if len(rows.get(id_, ())) < _FEWEST_STOPS
    ]
    return (
        [each for each in found if isinstance(each, Train)],
        [each for each in found if isinstance(each, UnusableTrip)],
    )


def _train(trip: Record, rows: list[Record]) -> Train | UnusableTrip:
    rows.sort(key=lambda row: row.number("stop_sequence"))
    rows = [row for row, _ in groupby(rows)]
    if len(rows) > 1 and rows[0].number("stop_sequence") == rows[1].number("stop_sequence"):
        raise rows[1].fault("trip_id", f"{USED_AGAIN}: its stop_sequence begins twice")
    times = [_time(row, "departure_time", "arrival_time") for row in rows]
    arrivals = [_time(row, "arrival_time", "departure_time") for row in rows]
    # A departure from the last stop means nothing, and is sometimes 00:00:00.
    if times[-1] is not None and arrivals[-1] is not None:
        times[-1] = max(times[-1], arrivals[-1])
    timed = [(row, time) for row, time in zip(rows, times, strict=True) if time is not None]
    if not timed:
        return UnusableTrip(trip, rows[0].place, "has no times; give it a departure_time")
    for (_, before), (row, time) in pairwise(timed):
        if time < before:
            cure = "write times after midnight as 24:00:00 and later"
            return UnusableTrip(trip, row.place, f"goes back in time; {cure}")
    start, flaw = timed[0][1], None
    if times[0] is None or times[-1] is None:
        flaw = Flaw.UNTIMED_END
    elif times[-1] - start < _SHORTEST_HOP_SECONDS * (len(rows) - 1):
        flaw, times = Flaw.NO_DURATION, [start, *[None] * (len(rows) - 1)]
    return Train(
        trip=trip["trip_id"],
        route=trip["route_id"],
        service=trip["service_id"],
        block=trip["block_id"],
        train_type=trip[TRAIN_TYPE_COLUMN],
        shapes=(trip["shape_id"],),
        start=start,
        calls=tuple(_calls(rows, arrivals, times, start)),
        flaw=flaw,
    )


def _calls(
    rows: list[Record], arrivals: list[int | None], departures: list[int | None], start: int
) -> Iterator[Call]:
    left = 0
    for row, arrival, departure in zip(rows, arrivals, departures, strict=True):
        times: tuple[float | None, float | None] = None, None
        if arrival is not None and departure is not None:
            # An arrival out of order is a slip that the departures can do without.
            times = (
                (arrival if left <= arrival <= departure else departure) - start,
                departure - start,
            )
            left = departure
        distance = row.number("shape_dist_traveled") if row["shape_dist_traveled"] else None
        boards, alights = (row[way] != _NOT_AVAILABLE for way in ("pickup_type", "drop_off_type"))
        yield Call(row["stop_id"], row["stop_id"], *times, distance, boards, alights)


def _repeats(row: Record) -> range:
    first, end = _time(row, "start_time"), _time(row, "end_time")
    if first is None or end is None or end < first:
        raise row.fault("end_time", "must follow a start_time; past midnight, count on from 24:00")
    if (headway := round(row.number("headway_secs"))) < _SHORTEST_HEADWAY_SECONDS:
        raise row.fault("headway_secs", f"must be at least {_SHORTEST_HEADWAY_SECONDS} seconds")
    return range(first, end, headway)


def _time(row: Record, *fields: str) -> int | None:
    """From the first of these fields that is filled in."""
    for field in fields:
        if match := _TIME.fullmatch(row[field]):
            return int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0)
        if row[field]:
            raise row.fault(field, "must be a time, as HH:MM:SS")
    return None
