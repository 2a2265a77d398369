"""A problem as the pricing of trips reads it, for an hour or for a day."""

from dataclasses import dataclass

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand, trips_of
from turnback_solver.arrays.railway import Railway, build_railway, train_capacities
from turnback_solver.compiled.arrays import Floats, Records
from turnback_solver.problem import Problem
from turnback_solver.timetable_model.demand import (
    FOR_EVER,
    TimedDemand,
    boarding_rates,
    flows_of,
    timed_demand,
)
from turnback_solver.timetable_model.journeys.crowding import seating_of
from turnback_solver.timetable_model.journeys.labels import Prices, prices_of
from turnback_solver.timetable_model.track_limits import TrackLimits, track_limits
from turnback_solver.track import Track, track_of


@dataclass(frozen=True, eq=False)
class TimetableModel:
    problem: Problem
    track: Track
    railway: Railway
    limits: TrackLimits
    prices: Prices
    # [train type]: the problem's, and then one for each through route, which costs nothing.
    trains: Records
    seating: Records
    demand: TimedDemand
    # [origin, destination]: in the hour, or in the whole day.
    trips: Floats
    # As `boarding_rates` gives them.
    boarding_rates: Floats

    @property
    def is_day(self) -> bool:
        return bool(self.demand.ends[-1] < FOR_EVER)


def build_model(problem: Problem, demand: TimedDemand, trips: Floats) -> TimetableModel:
    railway = build_railway(problem)
    trains = np.concatenate([railway.trains, np.zeros(len(railway.through), railway.trains.dtype)])
    trains["capacity"] = train_capacities(railway)
    limits, prices = track_limits(problem, railway), prices_of(problem)
    track, seating = track_of(problem.line), seating_of(problem, railway)
    rates = boarding_rates(track, demand)
    return TimetableModel(
        problem, track, railway, limits, prices, trains, seating, demand, trips, rates
    )


def model_of_an_hour(problem: Problem, demand: HourlyDemand) -> TimetableModel:
    trips = trips_of(demand)
    return build_model(problem, timed_demand(flows_of(trips), len(trips)), trips)
