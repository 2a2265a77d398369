"""Reads a line from a table of its stations in order, or of its sections."""

from dataclasses import dataclass
from pathlib import Path

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.raw_line import RawLine, RawSection, RawStation
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.stations.links import line_of_links
from turnback_service.files.importing.stations.sections import Meanings, sections_of
from turnback_service.files.importing.stations.table import StationTable
from turnback_service.files.importing.tables.grid import Grid
from turnback_service.files.importing.tables.opening import open_grid
from turnback_solver.service_api import quoted


@dataclass(frozen=True)
class StationSource:
    """`None` leaves a choice to the reader, which says what it chose."""

    path: Path
    sheet: str | None = None
    cumulative: bool | None = None
    cumulative_times: bool | None = None
    times_include_stops: bool | None = None
    # A table that is already in memory. `path` is then only what to call it.
    grid: Grid | None = None


def read_stations(source: StationSource, reading: Reading) -> RawLine:
    table = _table(source, reading, is_outline=False)
    stations, sections = _contents(table, source, reading)
    if source.times_include_stops is None and "run time" in table.header.columns:
        reading.assume(
            f"Run times in {source.path.name} are from departure to departure, so the time of a "
            "stop is taken off each (see --run-times)."
        )
    return RawLine(
        stations=stations,
        sections=sections,
        times_include_stops=source.times_include_stops is not False,
    )


def read_outline(
    source: StationSource, reading: Reading
) -> tuple[tuple[RawStation, ...], tuple[RawSection, ...]]:
    """Of another line. It has no sections if the table only lists its stations."""
    stations, sections = _contents(_table(source, reading, is_outline=True), source, reading)
    if any(section.from_station for section in sections):
        raise UnusableInputError(
            f"{source.path}: has branches or a ring; give --other-line a table for each branch, "
            "or for each half of the ring"
        )
    return stations, sections


def _table(source: StationSource, reading: Reading, *, is_outline: bool) -> StationTable:
    grid = source.grid or open_grid(source.path, source.sheet, reading)
    return StationTable(grid, reading, is_outline=is_outline)


def _contents(
    table: StationTable, source: StationSource, reading: Reading
) -> tuple[tuple[RawStation, ...], tuple[RawSection, ...]]:
    meanings = Meanings(source.cumulative, source.cumulative_times)
    if table.has_links:
        return line_of_links(table, meanings, reading)
    has_distances = "distance" in table.header.columns
    return _stations(table), sections_of(table, meanings, reading) if has_distances else ()


def _stations(table: StationTable) -> tuple[RawStation, ...]:
    names, turns, priorities = (
        table.texts("name"),
        table.flags("turn-back"),
        table.flags("priority"),
    )
    stop_seconds = table.seconds("stop time")
    latitudes, longitudes = table.degrees("latitude", 90), table.degrees("longitude", 180)
    return tuple(
        RawStation(
            id=id_,
            name=names[index],
            stop_seconds=stop_seconds[index],
            priority=priorities[index],
            starts_routes=turns[index],
            ends_routes=turns[index],
            latitude=latitudes[index],
            longitude=longitudes[index],
        )
        for index, id_ in enumerate(_ids(table))
    )


def _ids(table: StationTable) -> list[str]:
    ids = [id_ or name for id_, name in zip(table.texts("id"), table.texts("name"), strict=True)]
    for index, id_ in enumerate(ids):
        if not id_:
            raise UnusableInputError(
                f"{table.place(index)}: has no station; name it, or delete the row"
            )
        if (first := ids.index(id_)) != index:
            raise UnusableInputError(
                f"{table.place(index)}: station {quoted(id_)} is also in row "
                f"{table.rows[first].number}; list each station once, with an id of its own"
            )
    return ids
