"""From a feed to a raw line, and what runs on it today."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from turnback_service.files.importing.check import Check
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.gtfs.choosing import chosen_layout
from turnback_service.files.importing.gtfs.details import details_of
from turnback_service.files.importing.gtfs.feed import Feed
from turnback_service.files.importing.gtfs.hour import HOUR, chosen_hour, starting_in
from turnback_service.files.importing.gtfs.joining import Continuations
from turnback_service.files.importing.gtfs.layout import Layout
from turnback_service.files.importing.gtfs.lengths import section_lengths
from turnback_service.files.importing.gtfs.line_times import LineTimes, line_times
from turnback_service.files.importing.gtfs.network import at_own_stations, other_lines
from turnback_service.files.importing.gtfs.replay import Replay
from turnback_service.files.importing.gtfs.restrictions import report_restrictions
from turnback_service.files.importing.gtfs.routes import chosen_feed, chosen_routes, other_routes
from turnback_service.files.importing.gtfs.runs import Run, runs_on
from turnback_service.files.importing.gtfs.schedule import scheduled_trips
from turnback_service.files.importing.gtfs.scheme import Stops, todays_routes
from turnback_service.files.importing.gtfs.service_day import ServiceDay, Trips
from turnback_service.files.importing.gtfs.shapes import section_shapes
from turnback_service.files.importing.gtfs.source import FeedSource
from turnback_service.files.importing.gtfs.through_routes import (
    runs_on_own_track,
    same_platforms,
    through_routes,
)
from turnback_service.files.importing.gtfs.transfers import transfers_of
from turnback_service.files.importing.gtfs.turnbacks import turns_of, with_turnbacks
from turnback_service.files.importing.network.lines import OWN_LINE, Network
from turnback_service.files.importing.raw_line import RawLine, RawSection
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.settings import Settings
from turnback_solver import FeedDetails, Line, Problem, Route, Schedule, Scheme, ThroughRoute
from turnback_solver.service_api import (
    MAX_SCHEDULED_TRIPS,
    MAX_TEXT_LENGTH,
    raise_if_any,
    scheme_faults,
    under,
)


class Today(NamedTuple):
    """`schedule` is the whole day's, if asked for. `check` sets the line beside the feed."""

    scheme: Scheme
    schedule: Schedule | None
    check: Check


class _Trains(NamedTuple):
    """Those of `hour` may belong to the day before or after."""

    hour: Sequence[Run]
    day: Sequence[Run]


@dataclass(frozen=True, kw_only=True)
class FeedLine:
    """`routes` has the trains an hour of each of today's.

    `empty` has the day's runs without passengers, and is `None` unless a schedule was asked for.
    """

    line: RawLine
    layout: Layout
    details: FeedDetails
    hour: int
    own: _Trains
    empty: Sequence[Run] | None
    routes: Mapping[Stops, int]
    network: Network = field(default_factory=Network)
    through: Sequence[tuple[ThroughRoute, _Trains]] = ()

    @property
    def departures(self) -> tuple[float, ...]:
        """When each of the day's own passenger trains starts, in seconds after midnight."""
        return tuple(sorted(run.start for run in self.own.day))

    def completed(self, problem: Problem, reading: Reading) -> Problem:
        """With all that the feed adds to a problem of its line, such as other lines' trains."""
        return replace(
            problem, through_routes=tuple(route for route, _ in self.through), feed=self.details
        )

    def today(self, problem: Problem, reading: Reading) -> Today:
        """For a problem that is `completed`."""
        line, start = problem.line, self.hour * HOUR
        trips = scheduled_trips(self.own.hour, [each.hour for _, each in self.through], line)
        scheme = Scheme(
            routes=tuple(
                Route(stops=tuple(line.stations[at].id for at in stops), frequency=frequency)
                for stops, frequency in self.routes.items()
            ),
            schedule=Schedule(trips=trips, hour_start_seconds=start),
        )
        raise_if_any(under("today's scheme", scheme_faults(scheme, problem)))
        check = Replay(*self.own, self.layout, line, scheme).check()
        return Today(scheme, self._day_schedule(line, reading), check)

    def _day_schedule(self, line: Line, reading: Reading) -> Schedule | None:
        if self.empty is None:
            return None
        own, through = [*self.own.day, *self.empty], [each.day for _, each in self.through]
        if (count := len(own) + sum(map(len, through))) > MAX_SCHEDULED_TRIPS:
            raise UnusableInputError(
                f"--schedule-output: the day has {count:,} trips, and a schedule may have "
                f"{MAX_SCHEDULED_TRIPS:,}; choose fewer routes with --route"
            )
        if untimed := sum(call.departure is None for run in own for call in run.calls):
            reading.assume(f"The schedule estimates the times of {untimed:,} calls that have none.")
        trips = scheduled_trips(own, through, line)
        return Schedule(trips=trips, hour_start_seconds=self.hour * HOUR)


