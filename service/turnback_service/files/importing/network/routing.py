"""Sends trips over the network by the quickest way, to find what they ride of the planned line."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from turnback_service.files.importing.network.interchanges import NetworkStations
from turnback_service.files.importing.network.legs import Leg, Rides, Service, joined, legs_of
from turnback_service.files.importing.network.lines import Network
from turnback_service.files.importing.raw_line import RawStation
from turnback_solver import Line
from turnback_solver.service_api import track_of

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
        if not network.lines:
            return
        own_seconds = hop_seconds(line)
        legs = legs_of(list(self._services(own_seconds)), own_seconds)
        for (start, end), leg in legs.items():
            self._legs[start].append((end, Leg(leg.seconds + _CHANGE_SECONDS, leg.shares)))
        for transfer in network.transfers:
            first, second = map(numbering.number_of, (transfer.first, transfer.second))
            if first is not None and second is not None and first != second:
                seconds = _WALK_SECONDS if transfer.seconds is None else transfer.seconds
                walk = Leg(max(seconds, 1), {(): 1})
                self._legs[first].append((second, walk))
                self._legs[second].append((first, walk))

    def shares(self, origin: int, destination: int) -> Shares:
        """Splits a trip by what it rides of the planned line. Empty if there is no way."""
        if not self._network.lines:
            return {((origin, destination),): 1}
        if origin not in self._ways:
            self._ways[origin] = self._ways_from(origin)
        return self._ways[origin].get(destination, {})

    def unconnected_lines(self) -> list[str]:
        """The names of the lines that cannot be reached from the planned one."""
        reached = self._seconds_from(0)
        pairs = zip(self._network.lines, self._stops, strict=True)
        names = (line.name for line, stops in pairs if not reached.keys() & stops)
        return list(dict.fromkeys(names))

    def _services(self, own_seconds: Sequence[float]) -> Iterator[Service]:
        lines = self._network.lines
        known = [line.trains_per_hour for line in lines if line.trains_per_hour]
        mean = sum(known) / len(known) if known else _USUAL_TRAINS_PER_HOUR
        usual = self._network.own_trains_per_hour or mean
        own = range(len(own_seconds) + 1)
        yield from _both_ways(own, own_seconds, usual, counts=True, one_way=False)
        for line, stops in zip(lines, self._stops, strict=True):
            trains = line.trains_per_hour or usual
            yield from _both_ways(stops, line.seconds, trains, line.runs_through, line.one_way)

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


def _both_ways(
    stops: Sequence[int], seconds: Sequence[float], trains: float, counts: bool, one_way: bool
) -> Iterator[Service]:
    for step in (1,) if one_way else (1, -1):
        yield Service(
            stops=stops[::step], seconds=seconds[::step], trains_per_hour=trains, counts=counts
        )


def _merged(last_legs: Sequence[tuple[int, Leg]], ways: Mapping[int, Shares]) -> Shares:
    shares: dict[Rides, float] = defaultdict(float)
    for start, leg in last_legs:
        for before, share in ways[start].items():
            for after, part in leg.shares.items():
                shares[joined(before, after)] += share * part / len(last_legs)
    return shares
