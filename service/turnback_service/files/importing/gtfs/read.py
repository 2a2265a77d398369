"""From a feed to a raw line, and what runs on it today."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from turnback_service.files.importing.check import Check
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.gtfs.choosing import chosen_order
from turnback_service.files.importing.gtfs.feed import Feed
from turnback_service.files.importing.gtfs.geometry import position_of
from turnback_service.files.importing.gtfs.hour import chosen_hour, starting_in
from turnback_service.files.importing.gtfs.joining import Continuations
from turnback_service.files.importing.gtfs.lengths import section_lengths
from turnback_service.files.importing.gtfs.line_times import line_times
from turnback_service.files.importing.gtfs.network import (
    at_own_stations,
    off_line_trains,
    other_lines,
    transfers_of,
)
from turnback_service.files.importing.gtfs.route_times import compared_times
from turnback_service.files.importing.gtfs.routes import chosen_feed, chosen_routes, other_routes
from turnback_service.files.importing.gtfs.runs import Run, runs_on
from turnback_service.files.importing.gtfs.schedule import schedule_of
from turnback_service.files.importing.gtfs.scheme import Pair, Stops, todays_routes
from turnback_service.files.importing.gtfs.service_day import ServiceDay, Trips
from turnback_service.files.importing.gtfs.source import FeedSource
from turnback_service.files.importing.gtfs.through_routes import shares_track, through_routes
from turnback_service.files.importing.gtfs.turnbacks import with_turnbacks
from turnback_service.files.importing.network.lines import Network
from turnback_service.files.importing.raw_line import RawLine, RawSection, RawStation
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.settings import Settings
from turnback_solver import Problem, Route, Schedule, Scheme, ThroughRoute
from turnback_solver.service_api import MAX_TEXT_LENGTH, raise_if_any, scheme_faults, under


class Today(NamedTuple):
    """`schedule` is the whole day's, if asked for. `check` sets the line beside the feed."""

    scheme: Scheme
    schedule: Schedule | None
    check: Check


@dataclass(frozen=True, kw_only=True)
class FeedLine:
    """`routes` has the trains behind each route of today's scheme.

    `runs` are the whole day's, if a schedule was asked for.
    """

    line: RawLine
    routes: Mapping[Stops, list[Pair]]
    runs: Sequence[Run]
    network: Network
    # When each of the day's own passenger trains starts, in seconds after midnight.
    departures: tuple[float, ...]
    through_routes: tuple[ThroughRoute, ...] = ()

    def completed(self, problem: Problem, reading: Reading) -> Problem:
        """With all that the feed adds to a problem of its line, such as other lines' trains."""
        return replace(problem, through_routes=self.through_routes)

    def today(self, problem: Problem, reading: Reading) -> Today:
        """For a problem that is `completed`."""
        raise_if_any(under("today's scheme", scheme_faults(self.scheme, problem)))
        schedule = schedule_of(self.runs, problem.line, reading) if self.runs else None
        return Today(self.scheme, schedule, compared_times(self.routes, problem.line))

    @property
    def scheme(self) -> Scheme:
        ids = [station.id for station in self.line.stations]
        return Scheme(
            routes=tuple(
                Route(stops=tuple(ids[position] for position in stops), frequency=len(pairs))
                for stops, pairs in self.routes.items()
            )
        )


