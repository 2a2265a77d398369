"""The trips that a railway runs today, as it publishes them. Times are seconds after midnight."""

from dataclasses import dataclass

from turnback_solver._fields import Input


@dataclass(frozen=True, kw_only=True, slots=True)
class ScheduledStop(Input):
    """When a scheduled trip arrives at a station, and when it leaves."""

    station: str
    arrival_seconds: float
    departure_seconds: float


@dataclass(frozen=True, kw_only=True)
class ScheduledTrip(Input):
    """One run of a train in one direction. It passes the stations between its stops."""

    id: str = ""
    stops: tuple[ScheduledStop, ...]
    train_type: str = ""
    empty: bool = False
    block: str = ""
    through_route_index: int | None = None


@dataclass(frozen=True, kw_only=True)
class Schedule(Input):
    """A day's trips, to be priced as a plan's are. They may break any rule."""

    trips: tuple[ScheduledTrip, ...]
    hour_start_seconds: float | None = None
