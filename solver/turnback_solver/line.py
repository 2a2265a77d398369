"""The railway: stations, and the track between them."""

from dataclasses import dataclass

from turnback_solver._fields import Input


@dataclass(frozen=True, kw_only=True)
class Turnback(Input):
    """How many trains an hour can turn at a station, and how long turning takes."""

    start_capacity: float = 0
    end_capacity: float = 0
    seconds: float = 0


@dataclass(frozen=True, kw_only=True)
class Station(Input):
    """A place where trains can stop, and perhaps turn back or overtake."""

    id: str
    name: str = ""
    stop_seconds: float = 0
    priority: bool = False
    turnback: Turnback | None = None
    latitude: float | None = None
    longitude: float | None = None
    allows_overtaking: bool = False
    depot: bool = False

    @property
    def label(self) -> str:
        """What to call it in a message."""
        return self.name or self.id


@dataclass(frozen=True, kw_only=True)
class Section(Input):
    """The track between neighbouring stations. Its run times exclude stopping at either."""

    length_km: float
    run_seconds: float
    from_station: str = ""
    to_station: str = ""
    inbound_run_seconds: float | None = None


@dataclass(frozen=True, kw_only=True)
class Line(Input):
    """Stations and sections. Unless sections name their ends, the `i`th joins `i` and `i + 1`."""

    stations: tuple[Station, ...]
    sections: tuple[Section, ...]

    def section_label(self, index: int) -> str:
        """What to call that section in a message, such as "Central - Docks"."""
        section, ends = self.sections[index], self.stations[index : index + 2]
        if section.from_station:
            by_id = {station.id: station for station in self.stations}
            ends = by_id[section.from_station], by_id[section.to_station]
        return " - ".join(station.label for station in ends)
