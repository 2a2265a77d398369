"""How a line's track is set out in a chart or a table. Stations go by their numbers."""

from collections.abc import Iterable
from functools import cached_property
from itertools import count, pairwise

from turnback_solver.service_api import Track

_MOST_PATHS = 8


class Layout:
    def __init__(self, track: Track) -> None:
        self._track = track
        # Each branch's stations are together, and outbound trains run down the list.
        self.order = track.order
        self.row = {station: row for row, station in enumerate(self.order)}

    @cached_property
    def branches(self) -> list[list[int]]:
        """Paths that have each section once."""
        unused = [sorted(each, key=self.row.__getitem__) for each in self._track.neighbours[0]]
        paths: list[list[int]] = []
        for station in self.order:
            while unused[station]:
                paths.append(path := [station])
                while unused[path[-1]]:
                    path.append(unused[path[-1]].pop(0))
        return paths

    @cached_property
    def lanes(self) -> tuple[dict[int, int], dict[int, int]]:
        """For a map with a row for each station: the column of each station and each section."""
        of_station: dict[int, int] = {}
        of_section: dict[int, int] = {}
        # For each lane that is in use, the station that it leads down to.
        taken: dict[int, int] = {}
        for station in self.order:
            arriving = [lane for lane, end in taken.items() if end == station]
            own = of_station[station] = min(arriving, default=_first_free(taken))
            taken = {lane: end for lane, end in taken.items() if end != station}
            around = (each for way in self._track.neighbours for each in way[station])
            for other in sorted(set(around) - of_station.keys(), key=self.row.__getitem__):
                taken[lane := _first_free(taken) if own in taken else own] = other
                of_section[self._track.section_between[station, other]] = lane
        return of_station, of_section

    def paths_for(self, routes: Iterable[list[int]]) -> list[list[int]]:
        """A few long paths, each of which holds some of these routes' paths."""
        paths: list[list[int]] = []
        for route in sorted(routes, key=len, reverse=True):
            if not any(set(pairwise(route)) <= set(pairwise(each)) for each in paths):
                paths.append(self._extended(route))
        return paths[:_MOST_PATHS]

    def _extended(self, route: list[int]) -> list[int]:
        if set(route) <= set(ring := self._track.ring):
            return [*ring, ring[0]]
        path = list(route)
        for way in self._track.neighbours:
            while onward := [each for each in way[path[-1]] if each not in path]:
                path.append(onward[0])
            path.reverse()
        return path


def _first_free(taken: dict[int, int]) -> int:
    return next(lane for lane in count() if lane not in taken)
