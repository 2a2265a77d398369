"""A day's demand for kernels. It has a row only where trips are given, so its size is theirs."""

from typing import NamedTuple

import numpy as np

from turnback_solver.compiled.arrays import Floats, Ints, aligned_zeros
from turnback_solver.compiled.jit import inlined, kernel
from turnback_solver.compiled.lanes import WIDTH, load, maximum, minimum, repeat, store
from turnback_solver.problem import Problem


class DayDemand(NamedTuple):
    # [period]
    starts: Floats
    ends: Floats
    # [block, origin]: the first row and the one beyond the last, in order of time.
    rows: Ints
    # [row]
    periods: Ints
    # [row, lane]: trips an hour to the destination `block * WIDTH + lane`.
    trips: Floats


def build_day_demand(problem: Problem) -> DayDemand:
    periods, count = problem.demand_periods, len(problem.line.stations)
    position = {station.id: index for index, station in enumerate(problem.line.stations)}
    flows = np.fromiter(
        (
            (number, position[flow.origin], position[flow.destination], flow.trips_per_hour)
            for number, period in enumerate(periods)
            for flow in period.demand.flows
            if flow.origin != flow.destination
        ),
        [("period", "i8"), ("origin", "i8"), ("destination", "i8"), ("trips", "f8")],
    )
    block, lane = np.divmod(flows["destination"], WIDTH)
    keys = (block * count + flows["origin"]) * len(periods) + flows["period"]
    keys, row = np.unique(keys, return_inverse=True)
    trips = aligned_zeros(len(keys), WIDTH)
    np.add.at(trips, (row, lane), flows["trips"])
    places = np.arange(-(-count // WIDTH) * count).reshape(-1, count, 1)
    return DayDemand(
        np.array([period.start_seconds for period in periods], float),
        np.array([period.end_seconds for period in periods], float),
        keys.searchsorted((places + np.arange(2)) * len(periods)),
        keys % len(periods),
        trips,
    )


@inlined
def rows_of(demand: DayDemand, block: int, origin: int) -> tuple[int, int]:
    return demand.rows[block, origin, 0], demand.rows[block, origin, 1]


@kernel
def mean_trips(demand: DayDemand, start: float, end: float, lags: Floats, trips: Floats) -> None:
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