def read_feed(source: FeedSource, settings: Settings, reading: Reading) -> FeedLine:
    feed = chosen_feed(source.path, source.routes, reading)
    names = chosen_routes(feed, source.routes, reading)
    trips = Trips(feed, names, reading)
    service = trips.on(trips.chosen_day(source.date, reading), reading)
    if not service.trains:
        raise UnusableInputError(f"{feed.path}: stop_times.txt has no trains for {service.day}")
    layout = chosen_layout(service, source, names, reading)
    continuations = Continuations(feed)
    parts = runs_on(layout, service.trains)
    day = continuations.joined(parts)
    if joins := len(parts) - len(day):
        reading.assume(f"{joins:,} trips carry on an earlier one's train, and are joined to it.")
    overlapping = continuations.joined(runs_on(layout, service.overlapping))
    hour = chosen_hour(day, overlapping, source.hour, reading)
    runs = starting_in(hour, (*day, *overlapping))
    report_restrictions(day, layout, reading)
    turns = turns_of(day, runs, layout, reading, is_cut=source.ends is not None)
    routes = todays_routes(runs, turns, layout, reading)
    shapes = section_shapes(feed, layout, day)
    lengths = section_lengths(layout, day, shapes, reading)
    times = line_times(runs, day, settings.get("stop_seconds"), lengths, layout, reading)
    found = FeedLine(
        line=RawLine(
            name=f"{_name(layout, names)}, {service.day}"[:MAX_TEXT_LENGTH],
            stations=with_turnbacks(layout.stations, turns),
            sections=_sections(layout, lengths, times, str(feed.path)),
            fitted_stop_seconds=times.stop,
            times_are_published=True,
        ),
        layout=layout,
        details=details_of(feed, layout, day, shapes),
        hour=hour,
        own=_Trains(runs, day),
        empty=runs_on(layout, service.empty) if source.with_schedule else None,
        routes=routes,
    )
    if not source.with_network:
        return found
    others = other_routes(feed, names, source.network_routes, reading)
    return _in_network(found, feed, service, parts, names, others, reading)


def _name(layout: Layout, routes: Mapping[str, str]) -> str:
    if layout.is_chain:
        return f"{layout.stations[0].label} - {layout.stations[-1].label}"
    return " and ".join(dict.fromkeys(name or id_ for id_, name in routes.items()))


def _sections(
    layout: Layout, lengths: Sequence[float], times: LineTimes, place: str
) -> tuple[RawSection, ...]:
    ids = ["" if layout.is_chain else station.id for station in layout.stations]
    return tuple(
        RawSection(
            place=place,
            length_km=lengths[section],
            seconds=times.sections.get((section, True)),
            inbound_seconds=times.sections.get((section, False)),
            from_station=ids[start],
            to_station=ids[end],
        )
        for section, (start, end) in enumerate(layout.track.ends)
    )


def _in_network(
    found: FeedLine,
    feed: Feed,
    own: ServiceDay,
    own_runs: Sequence[Run],
    own_names: Mapping[str, str],
    names: Mapping[str, str],
    reading: Reading,
) -> FeedLine:
    """The other lines are the other routes, and the line's own trains that leave it."""
    layout, hour, continuations = found.layout, found.hour, Continuations(feed)
    # What is assumed of other lines' platforms and trips would bury what is assumed of this one.
    others = Trips(feed, names, Reading()).on(own.day, Reading())
    others = at_own_stations(others, own.stations.values())
    platforms = same_platforms(feed, {call.platform for run in own_runs for call in run.calls})
    parts = runs_on_own_track(layout, others.trains, platforms)
    day = continuations.joined(parts)
    overlapping = continuations.joined(runs_on_own_track(layout, others.overlapping, platforms))
    sharing = [*day, *starting_in(hour, overlapping)]
    busiest = max(found.routes.values())
    through = through_routes(starting_in(hour, sharing), sharing, busiest, layout, names, reading)
    of_day = set(map(id, day))
    running = {run.train.route for run in starting_in(hour, (*parts, *overlapping))}
    counted = [run for run in parts if run.train.route in running]

    patterns = {train.stops for train in own.trains}
    leaving = {p for p in patterns if not all(map(layout.way, p, p[1:]))}
    staying = [run for run in found.own.hour if run.train.stops not in leaving] or found.own.hour
    beyond = [train for train in own.trains if train.stops in leaving]
    lines = other_lines(beyond, own.stations, dict.fromkeys(own_names, OWN_LINE), hour, own_runs)
    line_of_route = {id_: name or id_ for id_, name in names.items()}
    lines += other_lines(others.trains, others.stations, line_of_route, hour, counted)
    walks, forbidden = transfers_of(
        feed, (*own.trains, *others.trains), line_of_route | dict.fromkeys(own_names, OWN_LINE)
    )
    frequency = sum(len(run.sections) for run in staying) / len(layout.track.ends) / 2
    return replace(
        found,
        network=Network(
            lines=tuple(lines), transfers=walks, no_changes=forbidden, own_trains_per_hour=frequency
        ),
        through=[
            (route, _Trains(starting_in(hour, runs), [run for run in runs if id(run) in of_day]))
            for route, runs in through
        ],
    )
