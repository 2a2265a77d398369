"""The optimum of a tiny problem, by trying every scheme."""

import dataclasses
import math
from itertools import combinations

import numpy as np

from turnback_solver import evaluate
from turnback_solver.arrays.demand import build_demand
from turnback_solver.arrays.railway import build_railway
from turnback_solver.arrays.scheme import ROUTE, canonical, empty_scheme, set_path, to_scheme
from turnback_solver.frequency_model.estimate import empty_scratch, uncapacitated_cost
from turnback_solver.schemes.rule_excess import rule_excess


def every_route(railway):
    """Each (stops, train type) whose ends can turn a train, at each frequency."""
    stations, terms = railway.stations, railway.terms[0]
    frequencies = range(terms["min_route_frequency"], terms["max_route_frequency"] + 1)
    for size in range(2, len(stations) + 1):
        for stops in combinations(range(len(stations)), size):
            if stations["start_capacity"][stops[0]] and stations["end_capacity"][stops[-1]]:
                for train in range(len(railway.trains)):
                    variants = empty_scheme(len(frequencies))
                    for route in variants:
                        set_path(route, range(stops[0], stops[-1] + 1), range(stops[0], stops[-1]))
                    variants["train"], variants["frequency"] = train, frequencies
                    variants["stops"][:, stops] = 1
                    yield variants


def every_scheme_array(railway):
    patterns = list(every_route(railway))
    if not patterns or not len(patterns[0]):
        return
    routes = np.array(patterns, ROUTE)
    for count in range(1, railway.terms[0]["max_routes"] + 1):
        frequencies = np.indices([routes.shape[1]] * count).reshape(count, -1).T
        for chosen in combinations(range(len(routes)), count):
            yield from routes[chosen, frequencies]


def enumerated_optimum(problem):
    """The least total cost, or infinity. The two kernels that sift schemes have their own tests."""
    # The kernels expect pins in their slots, so those are left to the evaluator.
    railway = build_railway(dataclasses.replace(problem, pinned_routes=()))
    demand = build_demand(dataclasses.replace(problem, pinned_routes=()))
    scratch = empty_scratch(railway, problem.rules.max_routes)
    bounded = [
        (uncapacitated_cost(railway, demand, scheme, scratch), scheme)
        for scheme in every_scheme_array(railway)
        if rule_excess(railway, demand, scheme) == 0
    ]
    return least_exact_cost(problem, bounded)


def least_exact_cost(problem, bounded):
    """Of (lower bound, scheme) pairs."""
    best = math.inf
    for bound, scheme in sorted(bounded, key=lambda pair: pair[0]):
        if bound >= min(best, 1e100):
            break
        evaluation = evaluate(problem, to_scheme(problem, canonical(scheme)))
        if not evaluation.violations:
            best = min(best, evaluation.cost.total)
    return best
