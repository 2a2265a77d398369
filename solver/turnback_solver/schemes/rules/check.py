"""Finds every rule that a scheme breaks, and says where and by how much."""

from itertools import islice

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.evaluation import Violation
from turnback_solver.problem import Problem
from turnback_solver.rules import Rule
from turnback_solver.schemes.rules.definition import Subject
from turnback_solver.schemes.rules.definitions import DEFINITIONS
from turnback_solver.schemes.supply import Supply


def broken_rules(
    problem: Problem,
    railway: Railway,
    demand: HourlyDemand,
    scheme: SchemeArray,
    supply: Supply,
) -> list[Violation]:
    """All but `NOT_CARRIED`, which takes an assignment to find. Sorted by rule, then place."""
    subject = Subject(problem, railway, demand, scheme, supply)
    return [violation for rule in Rule for violation in DEFINITIONS[rule].violations(subject)]


def count_broken_rules(subject: Subject, rules: list[Rule], enough: int) -> int:
    """Stops at `enough`. Those found move to the front, since a like scheme may break them too."""
    found = (rule for rule in rules if any(DEFINITIONS[rule].violations(subject)))
    broken = list(islice(found, enough))
    rules.sort(key=lambda rule: rule not in broken)
    return len(broken)
