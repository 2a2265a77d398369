"""A problem as the planning of a day reads it. Times are in seconds after midnight."""

from dataclasses import dataclass, replace

import numpy as np

from turnback_solver.arrays.demand import no_demand, section_demand
from turnback_solver.arrays.quickest_paths import quickest_paths
from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.compiled.arrays import Floats
from turnback_solver.demand import Demand
from turnback_solver.problem import Problem, varied
from turnback_solver.timetable_model.day.depots import Depots
from turnback_solver.timetable_model.demand import (
    TimedDemand,
    flows_by_period,
    one_way_legs,
    timed_demand,
)
from turnback_solver.timetable_model.hour.model import PlanModel, build_plan_model
from turnback_solver.timetable_model.model import TimetableModel, build_model
from turnback_solver.timetable_model.track_limits import all_stop_times
from turnback_solver.timetable_model.trips import Trips
from turnback_solver.track import track_of


@dataclass(frozen=True, eq=False)
class DayModel(TimetableModel):
    """Its problem has no demand, so that it is quick to copy with changes."""

    plan: PlanModel
    # The demand, with each journey cut where it changes direction.
    legs: TimedDemand
    busiest_section: int
    # [direction, station]: how long after entering the busiest section an all-stop train leaves.
    lags: Floats
    depots: Depots

    def band_seconds(self, trips: Trips, direction: int) -> Floats:
        """[trip]: when it enters the busiest section, which decides its band.

        One that turns short of it would go on as an all-stop train does. One that cannot reach it
        counts when it leaves the nearest station.
        """
        paths, events, records = quickest_paths(self.track), trips.events, trips.records
        entry = self.track.ends[self.busiest_section][direction]
        away = paths.seconds[:, list(self.track.ends[self.busiest_section])].min(axis=1)
        nearness = away[events["station"]] - (events["way"] == 2 * self.busiest_section + direction)
        nearest = np.lexsort((nearness, events["trip"]))[records["first"]]
        at, is_last = events["station"][nearest], nearest == records["last"]
        leaves = np.where(
            is_last,
            records["arrives"] + self.limits.stations["least_dwell"][at],
            trips.times[2 * nearest + 1],
        )
        pair = np.where(is_last, at, entry), np.where(is_last, entry, at)
        leads_there = (paths.first_way[pair] & 1 == direction) & (paths.reversal[pair] == pair[1])
        turns_short = leads_there & (is_last | (nearest == records["first"]))
        return np.asarray(leaves - turns_short * self.lags[direction, at])


def for_an_hour(problem: Problem) -> Problem:
    """Without the limit that is for the whole day."""
    return varied(problem, plan_rules=replace(problem.plan_rules, max_train_km=None))


def build_day_model(problem: Problem) -> DayModel:
    bare, track = varied(problem, demand=Demand(), demand_periods=()), track_of(problem.line)
    spans = [(each.start_seconds, each.end_seconds) for each in problem.demand_periods]
    flows, count = flows_by_period(track, problem.demand_periods), len(problem.line.stations)
    trips = np.zeros((count, count))
    np.add.at(
        trips,
        (flows["origin"], flows["destination"]),
        flows["trips"] * np.ptp(spans, axis=1)[flows["period"]] / SECONDS_PER_HOUR,
    )
    model, legs = (
        build_model(bare, timed_demand(flows, count, spans), trips),
        one_way_legs(track, flows),
    )
    busiest = int(section_demand(track, trips).sum(axis=1).argmax())
    lags = [
        all_stop_times(track, model.limits, at)[way] for way, at in enumerate(track.ends[busiest])
    ]
    return DayModel(
        **vars(model),
        plan=build_plan_model(for_an_hour(bare), no_demand(bare)),
        legs=model.demand if len(legs) == len(flows) else timed_demand(legs, count, spans),
        busiest_section=busiest,
        lags=np.array(lags),
        depots=Depots(model),
    )
