"""How a timetable fares with standing passengers and late trains. Times are in seconds."""

from dataclasses import dataclass

from turnback_solver.conditions import Conditions
from turnback_solver.evaluation import Direction

# A difference in cost of up to so many standard errors may be chance.
STANDARD_ERRORS = 2


@dataclass(frozen=True, kw_only=True)
class SectionPerformance:
    """How late trains reach the end of a section in one direction, and how many stand there."""

    section_index: int
    direction: Direction
    mean_lateness_seconds: float
    standing_hours: float
    most_standing: float


@dataclass(frozen=True, kw_only=True)
class TurnbackSlack:
    """The time that trains have at a turn-back beyond what turning takes."""

    station: str
    least_seconds: float
    mean_seconds: float


@dataclass(frozen=True, kw_only=True)
class Incident:
    """The fullest train is held at the station where most passengers start.

    The line has recovered once no train is over a minute late: `None` if not within four hours.
    """

    station: str
    direction: Direction
    departure_seconds: float
    hold_seconds: float
    cost: float
    late_trips: int
    recovery_seconds: float | None = None


@dataclass(frozen=True, kw_only=True)
class Performance:
    """Punctuality, standing and slack, for an hour or a day. Errors are standard errors."""

    conditions: Conditions
    runs: int
    punctuality: float
    punctuality_error: float
    mean_lateness_seconds: float
    cost_error: float
    standing_hours: float
    sections: tuple[SectionPerformance, ...]
    turnbacks: tuple[TurnbackSlack, ...]
    incident: Incident | None = None
