"""Sends trips over the network by the quickest way, to find what they ride of the planned line."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import permutations, product

from turnback_service.files.importing.network.interchanges import NetworkStations
from turnback_service.files.importing.network.legs import (
    Choice,
    Leg,
    Rides,
    choices_on,
    joined,
    leg_of,
)
from turnback_service.files.importing.network.lines import OWN_LINE, Network, NoChange
from turnback_service.files.importing.raw_line import RawStation
from turnback_solver import Line
from turnback_solver.service_api import quickest_paths_on, track_of

_CHANGE_SECONDS = 300
_WALK_SECONDS = 120
# Ways that differ by no more than this are equally quick.
_TIE_SECONDS = 30
_USUAL_TRAINS_PER_HOUR = 12

RULE = (
    f"Each trip takes the quickest way over the network, at {_CHANGE_SECONDS} s for a change. "
    f"Ways within {_TIE_SECONDS} s share it equally. Lines that run side by side share it by their "
    "trains an hour, or equally if those are not known."
)

Shares = Mapping[Rides, float]


class Router:
    """Stations are numbered as in `stations`, which begins with those of the planned line."""

    def __init__(
        self, own: Sequence[RawStation], line: Line, network: Network, aliases: Mapping[str, str]
    ) -> None:
        numbering = NetworkStations(own, aliases)
        self._stops = [
            [numbering.add(station, other.name) for station in other.stations]
            for other in network.lines
        ]
        self.stations = numbering.stations
        self._network = network
        self._legs: list[list[tuple[int, Leg]]] = [[] for _ in self.stations]
        self._ways: dict[int, Mapping[int, Shares]] = {}
        # Only of the stations at which some change is forbidden.
        self._entrances: dict[int, int] = {}
        self._boarding: dict[tuple[int, str], int] = {}
        self._alighting: dict[tuple[int, str], int] = {}
        if not network.lines:
            return
        barred = [
            (numbering.number_of(each.start), numbering.number_of(each.end), each)
            for each in network.no_changes
        ]
        for station in {start for start, end, _ in barred if start == end and start is not None}:
            self._split(station, [each for start, end, each in barred if start == end == station])
        choices: dict[tuple[int, int], list[Choice]] = defaultdict(list)
        for name, start, end, choice in self._choices(line):
            boarding = self._boarding.get((start, name), start)
            choices[boarding, self._alighting.get((end, name), end)].append(choice)
        for (start, end), each in choices.items():
            leg = leg_of(each)
            self._legs[start].append((end, Leg(leg.seconds + _CHANGE_SECONDS, leg.shares)))
        no_walks = {(start, end) for start, end, each in barred if each.arriving and each.leaving}
        for transfer in network.transfers:
            first, second = map(numbering.number_of, (transfer.first, transfer.second))
            if first is not None and second is not None and first != second:
                seconds = _WALK_SECONDS if transfer.seconds is None else transfer.seconds
                for start, end in {(first, second), (second, first)} - no_walks:
                    self._walk(start, self._entrances.get(end, end), seconds)

    def shares(self, origin: int, destination: int) -> Shares:
        """Splits a trip by what it rides of the planned line. Empty if there is no way."""
        if not self._network.lines:
            return {((origin, destination),): 1}
        if origin not in self._ways:
            self._ways[origin] = self._ways_from(self._entrances.get(origin, origin))
        return self._ways[origin].get(destination, {})

    def unconnected_lines(self) -> list[str]:
        """The names of the lines that cannot be reached from the planned one."""
        reached = self._seconds_from(self._entrances.get(0, 0))
        pairs = zip(self._network.lines, self._stops, strict=True)
        names = (line.name for line, stops in pairs if not reached.keys() & stops)
        return list(dict.fromkeys(names))

    def _choices(self, line: Line) -> Iterator[tuple[str, int, int, Choice]]:
        """With the name of the line, and the first and last station."""
        lines = self._network.lines
        known = [other.trains_per_hour for other in lines if other.trains_per_hour]
        mean = sum(known) / len(known) if known else _USUAL_TRAINS_PER_HOUR
        usual = self._network.own_trains_per_hour or mean
        paths = quickest_paths_on(track_of(line))
        for start, end in permutations(range(len(line.stations)), 2):
            # From one branch to another takes two legs.
            if paths.reversal[start, end] == end:
                seconds = round(float(paths.seconds[start, end]), 1)
                yield OWN_LINE, start, end, Choice(seconds, usual, ((start, end),))
        for other, stops in zip(lines, self._stops, strict=True):
            for start, end, choice in choices_on(other, stops, other.trains_per_hour or usual):
                yield other.name, start, end, choice

    def _split(self, station: int, barred: Sequence[NoChange]) -> None:
        """Gives each line places of its own there, joined only where passengers may change.

        The station's own number becomes its way out, from which nobody boards.
        """
        names = dict.fromkeys((OWN_LINE, *(line.name for line in self._network.lines)))
        entrance = self._entrances[station] = self._new_place()
        self._walk(entrance, station)
        for name in names:
            self._boarding[station, name] = self._new_place()
            self._alighting[station, name] = self._new_place()
            self._walk(entrance, self._boarding[station, name])
            self._walk(self._alighting[station, name], station)
        for old, new in product(names, names):
            if old == new or not any(old in b.arriving and new in b.leaving for b in barred):
                self._walk(self._alighting[station, old], self._boarding[station, new])

    def _new_place(self) -> int:
        self._legs.append([])
        return len(self._legs) - 1

    def _walk(self, start: int, end: int, seconds: float = 0) -> None:
        self._legs[start].append((end, Leg(max(seconds, 1), {(): 1})))

    def _seconds_from(self, origin: int) -> dict[int, float]:
        """Dijkstra's method. The stations come nearest first."""
        settled: dict[int, float] = {}
        best = {origin: 0.0}
        queue = [(0.0, origin)]
        while queue:
            seconds, station = heapq.heappop(queue)
            if station in settled:
                continue
            settled[station] = seconds
            for end, leg in self._legs[station]:
                if (arrival := seconds + leg.seconds) < best.get(end, float("inf")):
                    best[end] = arrival
                    heapq.heappush(queue, (arrival, end))
        return settled

    def _ways_from(self, origin: int) -> Mapping[int, Shares]:
        seconds = self._seconds_from(origin)
        last_legs: dict[int, list[tuple[int, Leg]]] = defaultdict(list)
        ways: dict[int, Shares] = {}
        for station, elapsed in seconds.items():
            ways[station] = _merged(last_legs[station], ways) if ways else {(): 1}
            for end, leg in self._legs[station]:
                if elapsed + leg.seconds <= seconds[end] + _TIE_SECONDS and end not in ways:
                    last_legs[end].append((station, leg))
        return ways


def hop_seconds(line: Line, *, inbound: bool = False) -> list[float]:
    """For each section, from one departure to the next of a train that calls everywhere."""
    track = track_of(line)
    return [
        track.run_seconds(section, inbound) + sum(line.stations[at].stop_seconds for at in ends) / 2
        for section, ends in enumerate(track.ends)
    ]


def _merged(last_legs: Sequence[tuple[int, Leg]], ways: Mapping[int, Shares]) -> Shares:
    shares: dict[Rides, float] = defaultdict(float)
    for start, leg in last_legs:
        for before, share in ways[start].items():
            for after, part in leg.shares.items():
                shares[joined(before, after)] += share * part / len(last_legs)
    return shares
