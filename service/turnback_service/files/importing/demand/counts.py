"""Demand as a file gives it, and the choices in reading it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Final, Literal, NamedTuple

from turnback_service.files.importing.stations.read import StationSource
from turnback_service.files.importing.tables.moments import Span
from turnback_service.files.importing.tables.table import Table

FLAT: Final = "flat"


@dataclass(frozen=True, kw_only=True)
class Choice:
    """Which rows of a long table to read, and how to combine them. Each is named as its flag."""

    period: str | None = None
    # Each is a column, and its values as a list or a range.
    where: Sequence[tuple[str, str]] = ()
    mean_over: Sequence[str] = ()
    sum_over: Sequence[str] = ()
    by_period: str | None = None
    period_times: Mapping[str, str] = field(default_factory=dict)
    count_rows: bool = False


@dataclass(frozen=True)
class DemandSource:
    """`None` leaves a choice to the reader, which says what it chose."""

    path: Path
    sheet: str | None = None
    lookup: str | None = None
    choice: Choice = field(default_factory=Choice)
    hours: float | None = None
    scale: float = 1
    profile: Path | Literal["flat"] | None = None
    service_hours: Span | None = None
    transpose: bool | None = None
    aliases: Path | None = None
    draft_aliases: Path | None = None
    drop_unknown: bool = False
    other_lines: Sequence[StationSource] = ()
    # A table that is already in memory. `path` is then only what to call it.
    table: Table | None = None


class Label(NamedTuple):
    """What a file calls a station, and where."""

    text: str
    place: str


class Count(NamedTuple):
    origin: Label
    destination: Label
    trips: float

    def reversed(self) -> "Count":
        return Count(self.destination, self.origin, self.trips)


class Matrix(NamedTuple):
    """The trips of so many hours, if that is known. `span` is set for one period of a day."""

    counts: list[Count]
    hours: float | None
    span: Span | None = None
