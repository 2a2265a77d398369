"""What a feed or a table holds, so that a form can offer it before the import is tried.

A file that cannot be read holds nothing here. The import then says why.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from turnback_service.files.importing.demand.conditions import in_order
from turnback_service.files.importing.demand.fields import Fields
from turnback_service.files.importing.demand.headless import supplied_header
from turnback_service.files.importing.demand.long_table import is_long_table, pair_role, with_trips
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.gtfs.archive import feeds_at
from turnback_service.files.importing.gtfs.calendar import Calendar
from turnback_service.files.importing.gtfs.feed import Feed
from turnback_service.files.importing.gtfs.routes import every_route
from turnback_service.files.importing.names import StationFinder
from turnback_service.files.importing.raw_line import RawStation
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.stations.columns import station_role
from turnback_service.files.importing.stations.read import StationSource, read_stations
from turnback_service.files.importing.tables.headings import likeliest_header
from turnback_service.files.importing.tables.opening import open_table, plain_file
from turnback_service.files.importing.tables.records import records_below


@dataclass
class Contents:
    stations: list[str] = field(default_factory=list)
    # Of an archive: its feeds, their routes' names by id, and the first and last day of service.
    feeds: list[Path] = field(default_factory=list)
    routes: dict[str, str] = field(default_factory=dict)
    days: tuple[date, date] | None = None
    # Of a table.
    sheets: list[str] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    # Of a long table of demand: the values of each column by which rows can be chosen.
    columns: dict[str, list[str]] = field(default_factory=dict)


def is_feed(path: Path) -> bool:
    with suppress(UnusableInputError):
        return any(feeds_at(path).values())
    return False


def feed_contents(path: Path, reading: Reading) -> Contents:
    found = Contents()
    with suppress(UnusableInputError):
        for name, files in feeds_at(path).items():
            feed = Feed(name, files, reading)
            found.feeds.append(name)
            found.routes |= every_route(feed)
            stops = feed.records("stops.txt", "stop_id")
            found.stations += (each["stop_name"] for each in stops if not each["parent_station"])
            services = {each["service_id"] for each in feed.records("trips.txt", "service_id")}
            found.days = found.days or Calendar(feed, services).span
    return found


def station_contents(path: Path, sheet: str | None, reading: Reading) -> Contents:
    found = Contents()
    with suppress(UnusableInputError), plain_file(path) as content:
        found.sheets = list(open_table(content, path, None, reading).frame.other_sheets)
        head = open_table(content, path, sheet, reading).head
        found.headings = [*filter(None, likeliest_header(head, station_role, reading).row.texts())]
        line = read_stations(StationSource(path, sheet, cumulative_times=False), reading)
        found.stations = [each.label for each in line.stations]
    return found


def demand_contents(
    path: Path, sheet: str | None, stations: list[str], reading: Reading
) -> Contents:
    """`sheets` are those after the first."""
    found, finder = Contents(), StationFinder([RawStation(id=each) for each in stations])
    with suppress(UnusableInputError), plain_file(path) as content:
        table = open_table(content, path, None, reading)
        found.sheets = list(table.frame.other_sheets)
        table = open_table(content, path, sheet, reading) if sheet else table
        header = likeliest_header(table.head, pair_role, reading)
        found.headings = [*filter(None, header.row.texts())]
        if not is_long_table(header, finder):
            if not (supplied := supplied_header(table.head, finder, reading)):
                return found
            header = supplied
        if "trips" not in header.columns:
            with suppress(UnusableInputError):
                header = with_trips(table.head, header, reading)
        columns, records = records_below(table, header.row, reading)
        for each in Fields(columns, records, table.head, header, reading).all:
            found.columns.setdefault(
                each.name, in_order([*filter(None, records.values(each.column))])
            )
    return found
