"""Services that a railway could publish, chosen and priced on their repeating timetables."""

from dataclasses import dataclass
from enum import Enum, auto

from turnback_solver.evaluation import Cost, Evaluation
from turnback_solver.explanation import Explanation
from turnback_solver.rules import PlanRules
from turnback_solver.scheme import Scheme
from turnback_solver.timetable import Timetable


class AlternativeKind(Enum):
    """How complex a service may be. Each kind includes those before it."""

    ALL_STOP = auto()
    SHORT_TURNS = auto()
    ONE_EXPRESS = auto()
    EXPRESSES = auto()


@dataclass(frozen=True, kw_only=True)
class Impact:
    """How the passengers of one journey, or all from one station, fare beside the reference."""

    origin: str
    destination: str = ""
    trips_per_hour: float
    reference_seconds: float
    seconds: float
    cost_change: float


@dataclass(frozen=True, kw_only=True)
class Alternative:
    """A scheme with its timetable, and what that timetable costs.

    Its impacts are beside today's scheme if that has a cost, or else beside the first alternative.
    """

    kind: AlternativeKind
    scheme: Scheme
    timetable: Timetable
    cost: Cost | None = None
    evaluation: Evaluation | None = None
    station_impacts: tuple[Impact, ...] = ()
    journey_impacts: tuple[Impact, ...] = ()
    within_today: bool = False


@dataclass(frozen=True, kw_only=True)
class OmittedKind:
    """A kind of service that a plan does not offer, and why."""

    kind: AlternativeKind
    reason: str


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The best alternative of each kind, simplest first, and which of them to run.

    With today, the last may be `within_today`: the best for passengers with today's trains and
    train-km. If there is none, `explanation` says why.
    """

    alternatives: tuple[Alternative, ...] = ()
    recommended_index: int | None = None
    today: Alternative | None = None
    omitted: tuple[OmittedKind, ...] = ()
    rules: PlanRules
    explanation: Explanation | None = None
    given: bool = False
    lower_bound_without_expresses: float | None = None
