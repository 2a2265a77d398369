"""The rest of a feed's network: the lines that passengers change to, and trains on our track."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import fmean

from turnback_service.files.importing.gtfs.geometry import km_between, position_of
from turnback_service.files.importing.gtfs.hour import HOUR
from turnback_service.files.importing.gtfs.patterns import Pattern
from turnback_service.files.importing.gtfs.platforms import SAME_STATION_KM
from turnback_service.files.importing.gtfs.runs import Run
from turnback_service.files.importing.gtfs.service_day import ServiceDay
from turnback_service.files.importing.gtfs.trains import Train
from turnback_service.files.importing.names import folded
from turnback_service.files.importing.network.lines import OtherLine
from turnback_service.files.importing.raw_line import RawStation

_UNTIMED_KMH = 30


def at_own_stations(others: ServiceDay, own: Collection[RawStation]) -> ServiceDay:
    """The other routes' day, in which a station that they share has the line's id and name."""
    by_id = {id_: station for station in own for id_ in (station.id, *station.other_ids)}
    stations = {}
    platforms: dict[str, set[str]] = defaultdict(set)
    for train in (*others.trains, *others.overlapping):
        for call in train.calls:
            platforms[call.stop].add(call.platform)
    for id_, station in others.stations.items():
        namesakes = [each for each in own if folded(each.label) == folded(station.label)]
        sharing = [by_id[each] for each in (id_, *sorted(platforms[id_])) if each in by_id]
        near = (
            each
            for each in (*sharing, *namesakes)
            if km_between(position_of(each), position_of(station)) <= SAME_STATION_KM
        )
        known = next(near, station)
        stations[id_] = replace(known, other_ids=(*known.other_ids, id_, *station.other_ids))

    def moved(trains: Iterable[Train]) -> list[Train]:
        return [
            replace(train, calls=tuple(c._replace(stop=stations[c.stop].id) for c in train.calls))
            for train in trains
        ]

    by_new_id = {station.id: station for station in stations.values()}
    return ServiceDay(others.day, by_new_id, moved(others.trains), moved(others.overlapping), ())


def other_lines(
    trains: Iterable[Train],
    stations: Mapping[str, RawStation],
    names: Mapping[str, str],
    hour: int,
    sharing: Iterable[Run],
) -> list[OtherLine]:
    """One for each way that a route runs in the hour, or at other times to other stations.

    `sharing` has the parts of those trains whose passengers are the line's demand.
    """
    shared: dict[tuple[str, Pattern], set[tuple[str, str]]] = defaultdict(set)
    for run in sharing:
        shared[run.train.route, run.train.stops].update(pairwise(c.stop for c in run.calls))
    alike: dict[tuple[str, Pattern], list[Train]] = defaultdict(list)
    for train in trains:
        alike[train.route, train.stops].append(train)
    in_hour = {key: [t for t in each if t.start // HOUR == hour] for key, each in alike.items()}
    ranked = sorted(alike, key=lambda key: (len(in_hour[key]), len(alike[key])), reverse=True)
    lines = []
    linked: set[tuple[str, str, str]] = set()
    for route, stops in ranked:
        timed = in_hour[route, stops]
        if not timed and all((route, *hop) in linked for hop in pairwise(stops)):
            continue
        linked |= {(route, stop, later) for at, stop in enumerate(stops) for later in stops[at:]}
        calls = tuple(stations[stop] for stop in stops)
        lines.append(
            OtherLine(
                name=names[route],
                stations=calls,
                seconds=_hop_seconds(timed or alike[route, stops], calls),
                one_way=True,
                trains_per_hour=len(timed) or len(alike[route, stops]) / 24,
                shared_hops=frozenset(
                    at for at, hop in enumerate(pairwise(stops)) if hop in shared[route, stops]
                ),
            )
        )
    return _with_ways_back(lines)


def _hop_seconds(trains: Sequence[Train], stations: Sequence[RawStation]) -> tuple[float, ...]:
    """Untimed stops share their hop by distance."""
    km = [km_between(*pair) for pair in pairwise(map(position_of, stations))]
    samples: list[list[float]] = [[] for _ in km]
    for calls, count in Counter(train.calls for train in trains).items():
        times = [*(call.departure for call in calls[:-1]), calls[-1].arrival]
        timed = [(index, time) for index, time in enumerate(times) if time is not None]
        for (first, left), (last, leaves) in pairwise(timed):
            for hop in range(first, last):
                share = km[hop] / total if (total := sum(km[first:last])) else 1 / (last - first)
                samples[hop] += [(leaves - left) * share] * count
    return tuple(
        max(fmean(seconds) if seconds else 3600 * length / _UNTIMED_KMH, 1)
        for seconds, length in zip(samples, km, strict=True)
    )


def _with_ways_back(lines: Sequence[OtherLine]) -> list[OtherLine]:
    """An extract of a feed may give a line in one direction only."""
    pairs = {
        (line.name, first.id, later.id)
        for line in lines
        for at, first in enumerate(line.stations)
        for later in line.stations[at:]
    }
    return [
        replace(
            line,
            one_way=any((line.name, b.id, a.id) in pairs for a, b in pairwise(line.stations)),
        )
        for line in lines
    ]
