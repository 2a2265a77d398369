"""What a solve reports, on the way and at its end."""

from dataclasses import dataclass
from enum import Enum, auto

from turnback_solver.day_plan import DayPlan
from turnback_solver.evaluation import Baseline, Cost, Evaluation, Violation
from turnback_solver.explanation import Explanation
from turnback_solver.plan import Plan
from turnback_solver.rules import Rules
from turnback_solver.scheme import Scheme
from turnback_solver.study import Comparison, Sweep
from turnback_solver.timetable import Timetable


class SolveStatus(Enum):
    """What was found."""

    OPTIMAL = auto()
    FEASIBLE = auto()
    INFEASIBLE = auto()
    NO_SOLUTION_FOUND = auto()


class StopReason(Enum):
    """Why the solve ended."""

    CONVERGED = auto()
    TIME_LIMIT = auto()
    WORK_LIMIT = auto()
    CANCELLED = auto()
    GAP_LIMIT = auto()
    EXHAUSTED = auto()


class Phase(Enum):
    """What a solve is doing."""

    COMPILING = auto()
    SEARCHING = auto()
    PROVING = auto()
    EXPLAINING = auto()
    TIMETABLING = auto()


@dataclass(frozen=True, kw_only=True)
class Progress:
    """Where a solve has got to. `solve` passes one to `on_progress` as it goes."""

    sequence: int
    phase: Phase
    elapsed_seconds: float
    best_cost: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    scheme: Scheme | None = None
    step: str = ""
    whole_day: bool | None = None


@dataclass(frozen=True, kw_only=True)
class HistoryPoint:
    """The best cost and the lower bound, at a moment when one of them changed."""

    elapsed_seconds: float
    best_cost: float | None
    lower_bound: float | None


@dataclass(frozen=True, kw_only=True)
class UnrestrictedBest:
    """The cheapest scheme that a runnable solve found, whether or not it has a timetable."""

    scheme: Scheme
    cost: Cost
    extra_cost: float | None


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """A scenario, named by its settings: its plan, and how the base's plan would fare unchanged."""

    name: str
    plan: Plan | None = None
    day_plan: DayPlan | None = None
    base_cost: Cost | None = None
    base_violations: tuple[Violation, ...] = ()
    unused: tuple[str, ...] = ()
    moved_passengers: float = 0


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of a solve: the best scheme, its figures, and how far from optimal it can be.

    Read `status` first. If it is `INFEASIBLE` there is no scheme, and `explanation` says why.
    """

    status: SolveStatus
    stop_reason: StopReason
    scheme: Scheme | None
    evaluation: Evaluation | None
    lower_bound: float | None
    gap: float | None
    baseline: Baseline | None
    rules: Rules
    notices: tuple[str, ...]
    elapsed_seconds: float
    work: int
    explanation: Explanation | None
    history: tuple[HistoryPoint, ...] = ()
    comparison: Comparison | None = None
    sweep: Sweep | None = None
    timetable: Timetable | None = None
    unrestricted_best: UnrestrictedBest | None = None
    plan: Plan | None = None
    day_plan: DayPlan | None = None
    problem_digest: str = ""
    what_ifs: tuple[WhatIf, ...] = ()
    settings: str = ""
