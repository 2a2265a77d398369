"""The line that a day's trains run on: a row of stations, or one with branches or a ring."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from turnback_service.files.importing.gtfs.links import Link, Links, hop_times
from turnback_service.files.importing.gtfs.patterns import Stations, counted_pieces
from turnback_service.files.importing.gtfs.trains import Train
from turnback_service.files.importing.raw_line import RawStation
from turnback_service.files.importing.wording import named
from turnback_solver import Line, Section, Station
from turnback_solver.service_api import Track, quoted

# The shares of a junction's trains that may leave by one track without making it a branch: if no
# train comes back that way, as from a depot, and if some do.
_MOST_STRAYS_ONE_WAY, _MOST_STRAYS_BOTH_WAYS = 0.2, 0.02


class NotOneLineError(Exception):
    """Says why, as a clause."""


@dataclass(frozen=True)
class Layout:
    """`track` numbers the stations and sections, and has no times. `links` go beyond the line."""

    stations: tuple[RawStation, ...]
    track: Track
    links: Links

    @property
    def is_chain(self) -> bool:
        return self.track.is_plain_chain

    def way(self, start: str, end: str) -> list[int]:
        """The stations of a train's hop. Empty unless all of it is on the line."""
        way = [self.track.position.get(stop, -1) for stop in self.links.way(start, end)]
        return way if all(hop in self.track.section_between for hop in pairwise(way)) else []

    def section_label(self, section: int, *, outbound: bool = True) -> str:
        ends = self.track.ends[section][:: 1 if outbound else -1]
        return " - ".join(self.stations[at].label for at in ends)


def layout_of(trains: Sequence[Train], stations: Stations, ends: Link | None) -> Layout:
    pieces = counted_pieces(trains, stations)
    ranked = sorted(pieces, key=lambda p: (not set(ends or ()) <= set(p), -pieces[p] * len(p)))
    links = Links({piece: pieces[piece] for piece in ranked}, stations, hop_times(trains))
    sections = _between(links, ends, stations) if ends else _whole(links, stations)
    _refuse_one_way_loops(sections, links, stations)
    if not ends:
        # The first of the longest trains is outbound, whichever way is the busier.
        longest = max(pieces, key=len)
        path = [hop for each in pairwise(longest) for hop in pairwise(links.way(*each))]
        if sum((hop in sections) - (hop[::-1] in sections) for hop in path) < 0:
            sections = [(end, start) for start, end in sections]
    track = _track([*dict.fromkeys(stop for each in sections for stop in each)], sections)
    _refuse_several_rings(track, stations)
    order = [track.line.stations[at].id for at in track.order]
    sections.sort(key=lambda each: (order.index(each[1]) or len(order), order.index(each[0])))
    return Layout(tuple(stations[stop] for stop in order), _track(order, sections), links)


def _track(stops: Sequence[str], sections: Sequence[Link]) -> Track:
    return Track(
        Line(
            stations=tuple(Station(id=stop) for stop in stops),
            sections=tuple(
                Section(from_station=start, to_station=end, length_km=1, run_seconds=1)
                for start, end in sections
            ),
        )
    )


def _between(links: Links, ends: Link, stations: Stations) -> list[Link]:
    """A ring is opened the long way round. Of two other ways, the busier is the line."""

    def cost(section: Link) -> float:
        return 1 / (_trains_on(section, links) or 1) ** 2

    way = max(links.shortest(*ends, cost), links.shortest(ends[1], ends[0], cost)[::-1], key=len)
    if not way:
        first, last = (quoted(stations[stop].label) for stop in ends)
        raise NotOneLineError(f"no train runs from {first} towards {last} without reversing")
    return list(pairwise(way))


