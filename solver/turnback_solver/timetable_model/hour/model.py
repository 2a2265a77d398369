"""A problem as the search for an hour's plan reads it. Times are in seconds."""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand, trips_of
from turnback_solver.arrays.quickest_paths import quickest_paths
from turnback_solver.arrays.railway import Railway, build_railway
from turnback_solver.compiled.arrays import Floats, Records
from turnback_solver.limits import MAX_TRAINS_PER_CYCLE
from turnback_solver.problem import Problem
from turnback_solver.timetable_model.delays.estimate import DelayModel, delay_model
from turnback_solver.timetable_model.demand import (
    TimedDemand,
    boarding_rates,
    flows_of,
    one_way_legs,
    timed_demand,
)
from turnback_solver.timetable_model.journeys.crowding import seating_of
from turnback_solver.timetable_model.journeys.labels import Prices, prices_of
from turnback_solver.timetable_model.track_limits import TrackLimits, all_stop_times, track_limits
from turnback_solver.track import track_of


class PlanLimits(NamedTuple):
    # [train type]
    fleet_sizes: Floats
    load_factor: float
    interval_seconds: float
    punctuality: float
    km: float
    whole_minutes: bool
    trains_per_cycle: int
    # Whether everyone must have a journey.
    carries_all: bool


class PlanModel(NamedTuple):
    # Its fleets are unlimited, since a plan counts trains from duties. Its waits are those of even
    # intervals, so that the paper's model gives a fair estimate of a plan's cost.
    railway: Railway
    demand: HourlyDemand
    # By direction: the journeys' outbound legs, their inbound legs, and the whole journeys.
    journeys: tuple[TimedDemand, ...]
    # What the changes between those legs cost in an hour.
    reversal_cost: float
    prices: Prices
    track: TrackLimits
    limits: PlanLimits
    # As `all_stop_times` gives them.
    all_stop_times: Floats
    seating: Records
    delays: DelayModel


def build_plan_model(problem: Problem, demand: HourlyDemand) -> PlanModel:
    railway, rules, track = build_railway(problem), problem.plan_rules, track_of(problem.line)
    limits = PlanLimits(
        railway.trains["fleet_size"].copy(),
        float(rules.max_load_factor),
        float(rules.max_interval_seconds or math.inf),
        float(rules.min_punctuality or 0),
        math.inf if rules.max_train_km is None else float(rules.max_train_km),
        rules.whole_minutes,
        rules.max_trains_per_cycle,
        carries_all=True,
    )
    railway.trains["fleet_size"] = math.inf
    railway.terms["wait_cost"] = problem.passenger_costs.wait_per_hour / 2
    legs = one_way_legs(track, whole := flows_of(trips_of(demand)))
    directions = quickest_paths(track).first_way[legs["origin"], legs["destination"]] & 1
    parts = (*(legs[directions == direction] for direction in range(2)), whole)
    prices, times = prices_of(problem), track_limits(problem, railway)
    journeys = tuple(timed_demand(part, len(railway.stations)) for part in parts)
    return PlanModel(
        railway,
        demand,
        journeys,
        prices.transfer * float(np.sum(legs["trips"][len(whole) :])),
        prices,
        times,
        limits,
        all_stop_times(track, times, track.order[0]),
        seating_of(problem, railway),
        delay_model(problem, boarding_rates(track, journeys[-1])[0]),
    )


def without_limits(model: PlanModel) -> PlanModel:
    fleets = np.full_like(model.limits.fleet_sizes, math.inf)
    limits = PlanLimits(
        fleets, math.inf, math.inf, 0.0, math.inf, False, MAX_TRAINS_PER_CYCLE, carries_all=False
    )
    return model._replace(limits=limits)
