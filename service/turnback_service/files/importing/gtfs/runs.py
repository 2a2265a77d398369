"""Trains as seen from the line: where on it they call, and which way."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from turnback_service.files.importing.gtfs.layout import Layout
from turnback_service.files.importing.gtfs.trains import Call, Train

# The stations from one call of a train to its next, as positions on the line.
Way = Sequence[int]


@dataclass(frozen=True, kw_only=True)
class Run:
    """The part of a train's journey that goes one way along the line, at most once round a ring.

    `path` has every station that it calls at or passes, and `marks` the place there of each call.
    `start` is when it reaches the line.
    """

    train: Train
    calls: tuple[Call, ...]
    path: tuple[int, ...]
    marks: tuple[int, ...]
    sections: tuple[int, ...]
    outbound: bool
    start: float
    begins_on_line: bool
    finishes_on_line: bool

    @property
    def positions(self) -> tuple[int, ...]:
        return tuple(self.path[mark] for mark in self.marks)

    @property
    def is_circuit(self) -> bool:
        return self.path[0] == self.path[-1]


def runs_on(
    layout: Layout, trains: Iterable[Train], way_of: Callable[[Call, Call], Way] | None = None
) -> list[Run]:
    """`way_of` is empty for a hop that is not on the line. By default, trains are its own."""
    way_of = way_of or (lambda here, there: layout.way(here.stop, there.stop))
    outbound_hops = set(layout.track.ends)
    runs = []
    for train in trains:
        ways = [way_of(*hop) for hop in pairwise(train.calls)]
        headings = [(way[0], way[1]) in outbound_hops if way else None for way in ways]
        for first, last in _one_way_stretches(ways, headings):
            calls = train.calls[first : last + 1]
            path = (ways[first][0], *(at for way in ways[first:last] for at in way[1:]))
            reached = next((call.departure for call in calls if call.departure is not None), 0)
            runs.append(
                Run(
                    train=train,
                    calls=calls,
                    path=path,
                    marks=tuple(accumulate((len(w) - 1 for w in ways[first:last]), initial=0)),
                    sections=tuple(layout.track.sections_along(path)),
                    outbound=bool(headings[first]),
                    start=train.start + reached,
                    begins_on_line=first == 0 or headings[first - 1] == (not headings[first]),
                    finishes_on_line=last == len(ways) or headings[last] == (not headings[first]),
                )
            )
    return runs


def _one_way_stretches(
    ways: Sequence[Way], headings: Sequence[bool | None]
) -> Iterator[tuple[int, int]]:
    """The first and last call of each. A trip that goes out and back has two."""
    first, passed = 0, set[int]()
    for index, way in enumerate(ways):
        if not way:
            first, passed = index + 1, set()
            continue
        if not passed.isdisjoint(way[1:]):
            # It has come round a ring. What went before that circuit is a stretch of its own.
            starts = [each[0] for each in ways[first:index]]
            cut = first + starts.index(way[-1]) if way[-1] in starts else index
            if cut > first:
                yield first, cut
            first, passed = cut, set()
        passed.update(way)
        if way[-1] == ways[first][0] or headings[index + 1 : index + 2] != [headings[index]]:
            yield first, index + 1
            first, passed = index + 1, set()
