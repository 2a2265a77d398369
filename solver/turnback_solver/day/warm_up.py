"""Gets a day's kernels ready, and those of an hour, by running them on the smallest problem."""

from dataclasses import replace

import numpy as np

from turnback_solver.day.blocks import link_trips
from turnback_solver.day.conflicts import find_conflicts, free_path
from turnback_solver.day.journeys import Travelling
from turnback_solver.day.model import DayModel, build_day_model
from turnback_solver.day.slots import Slots
from turnback_solver.day.trips import DayTrips, trip_records
from turnback_solver.demand import DemandPeriod
from turnback_solver.methods.warm_up import SMALLEST
from turnback_solver.planning.warm_up import warm_planning
from turnback_solver.pricing.baseline import all_stop_scheme
from turnback_solver.runtime.threads import Halt
from turnback_solver.runtime.warming import compiling_with_help, help_parent, warming

_PERIOD = DemandPeriod(start_seconds=0, end_seconds=60)


@warming
def warm_day() -> None:
    warm_planning(None)
    model = _smallest()
    with compiling_with_help(__name__):
        slots = Slots(model, [_PERIOD], Halt())
        slots.estimates(all_stop_scheme(model.plan.railway, 0, 1)[None])
        slots.passenger_costs([model.plan.demand.blocks] * 2)
    _run_other_kernels()


def _smallest() -> DayModel:
    return build_day_model(replace(SMALLEST, demand_periods=(_PERIOD,)))


def _run_other_kernels() -> None:
    model = _smallest()
    routes, track = all_stop_scheme(model.plan.railway, 0, 1), model.plan.track
    trips = DayTrips(routes, trip_records(routes, np.zeros(1, np.int64), 0), np.zeros((1, 4)))
    Travelling(model).journeys(trips)
    link_trips(model, trips)
    find_conflicts(track, trips, True, np.zeros((2, 3), np.int64))
    free_path(track, trips, trips.records[0], trips.times[0], 100)


if __name__ == "__main__":
    help_parent(_run_other_kernels)
