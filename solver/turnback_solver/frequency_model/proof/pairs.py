"""Demand as the bounds see it: by pair of stations, with both directions together.

Of a pair, the *near* station comes first on the line and the *far* one later. The bounds take
the far stations in *blocks*, one to a lane.
"""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand, trips_of
from turnback_solver.arrays.railway import Railway
from turnback_solver.compiled.arrays import Floats, Records, aligned_zeros
from turnback_solver.compiled.lanes import WIDTH

# Too dear ever to be chosen, yet safe to add up and multiply.
PROHIBITIVE = 1e100

_PLACE = np.dtype(
    [
        ("stop_cost", "f8"),  # to a passenger who rides through
        ("own_trips", "f8"),  # that start or end here
        ("through_trips", "f8"),
        # The least extra riding cost of setting out the wrong way, for the near and the far end.
        ("detour", "f8", 2),
    ]
)
NEAR, FAR = 0, 1
_WEIGHT_OF_TRIPS_BEYOND = 0.06
# Of the mean pair's trips.
_LEAST_WEIGHT = 1e-3


class Pairs(NamedTuple):
    # [near, far]
    trips: Floats
    # [station, station]: the same, whichever comes first.
    trips_between: Floats
    # [direction, near, far]: the share of those that go that way.
    direction_shares: Floats
    # [near, far]: the scale of the pair's subproblem. It is positive even with no trips, since the
    # pair is also charged for the skips of trips that go on beyond it.
    weights: Floats
    inverse_weights: Floats
    trips_per_weight: Floats
    # [station]: of the sum of its pairs' weights.
    inverse_station_weights: Floats
    # [station, far]: the station's stop cost, or 0 unless it lies before `far`.
    stop_costs: Floats
    places: Records
    # The riding cost of all trips, if each went straight there and stopped everywhere.
    all_stop_cost: float
    least_detour: float


def build_pairs(railway: Railway, demand: HourlyDemand) -> Pairs:
    count, ride_cost = len(railway.stations), railway.terms[0]["ride_cost"]
    directed = trips_of(demand)
    trips = np.triu(directed + directed.T)
    outbound = np.divide(directed, trips, out=np.ones_like(trips), where=trips > 0)
    stop_cost = ride_cost * railway.stations["stop_hours"]
    run_cost = ride_cost * railway.stations["run_hours"]

    places: Records = np.zeros(count, _PLACE)
    places["stop_cost"] = stop_cost
    places["own_trips"] = trips.sum(axis=0) + trips.sum(axis=1)
    places["through_trips"] = [trips[:index, index + 1 :].sum() for index in range(count)]
    there_and_back = 2 * abs(run_cost - run_cost[:, None]) + stop_cost
    behind = np.tri(count, k=-1, dtype=bool)
    for end, reachable in ((NEAR, behind), (FAR, behind.T)):
        places["detour"][:, end] = there_and_back.min(axis=1, where=reachable, initial=PROHIBITIVE)

    position = run_cost + np.cumsum(stop_cost) - stop_cost / 2
    all_stop_cost = float((trips * (position - position[:, None])).sum())
    beyond = trips[:, ::-1].cumsum(axis=1)[:, ::-1] + trips.cumsum(axis=0) - 2 * trips
    least_weight = _LEAST_WEIGHT * (trips.mean() or 1.0)
    weights = trips + _WEIGHT_OF_TRIPS_BEYOND * np.maximum(0, beyond) + least_weight
    inverse_weights, weights = behind.T / weights, behind.T * weights
    return Pairs(
        _padded(trips),
        np.pad(trips + trips.T, ((0, 0), (0, -count % WIDTH))),
        _padded(np.stack([outbound, 1 - outbound])),
        _padded(weights),
        _padded(inverse_weights),
        _padded(trips * inverse_weights),
        _padded(1 / (weights + weights.T).sum(axis=0, keepdims=True))[0],
        _padded(behind.T * stop_cost[:, None]),
        places,
        all_stop_cost,
        float(places["detour"].min()),
    )


def by_far_station(*shape: int) -> Floats:
    """Zeros, with a last axis for the station, which is padded to whole blocks.

    The further on a block lies, the more near stations it pairs with. So the one that is partly
    empty is the first, which begins before station 0. Those lanes are the padding of the row
    before, or for the first row, memory that is kept for them.
    """
    spare = -shape[-1] % WIDTH
    padded = (*shape[:-1], shape[-1] + spare)
    return aligned_zeros(spare + math.prod(padded))[spare:].reshape(padded)


def _padded(table: Floats) -> Floats:
    padded = by_far_station(*table.shape)
    padded[..., : table.shape[-1]] = table
    return padded
