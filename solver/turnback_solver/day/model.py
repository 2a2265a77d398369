"""A problem as the planning of a day reads it. Times are in seconds after midnight."""

from dataclasses import dataclass, replace

import numpy as np

from turnback_solver.arrays.demand import build_demand, section_demand, trips_of
from turnback_solver.arrays.periods import DayDemand, build_day_demand, mean_trips
from turnback_solver.arrays.railway import OUTBOUND
from turnback_solver.compiled.arrays import Flags, Floats, Ints, Records, aligned_zeros
from turnback_solver.demand import Demand
from turnback_solver.planning.model import PlanModel, build_plan_model
from turnback_solver.problem import Problem


@dataclass(frozen=True, eq=False)
class DayModel:
    # Without its demand, so that it is quick to copy with changes.
    problem: Problem
    plan: PlanModel
    demand: DayDemand
    busiest_section: int
    # [event]: the times of a train that stops everywhere and is never held.
    all_stop_times: Floats
    # [station]: the nearest depot, or the station itself if the line has none.
    depots: Ints
    # [train type]: the problem's, and then one for each through route, which costs nothing.
    trains: Records

    def is_own(self, records: Records) -> Flags:
        """For routes or trips: false for those of other lines."""
        return np.asarray(records["train"] < len(self.problem.train_types))

    def band_event(self, direction: int) -> int:
        """Where a trip enters the busiest section. Its time there decides its band."""
        return 2 * self.busiest_section + (1 if direction == OUTBOUND else 2)

    def lags(self, direction: int) -> Floats:
        """[station]: how long after entering the busiest section an all-stop train leaves there."""
        times = self.all_stop_times - self.all_stop_times[self.band_event(direction)]
        return np.asarray(times[1::2] if direction == OUTBOUND else -times[::2])

    def seconds_in_periods(self, times: Floats) -> Floats:
        """From midnight until these times."""
        lengths = self.demand.ends - self.demand.starts
        totals = np.stack([lengths.cumsum() - lengths, lengths.cumsum()], axis=1)
        return np.asarray(np.interp(times, np.stack(self.demand[:2], 1).ravel(), totals.ravel()))


def build_day_model(problem: Problem) -> DayModel:
    bare = replace(problem, demand=Demand(), demand_periods=())
    plan, demand = build_plan_model(bare, build_demand(bare)), build_day_demand(problem)
    whole_day = plan.demand._replace(blocks=aligned_zeros(*plan.demand.blocks.shape))
    no_lags = np.zeros_like(whole_day.blocks)
    mean_trips(demand, demand.starts[0], demand.ends[-1], no_lags, whole_day.blocks)
    stations = plan.track.stations
    leaving = stations["all_stop_departure"]
    through_trains = np.zeros(len(plan.railway.through), plan.railway.trains.dtype)
    through_trains["capacity"] = plan.railway.through_capacities
    return DayModel(
        problem=bare,
        plan=plan,
        demand=demand,
        busiest_section=int(section_demand(trips_of(whole_day)).sum(axis=1).argmax()),
        all_stop_times=np.stack([leaving - stations["least_dwell"], leaving], axis=1).ravel(),
        depots=_nearest_depots(problem, plan.railway.stations["km"]),
        trains=np.concatenate([plan.railway.trains, through_trains]),
    )


def _nearest_depots(problem: Problem, km: Floats) -> Ints:
    depots = np.flatnonzero([station.depot for station in problem.line.stations])
    if not len(depots):
        return np.arange(len(km))
    nearest = depots[np.abs(km[:, None] - km[depots]).argmin(axis=1)]
    nearest[depots] = depots
    return np.asarray(nearest)
