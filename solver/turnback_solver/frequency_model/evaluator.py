"""The one evaluator: every scheme that any method reports is priced here."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.evaluation import Evaluation
from turnback_solver.frequency_model.assignment.assign import assign
from turnback_solver.frequency_model.assignment.column_generation import UnpricedError
from turnback_solver.problem import Problem
from turnback_solver.schemes.assignment import Assignment
from turnback_solver.schemes.figures import (
    describe,
)
from turnback_solver.schemes.rules.check import broken_rules
from turnback_solver.schemes.supply import supply_of


class Price(NamedTuple):
    """With an assignment, a scheme's exact cost. Without, a lower bound on it.

    That is infinite only if the scheme breaks a rule or is proven unable to carry the demand.
    """

    cost: float
    assignment: Assignment | None = None


def price(
    problem: Problem,
    railway: Railway,
    demand: HourlyDemand,
    scheme: SchemeArray,
    give_up: Callable[[float], bool],
) -> Price:
    """While trains are overloaded, `give_up` is shown lower bounds, and may accept one."""
    supply = supply_of(railway, scheme)
    if broken_rules(problem, railway, demand, scheme, supply):
        return Price(math.inf)
    accepted_bound = math.inf

    def accept(passenger_bound: float) -> bool:
        nonlocal accepted_bound
        if give_up(bound := supply.operator_cost + passenger_bound):
            accepted_bound = bound
        return accepted_bound < math.inf

    try:
        assignment = assign(railway, demand, scheme, accept)
    except UnpricedError as error:
        return Price(supply.operator_cost + error.bound)
    if assignment:
        return Price(supply.operator_cost + assignment.cost, assignment)
    return Price(accepted_bound)


def evaluate_scheme(
    problem: Problem, railway: Railway, demand: HourlyDemand, scheme: SchemeArray
) -> Evaluation:
    return describe(problem, railway, demand, scheme, assign(railway, demand, scheme))


def evaluate_in_time(
    problem: Problem,
    railway: Railway,
    demand: HourlyDemand,
    scheme: SchemeArray,
    must_end: Callable[[], bool],
) -> tuple[Evaluation, Assignment | None] | None:
    """`None` if it could not be priced. Once `must_end` holds, it must go on holding."""
    with suppress(UnpricedError):
        if not must_end():
            assignment = assign(railway, demand, scheme, lambda _: must_end())
            if assignment or not must_end():
                return describe(problem, railway, demand, scheme, assignment), assignment
    return None
