"""The quickest way between each pair of stations, for a passenger whose trains stop everywhere.

It does not depend on the service, so the rules on capacity and the estimates of a search use it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from turnback_solver.compiled.arrays import Floats, Ints
from turnback_solver.track import Track

# For each section, so that no path takes no time.
_LEAST_SECONDS = 1e-3


class QuickestPaths(NamedTuple):
    """Each array is [origin, destination]. A *way* is `2 * section + direction`."""

    seconds: Floats
    next_station: Ints
    # -1 from a station to itself.
    first_way: Ints
    last_way: Ints
    # Where the passenger first changes direction, or else the destination.
    reversal: Ints
    # [rank, destination]
    farthest_first: Ints


@lru_cache(4)
def quickest_paths(track: Track) -> QuickestPaths:
    stop_seconds = np.array([station.stop_seconds for station in track.line.stations])
    count, (starts, ends) = len(stop_seconds), np.array([track.ends, np.flip(track.ends, 1)]).T
    starts, ends = starts.ravel(), ends.ravel()
    hops = np.array([track.run_seconds(*divmod(way, 2)) for way in range(len(starts))])
    hops = hops + (stop_seconds[starts] + stop_seconds[ends]) / 2
    hops = hops + max(_LEAST_SECONDS, 1e-9 * hops.sum())
    seconds = np.where(np.eye(count), 0, np.inf)
    seconds[starts, ends] = hops
    for via in range(count):
        np.minimum(seconds, seconds[:, via, None] + seconds[via], out=seconds)

    first_way, stations = np.full((count, count), -1), np.arange(count)
    for origin in range(count):
        ways = np.flatnonzero(starts == origin)
        first_way[origin] = ways[(hops[ways, None] + seconds[ends[ways]]).argmin(axis=0)]
    np.fill_diagonal(first_way, -1)
    next_station = np.where(first_way < 0, stations, ends[first_way])
    last_way, reversal = first_way.copy(), np.tile(stations, (count, 1))
    nearest_first = seconds.argsort(axis=0, kind="stable")
    for origins in nearest_first[1:]:
        here, there = (origins, stations), (next_station[origins, stations], stations)
        arrives = there[0] == stations
        reverses = ~arrives & ((first_way[here] ^ first_way[there]) & 1 > 0)
        last_way[here] = np.where(arrives, first_way[here], last_way[there])
        reversal[here] = np.where(reverses, there[0], reversal[there])
    farthest_first = nearest_first[:0:-1].copy()
    return QuickestPaths(seconds, next_station, first_way, last_way, reversal, farthest_first)
