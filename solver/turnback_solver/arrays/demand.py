"""One hour's trips as the arrays that kernels read. One railway may serve many such hours."""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.quickest_paths import QuickestPaths, quickest_paths
from turnback_solver.compiled.arrays import Floats, aligned_zeros
from turnback_solver.compiled.jit import kernel
from turnback_solver.compiled.lanes import WIDTH
from turnback_solver.demand import Demand
from turnback_solver.line import Line
from turnback_solver.problem import Problem
from turnback_solver.track import Track, track_of


class HourlyDemand(NamedTuple):
    # [block, origin, lane]: trips an hour to the destination `block * WIDTH + lane`.
    blocks: Floats
    # [station]: the largest of the flows that start or end there, in each direction.
    largest_flow: Floats
    # [section]: in its busier direction.
    section_flow: Floats


def build_demand(problem: Problem) -> HourlyDemand:
    return hourly_demand(track_of(problem.line), trip_matrix(problem.line, problem.demand))


def no_demand(problem: Problem) -> HourlyDemand:
    return hourly_demand(track_of(problem.line), trip_matrix(problem.line, Demand()))


def hourly_demand(track: Track, trips: Floats) -> HourlyDemand:
    paths = quickest_paths(track)
    flows = [
        (trips * (ways & 1 == direction)).sum(axis)
        for ways, axis in ((paths.first_way, 1), (paths.last_way, 0))
        for direction in range(2)
    ]
    section_flow = section_demand(track, trips).max(axis=1)
    return HourlyDemand(in_blocks(trips), np.max(flows, axis=0), section_flow)


def in_blocks(trips: Floats) -> Floats:
    """An origin-destination matrix, laid out as `HourlyDemand.blocks`."""
    count = len(trips)
    blocks = aligned_zeros(math.ceil(count / WIDTH), count, WIDTH)
    for block, start in enumerate(range(0, count, WIDTH)):
        blocks[block, :, : min(WIDTH, count - start)] = trips[:, start : start + WIDTH]
    return blocks


def trips_of(demand: HourlyDemand) -> Floats:
    """[origin, destination]: trips an hour."""
    return np.hstack(list(demand.blocks))[:, : len(demand.largest_flow)]


def section_demand(track: Track, trips: Floats) -> Floats:
    """[section, direction]: the trips an hour that cross, by their quickest paths."""
    flows = np.zeros(2 * len(track.ends))
    _follow_paths(quickest_paths(track), np.array(trips, float, order="C"), flows)
    return flows.reshape(-1, 2)


@kernel
def _follow_paths(paths: QuickestPaths, trips: Floats, flows: Floats) -> None:
    for origins in paths.farthest_first:
        for destination in range(len(origins)):
            pair = origins[destination], destination
            flows[paths.first_way[pair]] += trips[pair]
            trips[paths.next_station[pair], destination] += trips[pair]


def trip_matrix(line: Line, demand: Demand) -> Floats:
    """[origin, destination]: trips an hour."""
    position = {station.id: index for index, station in enumerate(line.stations)}
    count, flows = len(position), demand.flows
    cells = [position[flow.origin] * count + position[flow.destination] for flow in flows]
    trips = np.zeros((count, count))
    np.add.at(trips.ravel(), np.array(cells, int), np.array([f.trips_per_hour for f in flows]))
    np.fill_diagonal(trips, 0)
    return trips
