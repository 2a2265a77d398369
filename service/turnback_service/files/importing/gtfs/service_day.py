"""The trains of the chosen day."""

from collections import Counter
from collections.abc import Collection, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import groupby

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.gtfs.calendar import Calendar
from turnback_service.files.importing.gtfs.doubles import without_doubles
from turnback_service.files.importing.gtfs.feed import Feed, Record
from turnback_service.files.importing.gtfs.platforms import stations_by_stop
from turnback_service.files.importing.gtfs.routes import RAIL_TYPES
from turnback_service.files.importing.gtfs.trains import (
    USED_AGAIN,
    Call,
    Flaw,
    Train,
    UnusableTrip,
    read_repeats,
    read_trains,
)
from turnback_service.files.importing.raw_line import RawStation
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.wording import named
from turnback_solver.service_api import quoted

_DAY = 24 * 3600
_FLAWS = {
    Flaw.UNTIMED_END: "Trips with no time at their first or last stop are timed as others are",
    Flaw.NO_DURATION: "Trips that take no time are left out of the run times",
}


@dataclass(frozen=True)
class ServiceDay:
    """Trains call at stations here, not platforms. Only those in `empty` carry nobody.

    `overlapping` holds those of the days before and after, by this day's clock: last night's
    24:30 is this morning's 00:30.
    """

    day: date
    stations: Mapping[str, RawStation]
    trains: Sequence[Train]
    overlapping: Sequence[Train]
    empty: Sequence[Train]


class Trips:
    """Those of some routes, on every day."""

    def __init__(self, feed: Feed, routes: Container[str], reading: Reading) -> None:
        self._feed = feed
        rows = feed.records("trips.txt", "route_id", "service_id", "trip_id", among=routes)
        self._rows: dict[str, Record] = {}
        for row in rows:
            if self._rows.setdefault(row["trip_id"], row) != row:
                raise row.fault("trip_id", USED_AGAIN)
        buses = [id_ for id_, row in self._rows.items() if _is_replacement(row)]
        if 0 < len(buses) < len(self._rows):
            self._rows = {id_: row for id_, row in self._rows.items() if not _is_replacement(row)}
            reading.assume(
                "Trips whose trip_route_type is not rail, such as replacement buses, are left out, "
                f"{len(buses):,} in all: {named(buses)}."
            )
        self._repeats = read_repeats(feed, self._rows)
        self._calendar = Calendar(feed, {row["service_id"] for row in self._rows.values()})

    def chosen_day(self, day: date | None, reading: Reading) -> date:
        if not self._rows:
            raise UnusableInputError(f"{self._feed.path}: trips.txt has no trips of these routes")
        trains: Counter[str] = Counter()
        for id_, row in self._rows.items():
            trains[row["service_id"]] += len(self._repeats.get(id_, [id_]))
        typical = self._calendar.typical_day(trains)
        if typical is None or self._calendar.span is None:
            raise UnusableInputError(
                f"{self._feed.path}: neither calendar.txt nor calendar_dates.txt gives these "
                "routes a day"
            )
        known = self._calendar.services
        if dateless := [id_ for id_, row in self._rows.items() if row["service_id"] not in known]:
            reading.assume(
                f"Trips whose service_id is in no calendar are left out, {len(dateless):,} in all: "
                f"{named(dateless)}."
            )
        if day is None:
            reading.assume(f"The day is a typical one: {typical:%A} {typical} (see --date).")
        elif not self._calendar.services_on(day):
            first, last = self._calendar.span
            raise UnusableInputError(
                f"--date: nothing runs on {day}; the feed covers {first} to {last}, "
                f"so try {typical}"
            )
        return day or typical

    def on(self, day: date, reading: Reading) -> ServiceDay:
        services = {
            shift: self._calendar.services_on(day + timedelta(shift))
            for shift in (-1, 0, 1)
            if date.min.toordinal() <= day.toordinal() + shift <= date.max.toordinal()
        }
        wanted = frozenset().union(*services.values())
        rows = {id_: row for id_, row in self._rows.items() if row["service_id"] in wanted}
        trains, unusable = read_trains(self._feed, rows)
        _report_faults(
            [train for train in trains if train.service in services[0]],
            [each for each in unusable if each.trip["service_id"] in services[0]],
            reading,
        )
        patterns = (tuple(c.stop for c in _halts(train)) for train in trains if not train.empty)
        by_stop = stations_by_stop(self._feed, dict.fromkeys(patterns), reading)
        served = {call.stop for train in trains for call in train.calls if not call.barred}
        stations = {each.id: each for stop, each in by_stop.items() if stop in served}
        by_stop = {stop: each for stop, each in by_stop.items() if each.id in stations}
        trains = [_at_stations(train, by_stop) for train in trains]
        trains = [train for train in trains if len(train.calls) > 1]
        if barred := [
            train.trip
            for train in trains
            if train.service in services[0] and train.calls[0].barred and not train.empty
        ]:
            reading.assume(
                "Trips that bar boarding at their first stop still begin there, as other trains "
                f"serve it: {len(barred):,} in all."
            )

        def running(shift: int, *, empty: bool = False) -> list[Train]:
            return [
                # The trains of a repeated trip cannot all work one block.
                replace(
                    train,
                    start=start + shift * _DAY,
                    block="" if len(self._repeats.get(train.trip, ())) > 1 else train.block,
                )
                for train in trains
                if train.service in services.get(shift, ()) and train.empty == empty
                for start in self._repeats.get(train.trip, [train.start])
            ]

        return ServiceDay(
            day,
            stations,
            without_doubles(running(0), reading),
            without_doubles(running(-1) + running(1), Reading()),
            running(0, empty=True),
        )


