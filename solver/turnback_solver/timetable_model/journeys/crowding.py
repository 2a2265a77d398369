"""What it costs to ride in a train that has more passengers than seats."""

import numpy as np

from turnback_solver.arrays.railway import SECONDS_PER_HOUR, Railway, train_capacities
from turnback_solver.compiled.arrays import Records
from turnback_solver.compiled.jit import kernel
from turnback_solver.costs import SEATED_SHARE
from turnback_solver.problem import Problem
from turnback_solver.timetable_model.journeys.travel import Travel
from turnback_solver.timetable_model.trips import Trips

# The price is for a second, for each passenger on board and each who stands.
_SEATING = np.dtype([("seats", "f8"), ("price", "f8")])


def seating_of(problem: Problem, railway: Railway) -> Records:
    """[train type], with one for each through route."""
    capacities = train_capacities(railway)
    seating: Records = np.zeros(len(capacities), _SEATING)
    seating["seats"] = SEATED_SHARE * capacities
    seating["seats"][: len(problem.train_types)] = [each.seating for each in problem.train_types]
    price = problem.conditions.crowding_factor * problem.passenger_costs.ride_per_hour
    # A train with no room to stand counts as having it for one.
    standing_room = capacities - seating["seats"]
    seating["price"] = price / SECONDS_PER_HOUR / np.where(standing_room > 0, standing_room, 1)
    return seating


@kernel
def crowding_cost(seating: Records, trips: Trips, space: Travel) -> float:
    """For the loads that were last found."""
    cost = 0.0
    for hop in space.hops.records[: space.hops.summary[0].count]:
        train = seating[trips.records[trips.events[hop.event].trip].train]
        load = space.loads.on_board[hop.event]
        cost += train.price * hop.seconds * load * max(0.0, load - train.seats)
    return cost
