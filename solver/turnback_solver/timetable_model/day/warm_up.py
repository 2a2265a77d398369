"""Gets a day's kernels ready, and those of an hour, by running them on the smallest problem."""

from dataclasses import replace

import numpy as np

from turnback_solver.demand import DemandPeriod
from turnback_solver.frequency_model.warm_up import SMALLEST
from turnback_solver.runtime.threads import Halt
from turnback_solver.runtime.warming import WarmUp, compiling_with_help, help_parent
from turnback_solver.schemes.kinds import all_stop_scheme
from turnback_solver.timetable_model.day.model import DayModel, build_day_model
from turnback_solver.timetable_model.day.slots import Slots
from turnback_solver.timetable_model.dispatch import dispatch, empty_dispatching
from turnback_solver.timetable_model.hour.warm_up import warm_planning
from turnback_solver.timetable_model.trips import one_trip

_PERIOD = DemandPeriod(start_seconds=0, end_seconds=60)


def _run_kernels() -> None:
    warm_planning(None)
    with compiling_with_help(__name__):
        slots = Slots(model := _smallest(), [_PERIOD], Halt())
        slots.estimates(all_stop_scheme(model.railway, 0, 1)[None])
        slots.passenger_costs(model.plan.demand.blocks)
    _run_other_kernels()


warm_day = WarmUp("whole days", _run_kernels)


def _smallest() -> DayModel:
    return build_day_model(replace(SMALLEST, demand_periods=(_PERIOD,)))


def _run_other_kernels() -> None:
    model = _smallest()
    trip = one_trip(model.track, [0, 1], 0, np.ones(2, np.bool_), np.arange(4.0))
    dispatch(model.limits, trip, empty_dispatching(model.limits, 1, 2), 1)


if __name__ == "__main__":
    help_parent(_run_other_kernels)
