"""Timetables for a whole day. Times are seconds after midnight, and costs are for the day."""

from dataclasses import dataclass

from turnback_solver.evaluation import Cost, Violation
from turnback_solver.explanation import Explanation
from turnback_solver.performance import Performance
from turnback_solver.plan import AlternativeKind, Impact, OmittedKind
from turnback_solver.rules import PlanRules
from turnback_solver.scheme import Route, Scheme
from turnback_solver.timetable import Trip


@dataclass(frozen=True, kw_only=True)
class Band:
    """A span of the day in which one cycle of trains repeats."""

    start_seconds: float
    end_seconds: float
    scheme: Scheme


@dataclass(frozen=True, kw_only=True)
class Block:
    """One train's work from entering service to leaving it."""

    number: int
    train_type: str
    start_seconds: float
    end_seconds: float
    start_station: str
    end_station: str
    train: int


@dataclass(frozen=True, kw_only=True)
class DayFigures:
    """The trains and the passengers' time that a day's timetable takes."""

    trains_needed: int
    train_hours: float
    train_km: float
    empty_km: float
    passengers: float
    stranded_passengers: float
    riding_hours: float
    waiting_hours: float
    transfers: float
    longest_interval_seconds: float
    highest_load_factor: float
    longest_gap_seconds: float | None = None


@dataclass(frozen=True, kw_only=True)
class DayAlternative:
    """One day's service: its routes, bands, trips and blocks, and what it costs."""

    kind: AlternativeKind
    routes: tuple[Route, ...]
    bands: tuple[Band, ...] = ()
    trips: tuple[Trip, ...]
    blocks: tuple[Block, ...]
    cost: Cost
    figures: DayFigures
    violations: tuple[Violation, ...] = ()
    notices: tuple[str, ...] = ()
    through_trips: tuple[Trip, ...] = ()
    performance: Performance | None = None
    station_impacts: tuple[Impact, ...] = ()
    journey_impacts: tuple[Impact, ...] = ()
    within_today: bool = False

    @property
    def scheme(self) -> Scheme:
        """That of its busiest band. Today's trips have no bands, and give their routes."""
        return max(
            (band.scheme for band in self.bands),
            key=lambda scheme: sum(route.frequency for route in scheme.routes),
            default=Scheme(routes=self.routes),
        )


@dataclass(frozen=True, kw_only=True)
class DayPlan:
    """The best day of each kind, simplest first, and which of them to run.

    If there is none, `explanation` says why.
    """

    alternatives: tuple[DayAlternative, ...] = ()
    recommended_index: int | None = None
    today: DayAlternative | None = None
    omitted: tuple[OmittedKind, ...] = ()
    rules: PlanRules
    explanation: Explanation | None = None
    busiest_section_index: int
    given: bool = False
