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
    next_trip: str = ""
    passing_seconds: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Schedule(Input):
    """A day's trips, to be priced as a plan's are. They may break any rule."""

    trips: tuple[ScheduledTrip, ...]
    hour_start_seconds: float | None = None

    def one_hour(self) -> "Schedule":
        """The trips that carry passengers in the hour that it names, or in any if it names none."""
        start = self.hour_start_seconds
        return Schedule(
            trips=tuple(
                trip
                for trip in self.trips
                if not trip.empty
                and (start is None or 0 <= trip.stops[0].departure_seconds - start < 3600)
            )
        )
