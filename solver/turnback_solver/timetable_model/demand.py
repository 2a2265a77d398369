"""Who turns up when. It has a row only where trips are given, so that its size is theirs."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import in_blocks
from turnback_solver.arrays.quickest_paths import quickest_paths
from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Floats, Ints, Records, aligned_zeros
from turnback_solver.compiled.jit import inlined, kernel
from turnback_solver.compiled.lanes import WIDTH, load, maximum, minimum, repeat, store
from turnback_solver.demand import DemandPeriod
from turnback_solver.track import Track

_FLOW = np.dtype([("period", "i8"), ("origin", "i8"), ("destination", "i8"), ("trips", "f8")])
FOR_EVER = 1e12


class TimedDemand(NamedTuple):
    # [period]
    starts: Floats
    ends: Floats
    # [block, origin]: the first row and the one beyond the last, in order of time.
    rows: Ints
    # [row]
    periods: Ints
    # [row, lane]: trips an hour to the destination `block * WIDTH + lane`.
    trips: Floats


def flows_by_period(track: Track, periods: Sequence[DemandPeriod]) -> Records:
    position = track.position
    flows = (
        (number, position[flow.origin], position[flow.destination], flow.trips_per_hour)
        for number, period in enumerate(periods)
        for flow in period.demand.flows
        if flow.origin != flow.destination
    )
    return np.fromiter(flows, _FLOW)


def flows_of(trips: Floats) -> Records:
    """An origin-destination matrix, as the flows of one period."""
    flows: Records = np.zeros(np.count_nonzero(trips), _FLOW)
    flows["origin"], flows["destination"] = pairs = np.nonzero(trips)
    flows["trips"] = trips[pairs]
    return flows


def one_way_legs(track: Track, flows: Records) -> Records:
    """Cuts each journey where its quickest path changes direction, as from branch to branch."""
    reversal, legs = quickest_paths(track).reversal, [flows[:0]]
    while len(flows):
        legs.append(leg := flows.copy())
        leg["destination"] = reversal[flows["origin"], flows["destination"]]
        rest = flows.copy()
        rest["origin"] = leg["destination"]
        flows = rest[rest["origin"] != rest["destination"]]
    return np.concatenate(legs)


@lru_cache(4)
def first_directions(track: Track) -> Floats:
    """[direction], then as `HourlyDemand.blocks`: 1 where the quickest path begins that way."""
    first_way = quickest_paths(track).first_way
    return np.array([in_blocks((first_way >= 0) & (first_way & 1 == way)) for way in range(2)])


def boarding_rates(track: Track, demand: TimedDemand) -> Floats:
    """[period, 2 * station + direction]: passengers a second who start there, by quickest paths."""
    counts, stations = np.diff(demand.rows).ravel(), demand.rows.shape[1]
    blocks, origins = np.divmod(np.arange(len(counts)).repeat(counts), stations)
    rates = np.zeros((len(demand.starts), 2 * stations))
    for direction, pairs in enumerate(first_directions(track)):
        trips = (demand.trips * pairs[blocks, origins]).sum(axis=1)
        np.add.at(rates, (demand.periods, 2 * origins + direction), trips / SECONDS_PER_HOUR)
    return rates


def timed_demand(
    flows: Records, stations: int, spans: Sequence[tuple[float, float]] = ((-FOR_EVER, FOR_EVER),)
) -> TimedDemand:
    """`spans` has the times of the flows' periods. By default, there is one that never ends."""
    block, lane = np.divmod(flows["destination"], WIDTH)
    keys = (block * stations + flows["origin"]) * len(spans) + flows["period"]
    keys, row = np.unique(keys, return_inverse=True)
    trips = aligned_zeros(len(keys), WIDTH)
    np.add.at(trips, (row, lane), flows["trips"])
    places = np.arange(-(-stations // WIDTH) * stations).reshape(-1, stations, 1)
    rows = keys.searchsorted((places + np.arange(2)) * len(spans))
    starts, ends = np.array(spans, float).T.copy()
    return TimedDemand(starts, ends, rows, keys % len(spans), trips)


def steady_demand(blocks: Floats) -> TimedDemand:
    """One that follows whatever is written to these trips, which are laid out in blocks."""
    rows = np.arange(blocks.size // WIDTH).reshape(*blocks.shape[:2], 1) + np.arange(2)
    times = np.array([[-FOR_EVER], [FOR_EVER]])
    periods = np.zeros(blocks.size // WIDTH, np.int64)
    return TimedDemand(times[0], times[1], rows, periods, blocks.reshape(-1, WIDTH))


@inlined
def rows_of(demand: TimedDemand, block: int, origin: int) -> tuple[int, int]:
    return demand.rows[block, origin, 0], demand.rows[block, origin, 1]


@inlined
def seconds_in_periods(demand: TimedDemand, start: float, end: float) -> float:
    seconds = 0.0
    for period in range(len(demand.starts)):
        seconds += max(0.0, min(end, demand.ends[period]) - max(start, demand.starts[period]))
    return seconds


@kernel
def mean_trips(demand: TimedDemand, start: float, end: float, lags: Floats, trips: Floats) -> None:
    """Fills `trips` with the mean for an hour between two times, which each pair has `lags` later.

    Both are laid out as `HourlyDemand.blocks`.
    """
    for block in range(len(trips)):
        for origin in range(trips.shape[1]):
            first, beyond = rows_of(demand, block, origin)
            lag, mean = load(lags, (block, origin)), repeat(0.0)
            for row in range(first, beyond):
                period = demand.periods[row]
                since = maximum(lag + start, demand.starts[period])
                seconds = maximum(0.0, minimum(lag + end, demand.ends[period]) - since)
                mean += load(demand.trips, row) * seconds
            store(trips, (block, origin), mean / (end - start))