def _is_replacement(trip: Record) -> bool:
    return bool(trip["trip_route_type"]) and trip.number("trip_route_type") not in RAIL_TYPES


def _report_faults(
    trains: Collection[Train], unusable: Sequence[UnusableTrip], reading: Reading
) -> None:
    """A few bad trips do not spoil a feed, nor do the many whose stops an extract has cut."""
    mistimed = [each for each in unusable if each.has_stops]
    if len(mistimed) > len(trains):
        raise UnusableInputError(str(mistimed[0]))
    if unusable:
        ids = named(each.trip["trip_id"] for each in unusable)
        first = unusable[0]
        reading.assume(
            f"Trips that cannot be used are left out, {len(unusable):,} in all: {ids}. "
            f"Trip {quoted(first.trip['trip_id'])} {first.reason}."
        )
    for flaw, sentence in _FLAWS.items():
        if flawed := [train.trip for train in trains if train.flaw is flaw]:
            reading.assume(f"{sentence}, {len(flawed):,} in all: {named(flawed)}.")


def _halts(train: Train) -> Sequence[Call]:
    """A train that lets nobody on or off is only passing, unless it begins or ends there."""
    first, *inner, last = train.calls
    return train.calls if train.empty else [first, *(c for c in inner if not c.barred), last]


def _at_stations(train: Train, by_stop: Mapping[str, RawStation]) -> Train:
    calls = (c._replace(stop=by_stop[c.stop].id) for c in _halts(train) if c.stop in by_stop)
    visits = groupby(calls, key=lambda call: call.stop)
    return replace(train, calls=tuple(_one_call(visit) for _, visit in visits))


def _one_call(visit: Iterable[Call]) -> Call:
    """A train may be listed at two platforms of one station; it leaves from the second."""
    calls = list(visit)
    if len(calls) == 1:
        return calls[0]
    timed = [call for call in calls if call.departure is not None] or calls
    return timed[-1]._replace(
        arrival=timed[0].arrival,
        boards=any(call.boards for call in calls),
        alights=any(call.alights for call in calls),
    )
