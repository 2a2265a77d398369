"""What delays cost on trips that repeat, estimated quickly enough for each step of a search.

Every timetable gets the same overruns, so that a small change shows. Passengers keep their trains:
they lose what their train loses while they ride, and wait longer where gaps grow uneven.
"""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Floats
from turnback_solver.compiled.jit import subroutine
from turnback_solver.compiled.lanes import WIDTH, load, maximum, minimum, repeat, store, total
from turnback_solver.conditions import PUNCTUAL_SECONDS
from turnback_solver.problem import Problem
from turnback_solver.timetable_model.delays.propagation import (
    MEASURED_SECONDS,
    OWN,
    Propagation,
    overruns_of,
    run_period,
    wrapping_rows,
)
from turnback_solver.timetable_model.journeys.labels import Prices
from turnback_solver.timetable_model.journeys.loading import Loads
from turnback_solver.timetable_model.trips import NONE, THROUGH, Trips

# Each few rows hold a fair sample of overruns, and a stop takes the next row in each period.
_ROWS, _ROWS_PER_SAMPLE = 1024, 4
_ROWS_PER_TRIP, _ROWS_PER_STATION = 389, 61
# A trip counts as less and less punctual over these seconds before it is late. So every second
# saved shows, and a timetable that just passes here has a margin in other runs.
_MARGIN_SECONDS = 60


class DelayModel(NamedTuple):
    has_delays: bool
    recovery_share: float
    seconds_per_passenger: float
    # A slack at turn-backs to start from.
    usual_slack: float
    # [platform], as `boarding_rates` gives them.
    boarding_rates: Floats
    # [row, run]
    overruns: Floats


def usual_slack(problem: Problem) -> float:
    """About the standard deviation of all the overruns along the line."""
    overruns = problem.conditions.delay_probability * len(problem.line.stations)
    return problem.conditions.mean_delay_seconds * math.sqrt(2 * overruns)


def delay_model(problem: Problem, boarding_rates: Floats) -> DelayModel:
    conditions, draw, size = problem.conditions, np.random.default_rng(0), _ROWS_PER_SAMPLE * WIDTH
    strata = np.tile(np.arange(size), (_ROWS // _ROWS_PER_SAMPLE, 1))
    chances = (draw.permuted(strata, axis=1) + draw.random(strata.shape)) / size
    overruns = wrapping_rows(_ROWS)
    overruns[:] = overruns_of(conditions, chances.reshape(-1, WIDTH))
    return DelayModel(
        conditions.has_delays,
        float(conditions.recovery_share),
        float(conditions.seconds_per_passenger),
        usual_slack(problem),
        boarding_rates,
        overruns,
    )


@subroutine
def weigh_moments(trips: Trips, loads: Loads, first: int, weights: Floats) -> None:
    """From the `first` moment on: those on board since the train's moment before."""
    for trip in trips.records:
        riding = 0.0
        for event in range(trip.first, trip.last + 1):
            weights[first + 2 * event] = staying = riding
            if trips.events[event].stops:
                riding = loads.on_board[event] * (event < trip.last)
                staying = (riding - loads.boarded[event]) * (event < trip.last)
            weights[first + 2 * event + 1] = staying


@subroutine
def estimate_delays(
    model: DelayModel,
    prices: Prices,
    trips: Trips,
    weights: Floats,
    batches: int,
    space: Propagation,
) -> tuple[float, float]:
    """Their cost for an hour, and the punctuality. The steps must have been listed."""
    count, late, mask = len(trips.times), space.lateness, len(space.lateness) - 1
    for number in range(len(trips.events)):
        event, step = trips.events[number], space.steps[2 * number + 1]
        if step.overruns != NONE:
            rate = model.boarding_rates[2 * event.station + (event.way & 1)]
            step.boarding_share = model.seconds_per_passenger * rate
            step.overruns = _ROWS_PER_TRIP * event.trip + _ROWS_PER_STATION * event.station
    start, end = (
        round(MEASURED_SECONDS[0] / trips.period),
        round(MEASURED_SECONDS[1] / trips.period),
    )
    riding, waiting, unpunctual, ends = repeat(0.0), repeat(0.0), repeat(0.0), 0
    for batch in range(batches):
        for position in range(len(late)):
            store(late, position, 0.0)
        for period in range(end):
            run_period(count, period, model.overruns, batch * end + period, space)
            for trip in trips.records[: len(trips.records) * (period >= start)]:
                for number in range(trip.first, trip.last + 1):
                    first, step = period * count, space.steps[2 * number + 1]
                    before = load(late, (first + space.steps[2 * number].leaders[OWN]) & mask)
                    riding += weights[2 * number] * (
                        load(late, (first + 2 * number) & mask) - before
                    )
                    before = load(late, (first + step.leaders[OWN]) & mask)
                    riding += weights[2 * number + 1] * (
                        load(late, (first + 2 * number + 1) & mask) - before
                    )
                    if step.overruns != NONE:
                        gap = before - load(late, (first + step.ahead) & mask)
                        platform = 2 * trips.events[number].station + trip.direction
                        waiting += model.boarding_rates[platform] * gap * gap
                if trip.role != THROUGH:
                    over = load(late, (period * count + 2 * trip.last) & mask) - PUNCTUAL_SECONDS
                    unpunctual += minimum(1.0, maximum(0.0, over / _MARGIN_SECONDS + 1))
                    ends += WIDTH
    cost = prices.ride_second * total(riding) + prices.wait_second * total(waiting) / 2
    hours = batches * WIDTH * (end - start) * trips.period / SECONDS_PER_HOUR
    return max(0.0, cost / hours), 1 - total(unpunctual) / max(1, ends)
