"""Questions other than the cheapest scheme: what to ask for, and what comes back."""

from dataclasses import dataclass

from turnback_solver.evaluation import Cost, Evaluation, Rule
from turnback_solver.problem import Demand
from turnback_solver.scheme import Scheme

MAX_STUDY_ENTRIES = 16


@dataclass(frozen=True, kw_only=True)
class NamedScheme:
    name: str = ""
    scheme: Scheme


@dataclass(frozen=True, kw_only=True)
class NamedDemand:
    name: str = ""
    demand: Demand


@dataclass(frozen=True, kw_only=True)
class ComparisonStudy:
    """Without schemes: the best all-stop route, the best without expresses, and the best of all."""

    schemes: tuple[NamedScheme, ...] = ()


@dataclass(frozen=True, kw_only=True)
class SweepStudy:
    """Each demand level, demand and fleet size is a scenario. With none, there are four levels."""

    demand_levels: tuple[float, ...] = ()
    demands: tuple[NamedDemand, ...] = ()
    fleet_sizes: tuple[int, ...] = ()
    passenger_weights: tuple[float, ...] = (0.25, 0.5, 1, 2, 4)


@dataclass(frozen=True, kw_only=True)
class TimetableStudy:
    scheme: Scheme


@dataclass(frozen=True, kw_only=True)
class Study:
    """Holds exactly one of the three."""

    comparison: ComparisonStudy | None = None
    sweep: SweepStudy | None = None
    timetable: TimetableStudy | None = None


@dataclass(frozen=True, kw_only=True)
class ComparedScheme:
    name: str
    scheme: Scheme | None
    evaluation: Evaluation | None
    gap: float | None = None
    infeasible: bool = False


@dataclass(frozen=True, kw_only=True)
class Comparison:
    schemes: tuple[ComparedScheme, ...]


@dataclass(frozen=True, kw_only=True)
class Scenario:
    name: str
    best_candidate_index: int | None
    gap: float | None
    infeasible: bool


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`regret` is the total less the best candidate's, or `None` if a rule is broken."""

    cost: Cost
    broken_rules: tuple[Rule, ...]
    regret: float | None


@dataclass(frozen=True, kw_only=True)
class Candidate:
    name: str
    scheme: Scheme
    outcomes: tuple[Outcome, ...]
    worst_regret: float | None


@dataclass(frozen=True, kw_only=True)
class TradeOff:
    passenger_weight: float
    scheme: Scheme
    cost: Cost


@dataclass(frozen=True, kw_only=True)
class Sweep:
    scenarios: tuple[Scenario, ...]
    candidates: tuple[Candidate, ...]
    most_robust_index: int | None
    trade_offs: tuple[TradeOff, ...]
