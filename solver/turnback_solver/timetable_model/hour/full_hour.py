"""A cycle as the trips of a whole hour, and its cost when those are run with delays."""

import math
import random
from dataclasses import replace

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR
from turnback_solver.timetable_model.demand import flows_of, timed_demand
from turnback_solver.timetable_model.hour.annealer import Annealer
from turnback_solver.timetable_model.hour.annealing import score_of
from turnback_solver.timetable_model.hour.cycle import Cycle, ScoredCycle
from turnback_solver.timetable_model.hour.joint import joint_size
from turnback_solver.timetable_model.hour.model import PlanModel, without_limits
from turnback_solver.timetable_model.hour.scoring import Accuracy
from turnback_solver.timetable_model.journeys.labels import BOTH_WAYS
from turnback_solver.timetable_model.model import TimetableModel
from turnback_solver.timetable_model.performance import searched_delays
from turnback_solver.timetable_model.pricing import linked
from turnback_solver.timetable_model.trips import Trips, selected


def hour_of_trips(plan: PlanModel, cycle: Cycle) -> Trips:
    """Every trip of a scored cycle in an hour, in no order. Their routes are its slots."""
    never = np.zeros(1, np.bool_)
    nobody = timed_demand(flows_of(np.zeros((1, 1))), len(plan.railway.stations))
    unused = without_limits(plan)._replace(
        journeys=(nobody,) * 3, delays=plan.delays._replace(has_delays=False)
    )
    annealer = Annealer(unused, cycle, random.Random(0), never, fixed_scheme=True)
    scored = annealer.rescored(cycle, Accuracy.EXACT)
    assert scored, "it was dispatched when it was scored"
    repeats = joint_size(plan.railway, cycle.scheme, int(cycle.summary[0]["repeats"]))[0]
    count, turns = annealer.space.counts[BOTH_WAYS], math.gcd(repeats, SECONDS_PER_HOUR)
    turn, index = np.divmod(np.arange(turns * count), count)
    table = annealer.space.tables[BOTH_WAYS]
    return selected(table, index, turn * float(SECONDS_PER_HOUR // turns), float(SECONDS_PER_HOUR))


def with_runs(model: TimetableModel | None, plan: PlanModel, exact: ScoredCycle) -> ScoredCycle:
    """Puts the search's runs in place of the estimate of its delays, given a model for them."""
    if not (model and plan.delays.has_delays):
        return exact
    summary = exact.cycle.summary[0]
    cost, excess = searched_delays(
        linked(model, hour_of_trips(plan, exact.cycle)), plan.limits.punctuality
    )
    summary["cost"] += cost - summary["delay_cost"]
    summary["excess"] = max(0.0, summary["excess"] - summary["delay_excess"]) + excess
    summary["delay_cost"], summary["delay_excess"] = cost, excess
    return replace(exact, score=score_of(summary))
