"""The options of `turnback import`."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Option


def _file(text: str, *names: str) -> Any:
    return Option(*names, metavar="FILE", help=text)


def _name(text: str, *names: str) -> Any:
    return Option(*names, metavar="NAME", help=text)


def _column(text: str) -> Any:
    return Option(metavar="COLUMN", help=text)


@dataclass(frozen=True)
class StationFlags:
    stations: Annotated[Path | None, _file("The stations in order, or the sections.")] = None
    stations_sheet: Annotated[str | None, _name("Their sheet. [default: the first]")] = None
    distances: Annotated[
        Literal["cumulative", "section"] | None, Option(help="What their distances are.")
    ] = None
    times: Annotated[
        Literal["cumulative", "section"] | None, Option(help="What their run times are.")
    ] = None
    run_times: Annotated[
        Literal["with-stop", "without-stop"] | None,
        Option(help="Whether their run times include a stop. [default: with-stop]"),
    ] = None


@dataclass(frozen=True)
class FeedFlags:
    gtfs: Annotated[Path | None, _file("A GTFS zip or folder, in place of --stations.")] = None
    route: Annotated[
        list[str] | None, _name("A GTFS route's id or name. Repeatable. [default: all rail]")
    ] = None
    date: Annotated[
        datetime | None,
        Option(
            formats=["%Y-%m-%d", "%Y%m%d"],
            metavar="YYYY-MM-DD",
            help="The day of service. [default: a typical weekday]",
        ),
    ] = None
    hour: Annotated[
        int | None,
        Option(min=0, max=47, metavar="H", help="7 is 07:00 to 08:00. [default: the busiest]"),
    ] = None
    first: Annotated[str | None, _name("The line's first station, in a feed.", "--from")] = None
    last: Annotated[str | None, _name("The line's last station, in a feed.", "--to")] = None
    network: Annotated[
        bool | None,
        Option("--network", help="Read the feed's other lines, and route trips over them."),
    ] = None
    network_route: Annotated[
        list[str] | None, _name("One of those lines. Repeatable. [default: all other rail]")
    ] = None


@dataclass(frozen=True)
class DemandFlags:
    demand: Annotated[Path | None, _file("Trips, as CSV, Excel, Parquet or OMX.")] = None
    sheet: Annotated[str | None, _name("Their sheet, or OMX matrix.")] = None
    lookup: Annotated[str | None, _name("The OMX lookup that names the zones.")] = None
    period: Annotated[str | None, _name("Read only the rows of this period.")] = None
    where: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=VALUES", help="Read only these rows: A, A,B or A..B. Repeatable."),
    ] = None
    mean_over: Annotated[
        list[str] | None, _column("Take the mean over its values, such as dates. Repeatable.")
    ] = None
    sum_over: Annotated[list[str] | None, _column("Add up over its values. Repeatable.")] = None
    by_period: Annotated[
        str | None, _column("Read a day: a period for each value, or for each of the `columns`.")
    ] = None
    period_times: Annotated[
        list[str] | None,
        Option(metavar="NAME=TIMES", help="A period's times, as AM=07:00-09:30. Repeatable."),
    ] = None
    profile: Annotated[
        Path | None,
        Option(metavar="FILE|flat", help="Times and weights that shape long periods or a day."),
    ] = None
    service_hours: Annotated[
        str | None, Option(metavar="TIMES", help="When trains run in a day, as 05:00-24:30.")
    ] = None
    count_rows: Annotated[bool | None, Option("--count-rows", help="Each row is one trip.")] = None
    hours: Annotated[float | None, Option(metavar="H", help="The hours that the trips cover.")] = (
        None
    )
    scale: Annotated[
        float | None, Option(metavar="X", help="Multiply the trips by this. [default: 1]")
    ] = None
    transpose: Annotated[
        bool | None, Option("--transpose/--no-transpose", help="Origins are the columns.")
    ] = None
    aliases: Annotated[Path | None, _file("A table of other names for stations.")] = None
    draft_aliases: Annotated[Path | None, _file("Write such a table of guesses, to correct.")] = (
        None
    )
    other_line: Annotated[
        list[Path] | None,
        Option(metavar="STATIONS", help="Another line, over which trips are routed. Repeatable."),
    ] = None
    drop_unknown: Annotated[
        bool | None, Option("--drop-unknown", help="Leave out trips that are off the line.")
    ] = None


@dataclass(frozen=True)
class ReadingFlags:
    column: Annotated[
        list[str] | None,
        Option(metavar="NAME=HEADING", help="Read a column as NAME, such as run_s. Repeatable."),
    ] = None
    encoding: Annotated[str | None, _name("The encoding of files that are not Unicode.")] = None
    decimal: Annotated[
        Literal["point", "comma"] | None,
        Option(help="The decimal mark, where a table leaves it in doubt."),
    ] = None
    timezone: Annotated[
        str | None, Option(metavar="ZONE", help="The line's, for timestamps in UTC.")
    ] = None
    settings: Annotated[Path | None, _file("Trains, costs, rules and any option, as TOML.")] = None
    overrides: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="One setting; beats --settings. Repeatable."),
    ] = None


@dataclass(frozen=True)
class OutputFlags:
    output: Annotated[Path | None, _file("Write the problem here.", "--output", "-o")] = None
    scheme_output: Annotated[Path | None, _file("Write today's scheme, from a feed.")] = None
    schedule_output: Annotated[Path | None, _file("Write the day's trips, from a feed.")] = None
    save_settings: Annotated[Path | None, _file("Write these options, for --settings.")] = None