def _whole(links: Links, stations: Stations) -> list[Link]:
    """Without the track that only a few trains take, as to a depot."""
    parts = _connected_parts(links.sections)
    main = max(parts, key=lambda part: sum(_trains_on(each, links) for each in part))
    served = {stop for section in main for stop in section}
    apart = Counter({path: n for path, n in links.paths.items() if path[0] not in served})
    if apart.total() > _MOST_STRAYS_BOTH_WAYS * links.paths.total():
        first, other = (quoted(stations[stop].label) for stop in (main[0][0], next(iter(apart))[0]))
        raise NotOneLineError(f"the routes are several lines: no track joins {first} to {other}")
    kept = [section for section in main if not _is_stray(section, links)]
    kept = max(_connected_parts(kept), key=lambda part: sum(_trains_on(s, links) for s in part))
    _refuse_crossings(set(kept), links, stations)
    return kept


def _trains_on(section: Link, links: Links) -> int:
    return links.trains[section] + links.trains[section[::-1]]


def _is_one_way(section: Link, links: Links) -> bool:
    return not (links.trains[section] and links.trains[section[::-1]])


def _is_stray(section: Link, links: Links) -> bool:
    start, end = section
    forks = [(start, stop) for stop in links.after[start]], [(s, end) for s in links.before[end]]
    for fork in forks:
        is_odd = _is_one_way(section, links) and not all(_is_one_way(s, links) for s in fork)
        most = _MOST_STRAYS_ONE_WAY if is_odd else _MOST_STRAYS_BOTH_WAYS
        if _trains_on(section, links) <= most * sum(_trains_on(each, links) for each in fork):
            return True
    return False


def _connected_parts(pairs: Sequence[Link]) -> list[list[Link]]:
    group = {stop: {stop} for pair in pairs for stop in pair}
    for start, end in pairs:
        if group[start] is not group[end]:
            group[start] |= group[end]
            group |= dict.fromkeys(group[end], group[start])
    parts = defaultdict(list)
    for pair in pairs:
        parts[id(group[pair[0]])].append(pair)
    return list(parts.values())


def _refuse_crossings(sections: Collection[Link], links: Links, stations: Stations) -> None:
    """At a junction, trains share the track on one side and never change direction."""
    moves: dict[str, list[Link]] = defaultdict(list)
    reversing: Counter[str] = Counter()
    for path, count in links.paths.items():
        for before, stop, after in zip(path, path[1:], path[2:], strict=False):
            first, second = (
                (hop in sections) - (hop[::-1] in sections)
                for hop in ((before, stop), (stop, after))
            )
            if first * second < 0:
                reversing[stop] += count
            elif first * second > 0:
                moves[stop].append((before, after))
    if reversing.total() > _MOST_STRAYS_BOTH_WAYS * links.paths.total():
        where = named(stations[stop].label for stop in reversing)
        raise NotOneLineError(
            f"the routes form a triangle of branches, with trains from one to another at {where}"
        )
    if crossings := [stop for stop, each in moves.items() if len(_connected_parts(each)) > 1]:
        where = named(stations[stop].label for stop in crossings)
        raise NotOneLineError(f"the routes are several lines, which cross at {where}")


def _refuse_one_way_loops(sections: Sequence[Link], links: Links, stations: Stations) -> None:
    """Track that is used one way only is a loop if there is another way back."""

    def is_on_loop(section: Link) -> bool:
        parts = _connected_parts([s for s in links.sections if set(s) != set(section)])
        return any(set(section) <= {stop for each in part for stop in each} for part in parts)

    if loop := [each for each in sections if _is_one_way(each, links) and is_on_loop(each)]:
        where = named(stations[stop].label for stop in dict.fromkeys(sum(loop, ())))
        raise NotOneLineError(
            f"trains run only one way round a loop, by {where}, and a line has a track each way"
        )


def _refuse_several_rings(track: Track, stations: Stations) -> None:
    loops = set(track.loops)
    forks = any(len(loops.intersection(track.neighbours[0][each])) > 1 for each in loops)
    if forks or (loops and not loops <= track.towards(track.loops[0]).keys()):
        where = named(stations[track.line.stations[at].id].label for at in track.loops)
        raise NotOneLineError(f"the routes form more than one ring, among {where}")
