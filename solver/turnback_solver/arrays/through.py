"""Other lines' routes, held like a scheme. Wherever both are numbered, they follow its slots."""

import numpy as np

from turnback_solver.arrays.scheme import SchemeArray, empty_scheme, set_stops
from turnback_solver.compiled.arrays import Floats
from turnback_solver.problem import Problem
from turnback_solver.track import track_of


def through_of(problem: Problem) -> SchemeArray:
    """Each has a train type of its own, numbered on from the problem's."""
    track = track_of(problem.line)
    through = empty_scheme(len(problem.through_routes))
    for index, (slot, route) in enumerate(zip(through, problem.through_routes, strict=True)):
        set_stops(slot, track, route.stops)
        slot["train"], slot["frequency"] = len(problem.train_types) + index, route.frequency
    return through


def through_capacities(problem: Problem) -> Floats:
    usual = problem.train_types[0].capacity
    return np.array([route.capacity or usual for route in problem.through_routes], float)
