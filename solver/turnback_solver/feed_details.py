"""What a problem keeps of the GTFS feed that it came from. Only an export reads it."""

from dataclasses import dataclass

from turnback_solver._fields import Input


@dataclass(frozen=True, kw_only=True)
class FeedStop(Input):
    """The platforms of a station, by their ids in the feed."""

    station: str
    outbound_id: str = ""
    inbound_id: str = ""


@dataclass(frozen=True, kw_only=True)
class FeedShape(Input):
    """The course of a section on the ground."""

    from_station: str
    to_station: str
    latitudes: tuple[float, ...]
    longitudes: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class FeedDetails(Input):
    """The terms in which a line is published: its operator, time zone, stops and shapes."""

    agency_id: str = ""
    agency_name: str = ""
    agency_url: str = ""
    timezone: str = ""
    language: str = ""
    route_type: int | None = None
    stops: tuple[FeedStop, ...] = ()
    shapes: tuple[FeedShape, ...] = ()
