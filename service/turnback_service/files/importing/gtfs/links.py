"""The sections of track that trains' stops imply: each hop, less those that pass stations."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import combinations, groupby, pairwise
from statistics import median

from turnback_service.files.importing.gtfs.geometry import km_between, position_of
from turnback_service.files.importing.gtfs.patterns import Pattern, Stations, all_one_way
from turnback_service.files.importing.gtfs.trains import Train
from turnback_service.files.importing.line import STOP_SECONDS

# Two stations, in the outbound direction unless a train's own is meant.
Link = tuple[str, str]

# A train that saves more for each station that it passes has another track.
MOST_STOP_SECONDS = 360
# A train that passes a station goes this much further than the straight line, at a right angle.
_MOST_DETOUR = 1.42
# At the line's ends only a nearly straight way tells a passed station from a branch.
_MOST_DETOUR_AT_END = 1.1
# Stops that are each served one way lie on one line if it is only this much longer by both.
_ONE_WAY_DETOUR_KM = 0.5
# No express runs in less than this share of the time that stopping trains spend in motion.
_LEAST_RUNNING_SHARE = 0.7


def hop_times(trains: Iterable[Train]) -> dict[frozenset[str], float]:
    """The usual time between two stations at which trains call in turn, either way."""
    samples = defaultdict(list)
    for calls in {train.calls for train in trains}:
        for here, there in pairwise(calls):
            reached = there.arrival if there is calls[-1] else there.departure
            if here.departure is not None and reached is not None:
                samples[frozenset((here.stop, there.stop))].append(reached - here.departure)
    return {pair: median(seconds) for pair, seconds in samples.items()}


class Links:
    """`pieces` counts the trains of each. Earlier ones settle which way is outbound."""

    def __init__(
        self, pieces: dict[Pattern, int], stations: Stations, seconds: dict[frozenset[str], float]
    ) -> None:
        self._stations, self._seconds = stations, seconds
        turned = all_one_way(list(pieces), stations)
        self.after: dict[str, list[str]] = {s: [] for piece in turned.values() for s in piece}
        self.before: dict[str, list[str]] = {stop: [] for stop in self.after}
        self._ways: dict[Link, list[str]] = {}
        # [station]: whether the trains that call there are outbound.
        self._headings: dict[str, set[bool]] = defaultdict(set)
        # [a station, the next]: those at which trains then call, or called before if going back.
        self._beyond: dict[Link, set[str]] = defaultdict(set)
        for piece, outbound in turned.items():
            for before, stop, after in zip(piece, piece[1:], piece[2:], strict=False):
                self._beyond[before, stop].add(after)
                self._beyond[after, stop].add(before)
            for start, end in pairwise(outbound):
                if end not in self.after[start] and start not in self.after[end]:
                    self._add(start, end)
            for stop in piece:
                self._headings[stop].add(piece == outbound)
        self._drop_express_hops()
        while self._merge_two_arms(self.after, self.before) or self._merge_two_arms(
            self.before, self.after
        ):
            self._drop_express_hops()
        # Each piece with the stations that it passes, and the trains from a station to the next.
        self.paths: Counter[Pattern] = Counter()
        self.trains: Counter[Link] = Counter()
        for piece, count in pieces.items():
            path = (piece[0], *(s for hop in pairwise(piece) for s in self.way(*hop)[1:]))
            self.paths[path] += count
            self.trains.update(dict.fromkeys(pairwise(path), count))

    @property
    def sections(self) -> list[Link]:
        return [(start, end) for start, ends in self.after.items() for end in ends]

    def way(self, start: str, end: str) -> list[str]:
        """Every station of a train's hop, which may be inbound. Empty if it would reverse."""
        if start not in self.after or end not in self.after:
            return []
        if end in self.after[start] or end in self.before[start]:
            return [start, end]
        if (start, end) not in self._ways:
            ways = self.shortest(start, end, self.km), self.shortest(end, start, self.km)[::-1]
            self._ways[start, end] = min(filter(None, ways), key=self.km, default=[])
        return self._ways[start, end]

    def shortest(self, start: str, end: str, cost: Callable[[Link], float]) -> list[str]:
        """Outbound. Empty if there is no way."""
        due, reached = [(0.0, [start])], set()
        while due:
            total, way = heapq.heappop(due)
            if (here := way[-1]) == end:
                return way
            if here not in reached:
                reached.add(here)
                for stop in self.after[here]:
                    heapq.heappush(due, (total + cost((here, stop)), [*way, stop]))
        return []

    def km(self, way: Sequence[str]) -> float:
        points = (position_of(self._stations[stop]) for stop in way)
        return sum(km_between(*pair) for pair in pairwise(points))

    def signs_of_short_cut(self, way: Sequence[str], seconds: float | None) -> int:
        """Of 2: that a hop between the way's ends is far shorter than it, and far quicker."""
        is_shorter = self.km(way) > _MOST_DETOUR * self.km((way[0], way[-1]))
        times = [self._seconds.get(frozenset(hop)) for hop in pairwise(way)]
        if seconds is None or None in times:
            return is_shorter
        stopping, passed = sum(filter(None, times)), len(way) - 2
        if stopping - seconds > MOST_STOP_SECONDS * passed:
            return 2
        return is_shorter + (seconds < _LEAST_RUNNING_SHARE * (stopping - STOP_SECONDS * passed))

    def _add(self, start: str, end: str) -> None:
        self.after[start].append(end)
        self.before[end].append(start)

    def _remove(self, start: str, end: str) -> None:
        self.after[start].remove(end)
        self.before[end].remove(start)

    def _drop_express_hops(self) -> None:
        for hop in sorted(self.sections, key=self.km, reverse=True):
            if len(self.after[hop[0]]) > 1 and len(self.before[hop[1]]) > 1:
                self._remove(*hop)
                way = self.shortest(*hop, self.km)
                seconds = self._seconds.get(frozenset(hop))
                if not way or self._reverses(way) or self.signs_of_short_cut(way, seconds) > 1:
                    self._add(*hop)

    def _reverses(self, way: Sequence[str]) -> bool:
        """As by the stem of a triangle: trains from both sides of a station go on the same way."""
        return any(
            self._beyond[before, stop] & self._beyond[after, stop]
            for before, stop, after in zip(way, way[1:], way[2:], strict=False)
        )

    def _merge_two_arms(self, ahead: dict[str, list[str]], behind: dict[str, list[str]]) -> bool:
        """Trains that take turns to stop seem to fork, but pass close by each other's stations."""
        for fork, firsts in ahead.items():
            arms = [[fork, first] for first in firsts] if len(firsts) > 1 else []
            for arm in arms:
                while len(ahead[arm[-1]]) == len(behind[arm[-1]]) == 1 and arm[-1] != fork:
                    arm += ahead[arm[-1]]
            for one, other in combinations(arms, 2):
                meet = one[-1] == other[-1] != fork and min(len(one), len(other)) > 2
                end = not any(ahead[arm[-1]] or len(behind[arm[-1]]) > 1 for arm in (one, other))
                if (meet or end) and (merged := self._as_one(one, other)):
                    step = 1 if ahead is self.after else -1
                    for hop in (*pairwise(one), *pairwise(other)):
                        self._remove(*hop[::step])
                    for hop in pairwise(merged):
                        self._add(*hop[::step])
                    return True
        return False

    def _as_one(self, one: list[str], other: list[str]) -> list[str]:
        """The stations of two arms in one row, if they lie so."""
        meeting = one[-1:] if one[-1] == other[-1] else []
        rests = [arm[1 : len(arm) - len(meeting)] for arm in (one, other)]
        headings = [set().union(*(self._headings[stop] for stop in rest)) for rest in rests]
        merged = one[:1]
        while any(rests):
            nearest = min(filter(None, rests), key=lambda rest: self.km((merged[-1], rest[0])))
            merged.append(nearest.pop(0))
        if not meeting and len(list(groupby(stop in one for stop in merged[1:]))) < 3:
            return []
        merged += meeting
        for hop in (*pairwise(one), *pairwise(other)):
            most = (_MOST_DETOUR if meeting else _MOST_DETOUR_AT_END) * self.km(hop)
            if meeting and headings[0].isdisjoint(headings[1]):
                most = self.km(hop) + _ONE_WAY_DETOUR_KM
            if self.km(merged[merged.index(hop[0]) : merged.index(hop[1]) + 1]) > most:
                return []
        return merged
