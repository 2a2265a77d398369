"""What a file says of a line, before anything is assumed. `None` is what it does not say."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class RawStation:
    """`starts_routes` and `ends_routes` say which way trains can turn here."""

    id: str
    name: str = ""
    other_ids: tuple[str, ...] = ()
    stop_seconds: float | None = None
    priority: bool = False
    starts_routes: bool = False
    ends_routes: bool = False
    latitude: float | None = None
    longitude: float | None = None

    @property
    def label(self) -> str:
        return self.name or self.id


@dataclass(frozen=True, kw_only=True)
class RawSection:
    """`place` is where it was read, for messages.

    All sections name the ids of their ends, in the outbound direction, or none does.
    `inbound_seconds` is measured as `seconds` is, and is by default the same.
    """

    place: str
    length_km: float
    seconds: float | None
    from_station: str = ""
    to_station: str = ""
    inbound_seconds: float | None = None


@dataclass(frozen=True, kw_only=True)
class RawLine:
    name: str = ""
    stations: tuple[RawStation, ...]
    sections: tuple[RawSection, ...]
    times_include_stops: bool = True
    # A timetable's times are no slip of the hand, so an assumed stop time gives way to them.
    times_are_published: bool = False
    fitted_stop_seconds: float | None = None

    @property
    def ends(self) -> list[tuple[int, int]]:
        """Each section's first and last station, as positions in `stations`."""
        position = {station.id: index for index, station in enumerate(self.stations)}
        return [
            (position[each.from_station], position[each.to_station])
            if each.from_station
            else (index, index + 1)
            for index, each in enumerate(self.sections)
        ]
