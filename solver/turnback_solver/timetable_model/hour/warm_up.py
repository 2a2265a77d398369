"""Gets the planning kernels ready, by running them on the smallest problem."""

import random

import numpy as np

from turnback_solver.arrays.demand import build_demand
from turnback_solver.compiled.draws import seed_thread
from turnback_solver.frequency_model.estimate import empty_scratch
from turnback_solver.frequency_model.warm_up import SMALLEST
from turnback_solver.runtime.warming import WarmUp, compiling_with_help, help_parent
from turnback_solver.schemes.kinds import all_stop_scheme
from turnback_solver.schemes.supply import supply_of
from turnback_solver.timetable_model.delays.runs import delays_of
from turnback_solver.timetable_model.hour.annealer import Annealer
from turnback_solver.timetable_model.hour.annealing import score_of
from turnback_solver.timetable_model.hour.cycle import cycle_for, list_trips
from turnback_solver.timetable_model.hour.layouts import (
    Proposal,
    empty_tries,
    estimated_cost,
    propose_layout,
    suits_a_plan,
)
from turnback_solver.timetable_model.hour.model import build_plan_model
from turnback_solver.timetable_model.model import model_of_an_hour
from turnback_solver.timetable_model.pricing import linked, price
from turnback_solver.timetable_model.trips import one_trip, selected


def _run_kernels() -> None:
    with compiling_with_help(__name__):
        model = build_plan_model(SMALLEST, build_demand(SMALLEST))
        cycle, halt = (
            cycle_for(model.railway, all_stop_scheme(model.railway, 0, 1)),
            np.zeros(1, np.bool_),
        )
        Annealer(model, cycle, random.Random(0), halt, fixed_scheme=True).run(cycle, 0, 1.0, 1)
    _run_other_kernels()


warm_planning = WarmUp("timetables", _run_kernels)


def _run_other_kernels() -> None:
    plan = build_plan_model(SMALLEST, demand := build_demand(SMALLEST))
    scheme, scratch = all_stop_scheme(plan.railway, 0, 1), empty_scratch(plan.railway, 1)
    seed_thread(0)
    supply_of(plan.railway, scheme)
    suits_a_plan(plan, scheme)
    estimated_cost(plan, scheme, scratch)
    propose_layout(plan, scheme, 1.0, empty_tries(), 0, Proposal(scheme, scheme, scheme, scratch))
    list_trips(plan.railway, cycle := cycle_for(plan.railway, scheme), 1)
    score_of(cycle.summary[0])
    model = model_of_an_hour(SMALLEST, demand)
    trip = one_trip(model.track, [0, 1], 0, np.ones(2, np.bool_), np.arange(4.0))
    delays_of(price(linked(model, selected(trip, np.zeros(1, np.int64)))), count=1)


if __name__ == "__main__":
    help_parent(_run_other_kernels)
