"""The best all-stop service: what a line runs when nobody schemes anything cleverer."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import takewhile

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import CAPACITY_TOLERANCE, Railway
from turnback_solver.arrays.scheme import SchemeArray, canonical, empty_scheme, to_scheme
from turnback_solver.evaluation import Baseline
from turnback_solver.frequency_model.assignment.assign import assign_if_possible
from turnback_solver.frequency_model.assignment.router import Router
from turnback_solver.frequency_model.search.task import Candidate, SearchTask
from turnback_solver.limits import MAX_FREQUENCY
from turnback_solver.plan import AlternativeKind
from turnback_solver.problem import Problem
from turnback_solver.rules import Rule
from turnback_solver.schemes.figures import cost_of
from turnback_solver.schemes.kinds import all_stop_scheme, has_branches, held_to, kind_of
from turnback_solver.schemes.rules.check import broken_rules, count_broken_rules
from turnback_solver.schemes.rules.definition import Subject
from turnback_solver.schemes.supply import supply_of

_SEARCH_TASKS, _SEARCH_STEPS = 24, 600


def find_baseline(
    problem: Problem,
    railway: Railway,
    demand: HourlyDemand,
    must_end: Callable[[], bool] = lambda: False,
) -> Baseline | None:
    """Also `None` if it must end first, since a route that is not the best would flatter others."""
    if (scheme := best_all_stop_scheme(problem, railway, demand, must_end)) is None:
        return None
    if not (assignment := assign_if_possible(railway, demand, scheme, lambda _: must_end())):
        return None
    supply = supply_of(railway, scheme)
    violations = broken_rules(problem, railway, demand, scheme, supply)
    return Baseline(
        scheme=to_scheme(problem, scheme),
        cost=cost_of(supply, assignment),
        broken_rules=tuple(dict.fromkeys(violation.rule for violation in violations)),
    )


def best_all_stop_scheme(
    problem: Problem,
    railway: Railway,
    demand: HourlyDemand,
    must_end: Callable[[], bool] = lambda: False,
) -> SchemeArray | None:
    """Of those that carry the demand, the cheapest that breaks the fewest rules."""
    if has_branches(railway):
        return _searched(held_to(AlternativeKind.ALL_STOP, railway), demand, must_end)
    by_broken_rules: dict[int, list[tuple[float, SchemeArray]]] = defaultdict(list)
    alone, rules = not len(railway.through), list(Rule)
    for scheme in _candidates(railway, demand):
        if must_end():
            return None
        supply = supply_of(railway, scheme)
        # Alone, a dearer scheme matters only if it breaks fewer rules.
        enough = min(by_broken_rules) if alone and by_broken_rules else len(rules)
        subject = Subject(problem, railway, demand, scheme, supply)
        count = count_broken_rules(subject, rules, enough)
        if alone and not count:
            return scheme
        by_broken_rules[count].append((supply.operator_cost, scheme))
    for _, schemes in sorted(by_broken_rules.items()):
        if alone:
            return schemes[0][1]
        best = _cheapest_beside_through_trains(railway, demand, schemes, must_end)
        if must_end():
            return None
        if best is not None:
            return best
    return None


def _searched(
    railway: Railway, demand: HourlyDemand, must_end: Callable[[], bool]
) -> SchemeArray | None:
    """With branches there are too many to list. It finds only one that keeps the rules."""
    found: list[Candidate] = []
    blank, halt = empty_scheme(railway.terms[0]["max_routes"]), np.zeros(1, np.bool_)
    for seed in range(_SEARCH_TASKS):
        if must_end():
            return None
        start = found[0].scheme if found and seed % 4 else blank
        found += SearchTask(start, _SEARCH_STEPS, 1.0, seed).run(railway, demand, halt)
        simplest = (
            e for e in found if kind_of(railway, canonical(e.scheme)) is AlternativeKind.ALL_STOP
        )
        found = heapq.nsmallest(1, simplest, key=lambda each: each.score)
    return canonical(found[0].scheme) if found else None


def _candidates(railway: Railway, demand: HourlyDemand) -> Iterator[SchemeArray]:
    """Those worth trying, cheapest first if no through trains run.

    Riding then costs the same on all of them, and nobody changes trains.
    """
    terms, peak = railway.terms[0], demand.section_flow.max()
    own_peak = (demand.section_flow - railway.sections["through_room"]).max()
    waiting_cost = terms["wait_cost"] * demand.blocks.sum()
    ranked = []
    for train, capacity in enumerate(railway.trains["capacity"]):
        fewest, alone = (
            max(1, math.ceil((flow - CAPACITY_TOLERANCE) / capacity)) for flow in (own_peak, peak)
        )
        most = max(terms["max_section_frequency"], math.ceil(alone / terms["usable_share"]))
        trip_cost = supply_of(railway, all_stop_scheme(railway, train, 1)).operator_cost
        ranked += [
            (trip_cost * frequency + waiting_cost / frequency, train, frequency)
            for frequency in range(fewest, min(most, MAX_FREQUENCY) + 1)
        ]
    for _, train, frequency in sorted(ranked):
        yield all_stop_scheme(railway, train, frequency)


def _cheapest_beside_through_trains(
    railway: Railway,
    demand: HourlyDemand,
    schemes: list[tuple[float, SchemeArray]],
    must_end: Callable[[], bool],
) -> SchemeArray | None:
    """Full trains are slow to price, so those that might be cheapest are priced first."""
    in_time = takewhile(lambda _: not must_end(), schemes)
    bounds = [cost + _uncapacitated_passenger_cost(railway, demand, each) for cost, each in in_time]
    best, least = None, math.inf

    def give_up(operator_cost: float, bound: float) -> bool:
        return operator_cost + bound >= least or must_end()

    for index in sorted(range(len(bounds)), key=bounds.__getitem__):
        if bounds[index] >= least or must_end():
            break
        operator_cost, scheme = schemes[index]
        assignment = assign_if_possible(railway, demand, scheme, partial(give_up, operator_cost))
        if assignment and operator_cost + assignment.cost < least:
            best, least = scheme, operator_cost + assignment.cost
    return best


def _uncapacitated_passenger_cost(
    railway: Railway, demand: HourlyDemand, scheme: SchemeArray
) -> float:
    router = Router(railway, demand, scheme)
    usages = router.route(np.zeros(len(router.hops.capacity)))
    assert usages is not None, "an all-stop route reaches every station"
    return float(usages.sum(axis=0) @ router.unit_costs) - router.first_boarding_cost
