"""Evaluates schemes of one problem, and works out only once what they share."""

from functools import cached_property

from turnback_solver.arrays.demand import build_demand
from turnback_solver.arrays.railway import build_railway
from turnback_solver.arrays.scheme import to_array
from turnback_solver.evaluation import Baseline, Evaluation
from turnback_solver.frequency_model.baseline import find_baseline
from turnback_solver.frequency_model.evaluator import evaluate_scheme
from turnback_solver.problem import Problem
from turnback_solver.scheme import Scheme


class SchemePricer:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._railway, self._demand = build_railway(problem), build_demand(problem)

    @cached_property
    def baseline(self) -> Baseline | None:
        return find_baseline(self.problem, self._railway, self._demand)

    def evaluate(self, scheme: Scheme) -> Evaluation:
        """`scheme` must have no faults."""
        array = to_array(self.problem, scheme)
        return evaluate_scheme(self.problem, self._railway, self._demand, array)
