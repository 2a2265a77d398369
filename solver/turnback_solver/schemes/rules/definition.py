"""The parts of a rule's definition."""

from collections.abc import Callable, Iterable
from enum import Enum, auto
from typing import NamedTuple

from turnback_solver.arrays.demand import HourlyDemand
from turnback_solver.arrays.railway import Railway
from turnback_solver.arrays.scheme import SchemeArray
from turnback_solver.evaluation import Violation
from turnback_solver.problem import Problem
from turnback_solver.schemes.supply import Supply


class Subject(NamedTuple):
    """A scheme to be checked, which has no free slot."""

    problem: Problem
    railway: Railway
    demand: HourlyDemand
    scheme: SchemeArray
    supply: Supply


class Scope(Enum):
    """What a rule can hold for one by one, and so what a conflict can point at."""

    SCHEME = auto()
    STATION = auto()
    SECTION = auto()
    TRAIN_TYPE = auto()
    PINNED_ROUTE = auto()


class Condition(NamedTuple):
    """One thing that a rule asks, as it is put when no scheme exists.

    Clauses may use `{place}`, and the field's value as `{value}`, `{trains}` or `{routes}`.
    """

    # The field of the problem that sets it, if one does.
    field: str = ""
    clause: str = ""
    # For when it is needed at too many places to list.
    general_clause: str = ""
    # What a cure calls the field, and how far it may move it.
    name: str = ""
    furthest: float = 0
    # Such conditions are the first half of "A, but B". The others hold trains back.
    calls_for_trains: bool = False


Check = Callable[[Subject], Iterable[Violation]]


class Definition(NamedTuple):
    scope: Scope
    conditions: dict[str, Condition]
    violations: Check
