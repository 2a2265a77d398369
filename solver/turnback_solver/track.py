"""A line as a graph: which stations join, and the way that a train takes between two of them.

Stations and sections are numbered by their places in the line's lists.
"""

import heapq
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise

from turnback_solver.line import Line

OUTBOUND, INBOUND = 0, 1


class Track:
    """The line's sections must name its stations. All but `loops` need a line with no fault."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.position = {station.id: index for index, station in enumerate(line.stations)}
        # [section]: its first and last station, outbound.
        self.ends = [
            (self.position[each.from_station], self.position[each.to_station])
            if each.from_station
            else (index, index + 1)
            for index, each in enumerate(line.sections)
        ]
        # By its two stations, in either order.
        self.section_between = {
            pair: index for index, ends in enumerate(self.ends) for pair in (ends, ends[::-1])
        }
        # [direction][station]: those that a train can reach next.
        self.neighbours: list[list[list[int]]] = [[[] for _ in line.stations] for _ in range(2)]
        for start, end in self.ends:
            self.neighbours[OUTBOUND][start].append(end)
            self.neighbours[INBOUND][end].append(start)
        self._towards: dict[int, dict[int, int]] = {}

    @cached_property
    def is_plain_chain(self) -> bool:
        """Whether it is the paper's line: one row of stations, as listed, and alike both ways."""
        in_a_row = self.ends == list(pairwise(range(len(self.line.stations))))
        return in_a_row and all(
            each.inbound_run_seconds in (None, each.run_seconds) for each in self.line.sections
        )

    @cached_property
    def has_branches(self) -> bool:
        return any(len(each) > 1 for way in self.neighbours for each in way)

    @property
    def has_choice_of_way(self) -> bool:
        """Whether trains can part and meet again."""
        return len(self.ends) >= len(self.line.stations) + bool(self.ring)

    def is_terminus(self, station: int) -> bool:
        return not all(way[station] for way in self.neighbours)

    @cached_property
    def depots(self) -> list[int]:
        """Where trains enter and leave service: as marked, or else the termini or first station."""
        stations = self.line.stations
        marked = [index for index, station in enumerate(stations) if station.depot]
        return marked or list(filter(self.is_terminus, range(len(stations)))) or [0]

    def run_seconds(self, section: int, direction: int) -> float:
        own = self.line.sections[section]
        inbound = own.inbound_run_seconds if direction == INBOUND else None
        return own.run_seconds if inbound is None else inbound

    @cached_property
    def loops(self) -> list[int]:
        """The stations on rings, and on any track from one ring to another."""
        before, after = (set(self._without_rings(way)) for way in (OUTBOUND, INBOUND))
        return [each for each in range(len(self.line.stations)) if each not in before | after]

    @cached_property
    def ring(self) -> list[int]:
        """Its stations in outbound order, from the one that is listed first. Empty if none."""
        ring, on_ring = self.loops[:1], set(self.loops)
        while len(ring) < len(on_ring):
            ring.append(next(s for s in self.neighbours[OUTBOUND][ring[-1]] if s in on_ring))
        return ring

    @cached_property
    def order(self) -> list[int]:
        """Every station, so that each section leads forward but for the one that closes a ring."""
        before = self._without_rings(OUTBOUND)
        return list(dict.fromkeys([*before, *self.ring, *self._without_rings(INBOUND)[::-1]]))

    def towards(self, end: int) -> dict[int, int]:
        """For each station that leads there outbound, the next one on the quickest track."""
        if end not in self._towards:
            found: dict[int, int] = {}
            due = [(0.0, end, end)]
            while due:
                seconds, station, following = heapq.heappop(due)
                if station not in found:
                    found[station] = following
                    for before in self.neighbours[INBOUND][station]:
                        run = self.run_seconds(self.section_between[before, station], OUTBOUND)
                        heapq.heappush(due, (seconds + run, before, station))
            self._towards[end] = found
        return self._towards[end]

    def way_between(self, start: int, end: int) -> list[int] | None:
        """The stations after `start` on the quickest track outbound, if there is any."""
        if end in self.neighbours[OUTBOUND][start] and not self.has_choice_of_way:
            return [end]
        if start == end or start not in (towards := self.towards(end)):
            return None
        way = [towards[start]]
        while way[-1] != end:
            way.append(towards[way[-1]])
        return way

    def path(self, stops: Iterable[str]) -> list[int]:
        """Every station that a route stops at or passes. Empty if it cannot run so."""
        stations = [self.position[stop] for stop in stops]
        path = stations[:1]
        for start, end in pairwise(stations):
            if (way := self.way_between(start, end)) is None:
                return []
            path += way
        return path if len(set(path)) == len(path) - (path[0] == path[-1]) else []

    def path_either_way(self, stops: Sequence[str]) -> tuple[int, list[int]]:
        """A trip's direction, and its path in the order of travel. On a ring, the shorter way."""
        ways = (OUTBOUND, self.path(stops)), (INBOUND, self.path(stops[::-1])[::-1])
        return min(ways, key=lambda way: (not way[1], len(way[1])))

    def sections_along(self, path: Iterable[int]) -> list[int]:
        return [self.section_between[pair] for pair in pairwise(path)]

    def _without_rings(self, direction: int) -> list[int]:
        """The stations that no ring leads to in that direction, each after those that do."""
        waiting = [len(each) for each in self.neighbours[1 - direction]]
        # Depth first, which keeps each branch together.
        found, ready = [], [station for station, count in enumerate(waiting) if not count][::-1]
        while ready:
            found.append(station := ready.pop())
            for following in self.neighbours[direction][station][::-1]:
                waiting[following] -= 1
                if not waiting[following]:
                    ready.append(following)
        return found


track_of = lru_cache(16)(Track)
