"""Settles the line, or refuses with commands that are known to choose one."""

import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby, islice, pairwise

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.gtfs.layout import Layout, NotOneLineError, layout_of
from turnback_service.files.importing.gtfs.links import Link
from turnback_service.files.importing.gtfs.patterns import Stations, counted_pieces
from turnback_service.files.importing.gtfs.routes import described
from turnback_service.files.importing.gtfs.service_day import ServiceDay
from turnback_service.files.importing.gtfs.source import FeedSource
from turnback_service.files.importing.gtfs.trains import Train
from turnback_service.files.importing.names import StationFinder
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.wording import listed, named

_MOST_COMMANDS = 8
_MOST_ENDS_TRIED = 12


def chosen_layout(
    service: ServiceDay, source: FeedSource, routes: Mapping[str, str], reading: Reading
) -> Layout:
    served = {stop: service.stations[stop] for train in service.trains for stop in train.stops}
    ends = None
    if source.ends:
        finder = StationFinder(list(served.values()))
        ends = finder.require(source.ends[0], "--from"), finder.require(source.ends[1], "--to")
        if ends[0] == ends[1]:
            raise UnusableInputError("--from and --to name one station; choose two")
    try:
        layout = layout_of(service.trains, served, ends)
    except NotOneLineError as error:
        choices = list(islice(_choices(service, source, served), _MOST_COMMANDS))
        offer = " Each of these gives one; add your other options:" * bool(choices)
        raise UnusableInputError(
            f"{source.path}: {error}.",
            f"The routes read were {described(routes)}.",
            f"Choose one line with --route, or with --from and --to.{offer}",
            *(f"  {_command(choice)}" for choice in choices),
        ) from error
    if beyond := [each.label for id_, each in served.items() if id_ not in layout.track.position]:
        few = "" if ends else "Too few trains leave the line to make a branch. "
        reading.assume(
            f"{few}Trains are cut where they leave the line, so without {named(beyond)}."
        )
    position = layout.track.position
    if by_passes := [
        f"{served[start].label} - {served[end].label}"
        for start, end in layout.links.sections
        if start in position and end in position and not layout.way(start, end)
    ]:
        reading.assume(f"Trains are cut where they take other track: {listed(by_passes)}.")
    _describe(layout, source, reading)
    return layout


def _describe(layout: Layout, source: FeedSource, reading: Reading) -> None:
    track, labels = layout.track, [station.label for station in layout.stations]
    if track.ring:
        reading.assume(
            f"The line has a ring of {len(track.ring)} stations, which outbound trains take by "
            f"{named(labels[at] for at in track.ring[:3])} (see --from and --to)."
        )
    if track.has_branches:
        forks = (at for at in track.order if any(len(way[at]) > 1 for way in track.neighbours))
        termini = named(labels[at] for at in track.order if track.is_terminus(at))
        reading.assume(
            f"The line branches at {named(labels[at] for at in forks)}, and ends at {termini} "
            "(see --from and --to)."
        )
    ends = layout.stations[0].id, layout.stations[-1].id
    if source.ends and all(layout.links.shortest(*way, len) for way in (ends, ends[::-1])):
        trips = "" if source.with_network else " Every trip goes the long way (see --network)."
        reading.assume(
            f"The ring is opened into a line: trains turn at {named(labels[:1])} and "
            f"{named(labels[-1:])}, and the short way between them is neither run nor priced."
            + trips
        )


def _choices(service: ServiceDay, source: FeedSource, served: Stations) -> Iterator[FeedSource]:
    """A line for each route, or else each line of the only route."""
    routes = sorted({train.route for train in service.trains})
    if len(routes) > 1:
        for route in routes:
            own = [train for train in service.trains if train.route == route]
            with suppress(NotOneLineError):
                layout_of(own, served, None)
                # Alone, the route could have another typical day.
                yield replace(source, routes=(route,), ends=None, date=service.day)
    yield from (replace(source, ends=ends) for ends in _working_ends(service.trains, served))


def _working_ends(trains: Sequence[Train], served: Stations) -> Iterator[Link]:
    """Those of the stretches that trains run both ways, as the user would give them."""
    pieces = counted_pieces(trains, served)
    hops = {hop for piece in pieces for hop in pairwise(piece)}
    stretches = [
        list(stretch)
        for piece in sorted(pieces, key=lambda piece: pieces[piece] * len(piece), reverse=True)
        for is_two_way, stretch in groupby(pairwise(piece), key=lambda hop: hop[::-1] in hops)
        if is_two_way
    ]
    candidates = [(each[0][0], each[-1][each[-1][1] != each[0][0]]) for each in stretches]
    finder = StationFinder(list(served.values()))
    found: list[set[str]] = []
    for ends in islice(dict.fromkeys(candidates), _MOST_ENDS_TRIED):
        with suppress(NotOneLineError):
            stops = set(layout_of(trains, served, ends).track.position)
            if not any(stops <= other for other in found):
                found.append(stops)
                first, last = (
                    served[end].label if finder.candidates(served[end].label) == {end} else end
                    for end in ends
                )
                yield first, last


def _command(source: FeedSource) -> str:
    words = ["turnback", "import", "--gtfs", str(source.path)]
    for route in source.routes:
        words += ["--route", route]
    if source.date:
        words += ["--date", str(source.date)]
    if source.ends:
        words += ["--from", source.ends[0], "--to", source.ends[1]]
    return shlex.join(words)
