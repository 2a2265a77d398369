"""The best scheme of each layout, and whose turn it is to be improved.

A *layout* is a scheme's routes without their frequencies and stops. Good schemes of different
layouts are far apart, so each layout keeps its own *elite*. A layout is searched in inverse
proportion to how far it lags the leader: most work goes to the best few, yet none is written off.
A plan's timetable is tied to its frequencies, so for plans those are part of the layout.
"""

import heapq
import zlib
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

import numpy as np

from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import SchemeArray, are_express

# The lag that the leader itself is taken to have, as a share of its cost.
_LEADER_LAG = 0.004
_MOST_LAYOUTS = 5_000

Layout = tuple[tuple[int, ...], ...]


class Scored(Protocol):
    @property
    def scheme(self) -> SchemeArray: ...
    @property
    def score(self) -> float: ...


Entry = TypeVar("Entry", bound=Scored)


@dataclass
class Elite(Generic[Entry]):
    best: Entry
    number: int
    tasks: int = 0
    # The queue entry that counts; others for this elite are out of date.
    entry: tuple[float, int, Layout] | None = field(default=None, repr=False)


class Archive(Generic[Entry]):
    def __init__(self, railway: Railway, *, by_frequency: bool = False) -> None:
        terms = railway.terms[0]
        # Under these limits, which routes are express is as hard to change as where they turn.
        self._express_counts = bool(
            terms["max_express_routes"] < terms["max_routes"]
            or terms["max_express_stops"] < len(railway.stations) - 1
        )
        self._by_frequency = by_frequency
        self._elites: dict[Layout, Elite[Entry]] = {}
        self._queue: list[tuple[float, int, Layout]] = []
        self._opened = 0
        self._leading_score = np.inf

    def __bool__(self) -> bool:
        return bool(self._elites)

    def add(self, candidate: Entry) -> None:
        layout = self._layout(candidate.scheme)
        elite = self._elites.get(layout)
        if elite is None:
            self._opened += 1
            elite = self._elites[layout] = Elite(candidate, self._opened)
        elif candidate.score < elite.best.score:
            elite.best = candidate
        else:
            return
        new_leader = candidate.score < self._leading_score * (1 - _LEADER_LAG / 8)
        if new_leader or len(self._queue) > 2 * _MOST_LAYOUTS:
            self._requeue()
        else:
            self._enqueue(layout, elite)

    def leaders(self, count: int) -> list[Entry]:
        entries = (elite.best for elite in self._elites.values())
        return heapq.nsmallest(count, entries, key=lambda entry: entry.score)

    def next_elite(self) -> Elite[Entry]:
        """The elite most due for a task, which is counted."""
        while True:
            entry = heapq.heappop(self._queue)
            elite = self._elites[entry[2]]
            if entry is elite.entry:
                elite.tasks += 1
                self._enqueue(entry[2], elite)
                return elite

    def _enqueue(self, layout: Layout, elite: Elite[Entry]) -> None:
        lag = max(0.0, elite.best.score - self._leading_score) + _LEADER_LAG * self._leading_score
        elite.entry = ((lag + 1e-30) * (1 + elite.tasks), elite.number, layout)
        heapq.heappush(self._queue, elite.entry)

    def _requeue(self) -> None:
        ranked = sorted(self._elites.items(), key=lambda item: item[1].best.score)
        self._elites, self._queue = dict(ranked[:_MOST_LAYOUTS]), []
        self._leading_score = ranked[0][1].best.score
        for layout, elite in self._elites.items():
            self._enqueue(layout, elite)

    def _layout(self, scheme: SchemeArray) -> Layout:
        routes = scheme[scheme["frequency"] > 0]
        expresses = are_express(routes).tolist() if self._express_counts else [False] * len(routes)
        return tuple(
            sorted(
                (first, zlib.crc32(covers), train, frequency * self._by_frequency, express)
                for (first, _, train, frequency, *_, covers), express in zip(
                    routes.tolist(), expresses, strict=True
                )
            )
        )
