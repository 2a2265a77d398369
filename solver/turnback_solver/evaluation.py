"""A priced scheme. Figures are per hour, and one that does not exist is `None`, never zero."""

from dataclasses import dataclass
from enum import Enum, auto

from turnback_solver.rules import Rule
from turnback_solver.scheme import Scheme


class Direction(Enum):
    """A direction of travel along the line."""

    OUTBOUND = auto()
    INBOUND = auto()


@dataclass(frozen=True, kw_only=True)
class Cost:
    """Money an hour. The passengers' parts, and so the total, are `None` if some cannot travel.

    Only a timetable has crowding and delays, and only a day pays for its fleet.
    """

    total: float | None
    operator_total: float
    passenger_total: float | None
    operator_time: float
    operator_distance: float
    passenger_waiting: float | None
    passenger_riding: float | None
    passenger_transfers: float | None
    passenger_crowding: float | None = None
    passenger_delays: float | None = None
    operator_fleet: float | None = None


@dataclass(frozen=True, kw_only=True)
class Violation:
    """A broken rule: where, the scheme's `value` there, and the `limit` it falls outside."""

    rule: Rule
    message: str
    value: float | None = None
    limit: float | None = None
    route_index: int | None = None
    section_index: int | None = None
    station_id: str | None = None
    train_type: str | None = None
    pinned_route_index: int | None = None
    through_route_index: int | None = None


@dataclass(frozen=True, kw_only=True)
class RouteFigures:
    """What one route of a scheme takes and carries. A cycle is a round trip with both turns."""

    express: bool
    short_turn: bool
    length_km: float
    cycle_seconds: float
    trains_needed: int
    boardings_per_hour: float | None
    peak_load_per_hour: float | None
    peak_utilisation: float | None


@dataclass(frozen=True, kw_only=True)
class ThroughRouteFigures:
    """What one of the other lines' routes carries of this line's passengers."""

    boardings_per_hour: float | None
    peak_load_per_hour: float | None
    peak_utilisation: float | None


@dataclass(frozen=True, kw_only=True)
class SectionFigures:
    """One section in one direction. Flow exceeds demand where passengers ride past and back."""

    section_index: int
    direction: Direction
    from_station_id: str
    to_station_id: str
    frequency: float
    demand_per_hour: float
    flow_per_hour: float | None
    capacity_per_hour: float
    utilisation: float | None
    through_frequency: float = 0
    through_capacity_per_hour: float = 0


@dataclass(frozen=True, kw_only=True)
class StationFigures:
    """The service at one station, and the boarding and waiting there, in both directions."""

    station_id: str
    frequency: float
    boardings_per_hour: float | None
    transfers_per_hour: float | None
    waiting_hours: float | None
    mean_wait_seconds: float | None


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """A scheme's cost and figures. It keeps every rule if `violations` is empty."""

    cost: Cost
    violations: tuple[Violation, ...]
    routes: tuple[RouteFigures, ...]
    sections: tuple[SectionFigures, ...]
    stations: tuple[StationFigures, ...]
    notices: tuple[str, ...]
    through_routes: tuple[ThroughRouteFigures, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Baseline:
    """The best single all-stop route. If none keeps every rule, the one that breaks fewest."""

    scheme: Scheme
    cost: Cost
    broken_rules: tuple[Rule, ...]
    timetable_cost: Cost | None = None
    timetable_trains: int | None = None
    timetable_broken_rules: tuple[Rule, ...] = ()