def read_feed(source: FeedSource, settings: Settings, reading: Reading) -> FeedLine:
    feed = chosen_feed(source.path, source.routes, reading)
    names = chosen_routes(feed, source.routes, reading)
    trips = Trips(feed, names)
    service = trips.on(trips.chosen_day(source.date, reading), reading)
    if not service.trains:
        raise UnusableInputError(f"{feed.path}: stop_times.txt has no trains for {service.day}")
    order = chosen_order(service, source, names, reading)
    continuations = Continuations(feed)
    parts = runs_on(order, service.trains)
    day = continuations.joined(parts)
    if joins := len(parts) - len(day):
        reading.assume(f"{joins:,} trips carry on an earlier one's train, and are joined to it.")
    overlapping = continuations.joined(runs_on(order, service.overlapping))
    hour = chosen_hour(day, overlapping, source.hour, reading)
    runs = starting_in(hour, (*day, *overlapping))
    stations = [service.stations[id_] for id_ in order]
    routes = todays_routes(runs, [station.label for station in stations], reading)
    turning = with_turnbacks(stations, day, runs, routes, reading)
    line = _timed_line(feed, turning, runs, day, settings, reading)
    name = f"{stations[0].label} - {stations[-1].label}, {service.day}"[:MAX_TEXT_LENGTH]
    found = FeedLine(
        line=replace(line, name=name),
        routes=routes,
        departures=tuple(sorted(run.start for run in day)),
        runs=day + runs_on(order, service.empty) if source.with_schedule else (),
        network=_own_network(service, order, names, hour, runs, only_rings=not source.with_network),
    )
    if source.with_network:
        others = other_routes(feed, names, source.network_routes, reading)
        return _with_other_routes(found, feed, service, others, hour, reading)
    return found


def _timed_line(
    feed: Feed,
    stations: tuple[RawStation, ...],
    hour: Sequence[Run],
    day: Sequence[Run],
    settings: Settings,
    reading: Reading,
) -> RawLine:
    lengths = section_lengths(feed, list(map(position_of, stations)), day, reading)
    labels = [f"{start.label} - {end.label}" for start, end in pairwise(stations)]
    times = line_times(hour, day, settings.get("stop_seconds"), lengths, labels, reading)
    sections = tuple(
        RawSection(place=str(feed.path), length_km=km, seconds=seconds)
        for km, seconds in zip(lengths, times.sections, strict=True)
    )
    return RawLine(
        stations=stations,
        sections=sections,
        fitted_stop_seconds=times.stop,
        times_are_published=True,
    )


def _own_network(
    service: ServiceDay,
    order: Sequence[str],
    names: Mapping[str, str],
    hour: int,
    runs: Sequence[Run],
    *,
    only_rings: bool,
) -> Network:
    """Where the line's own trains go when they leave it."""
    leaving = off_line_trains(service.trains, order, only_rings=only_rings)
    through = {(train.route, train.stops) for train in leaving}
    staying = [run for run in runs if (run.train.route, run.train.stops) not in through] or runs
    lines = other_lines(leaving, service.stations, names, hour, through)
    if only_rings:
        # However rare the trains, nobody takes the first to come the long way round.
        return Network(lines=tuple(replace(line, trains_per_hour=None) for line in lines))
    return Network(
        lines=tuple(lines),
        own_trains_per_hour=sum(run.span for run in staying) / (len(order) - 1) / 2,
    )


def _with_other_routes(
    found: FeedLine,
    feed: Feed,
    own: ServiceDay,
    names: Mapping[str, str],
    hour: int,
    reading: Reading,
) -> FeedLine:
    stations = found.line.stations
    # What is assumed of other lines' platforms and trips would bury what is assumed of this one.
    others = at_own_stations(Trips(feed, names).on(own.day, Reading()), own.stations.values())
    platforms = {call.platform for train in own.trains for call in train.calls}
    trains = (*others.trains, *others.overlapping)
    runs = runs_on([station.id for station in stations], trains)
    sharing = [run for run in runs if shares_track(run, platforms)]
    routes = through_routes(
        starting_in(hour, Continuations(feed).joined(sharing)), stations, names, reading
    )
    running = {run.train.route for run in starting_in(hour, sharing)}
    through = {(r.train.route, r.train.stops) for r in sharing if r.train.route in running}
    lines = other_lines(others.trains, others.stations, names, hour, through)
    network = replace(
        found.network,
        lines=(*found.network.lines, *lines),
        transfers=transfers_of(feed, (*own.stations.values(), *others.stations.values())),
    )
    return replace(found, network=network, through_routes=routes)
