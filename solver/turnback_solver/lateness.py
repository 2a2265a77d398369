"""A train that is held, and trips that run late."""

from typing import NamedTuple


class Hold(NamedTuple):
    """The train that is due to leave a stop for the next at about this time leaves late."""

    station: str
    next_station: str
    departure_seconds: float
    seconds: float


class LateTrip(NamedTuple):
    """It has two moments at each station of its path: its arrival, and then its departure."""

    stations: list[str]
    planned_seconds: list[float]
    late_seconds: list[float]
