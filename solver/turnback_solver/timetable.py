"""The trains of one hour, or why a scheme cannot be run. Times are in seconds."""

from dataclasses import dataclass
from enum import Enum, auto

from turnback_solver.evaluation import Cost, Direction, Violation
from turnback_solver.performance import Performance
from turnback_solver.rules import TimetableRules
from turnback_solver.scheme import Scheme


class TimetableStatus(Enum):
    """Whether a scheme has a timetable. `NOT_FOUND` proves nothing: the time ran out."""

    FOUND = auto()
    IMPOSSIBLE = auto()
    NOT_FOUND = auto()


@dataclass(frozen=True, kw_only=True, slots=True)
class Event:
    """A trip at a station: when it takes the platform and clears it, and whether it stops."""

    station: str
    arrival_seconds: float
    departure_seconds: float
    stops: bool
    on_board: float | None = None


@dataclass(frozen=True, kw_only=True)
class Trip:
    """One train's run along a route. In an hour it begins before 3600 s, and may go on past it."""

    route_index: int
    direction: Direction
    events: tuple[Event, ...]
    block: int | None = None
    empty: bool | None = None
    extra: bool | None = None


@dataclass(frozen=True, kw_only=True)
class Leg:
    """A trip within a duty, and the hour of the duty in which it begins, from 0."""

    trip_index: int
    hour: int


@dataclass(frozen=True, kw_only=True)
class Duty:
    """A cycle of trips that lasts `trains` hours, so that it takes that many trains."""

    train_type: str
    trains: int
    legs: tuple[Leg, ...]
    leaves_service: bool = False


@dataclass(frozen=True, kw_only=True)
class Overtake:
    """One trip passing another that waits at a station with a passing track."""

    station: str
    overtaking_trip_index: int
    waiting_trip_index: int


@dataclass(frozen=True, kw_only=True)
class TimetableFigures:
    """The trains and passenger time that a timetable takes, beside the model's estimates.

    Hours are passenger-hours per hour, and `None` if the demand cannot be carried.
    """

    trains_needed: int
    estimated_trains: int
    estimated_riding_hours: float | None = None
    added_riding_hours: float | None = None
    estimated_waiting_hours: float | None = None
    added_waiting_hours: float | None = None
    added_cost: float | None = None
    train_km: float | None = None
    trips_per_hour: float | None = None
    riding_hours: float | None = None
    waiting_hours: float | None = None
    transfers_per_hour: float | None = None
    longest_interval_seconds: float | None = None
    highest_load_factor: float | None = None


@dataclass(frozen=True, kw_only=True)
class TimetableConflict:
    """Routes that cannot share the stretch of line between two stations."""

    summary: str
    route_indices: tuple[int, ...]
    first_station: str
    last_station: str
    through_route_indices: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True)
class TimetableCure:
    """The scheme has a timetable with overtaking at these stations too, or under these rules."""

    message: str
    overtaking_stations: tuple[str, ...] = ()
    rules: TimetableRules | None = None


@dataclass(frozen=True, kw_only=True)
class Timetable:
    """The trips of one hour, which every hour repeats; or why a scheme has none, and the cures."""

    status: TimetableStatus
    scheme: Scheme
    rules: TimetableRules
    trips: tuple[Trip, ...] = ()
    duties: tuple[Duty, ...] = ()
    overtakes: tuple[Overtake, ...] = ()
    figures: TimetableFigures | None = None
    conflict: TimetableConflict | None = None
    cures: tuple[TimetableCure, ...] = ()
    notices: tuple[str, ...] = ()
    cost: Cost | None = None
    violations: tuple[Violation, ...] = ()
    through_trips: tuple[Trip, ...] = ()
    through_overtakes: tuple[Overtake, ...] = ()
    performance: Performance | None = None
    published: bool = False
