"""The work of `turnback import`."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from typer import Context

from turnback.v1 import problem_pb2, schedule_pb2, scheme_pb2
from turnback_service.cli.commands.import_files import settings_file
from turnback_service.cli.commands.import_files.options import (
    DemandFlags,
    FeedFlags,
    OutputFlags,
    ReadingFlags,
    StationFlags,
)
from turnback_service.cli.shared.destinations import check_destinations
from turnback_service.cli.shared.exits import CommandError, ExitCode
from turnback_service.cli.shared.output import print_json, save_json
from turnback_service.files.importing.assemble import import_problem
from turnback_service.files.importing.check import Check
from turnback_service.files.importing.demand.counts import FLAT, Choice, DemandSource
from turnback_service.files.importing.demand.periods import stated_span
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.gtfs.source import FeedSource
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.settings import Settings
from turnback_service.files.importing.stations.read import StationSource
from turnback_service.messages.encode import encode
from turnback_service.report.text import counted, printable
from turnback_solver import Problem
from turnback_solver.service_api import MAX_NUMBER, quoted

_DECIMAL_MARKS = {"point": ".", "comma": ",", None: None}
_FLAG_NAMES = {"first": "from", "last": "to"}


def run_import(
    context: Context,
    table: StationFlags,
    feed: FeedFlags,
    trips: DemandFlags,
    options: ReadingFlags,
    outputs: OutputFlags,
) -> None:
    try:
        reading = Reading(encoding=options.encoding)
        overrides, keys = _pairs("--set", options.overrides), settings_file.option_keys(context)
        settings = Settings(options.settings, overrides, reading, keys)
        folder = options.settings.parent if options.settings else Path()
        groups = [
            settings_file.completed(each, settings, folder, context)
            for each in (table, feed, trips, options, outputs)
        ]
        table, feed, trips, options, outputs = groups
        line_source, demand_source = (
            _line_source(table, feed, outputs),
            _demand_source(trips, table),
        )
        inputs = [line_source.path, trips.demand, trips.aliases, trips.profile, options.settings]
        _check_outputs(outputs, trips.draft_aliases, [*inputs, *(trips.other_line or ())])
        reading = replace(
            reading,
            encoding=options.encoding,
            decimal_mark=_DECIMAL_MARKS[options.decimal],
            timezone=options.timezone,
            columns=_pairs("--column", options.column),
        )
        imported = import_problem(line_source, demand_source, settings, reading)
        if outputs.save_settings:
            settings_file.save(outputs.save_settings, groups, settings, context)
    except UnusableInputError as error:
        raise CommandError(ExitCode.BAD_INPUT, *error.lines) from error
    _print_summary(imported.problem, imported.check)
    if outputs.scheme_output:
        save_json(encode(scheme_pb2.Scheme, imported.scheme), outputs.scheme_output)
    if outputs.schedule_output:
        save_json(encode(schedule_pb2.Schedule, imported.schedule), outputs.schedule_output)
    message = encode(problem_pb2.Problem, imported.problem)
    if outputs.output:
        save_json(message, outputs.output)
    else:
        print_json(message)


def _line_source(
    table: StationFlags, feed: FeedFlags, outputs: OutputFlags
) -> StationSource | FeedSource:
    if table.stations and not feed.gtfs:
        _refuse_any(feed, "--gtfs")
        _refuse_any(replace(outputs, output=None, save_settings=None), "--gtfs")
        return replace(_station_source(table.stations, table), sheet=table.stations_sheet)
    if feed.gtfs and not table.stations:
        _refuse_any(table, "--stations")
        if (feed.first is None) != (feed.last is None):
            raise UnusableInputError("give both --from and --to, or neither")
        if feed.network_route and not feed.network:
            raise UnusableInputError("--network-route: needs --network")
        return FeedSource(
            feed.gtfs,
            routes=tuple(feed.route or ()),
            date=feed.date.date() if feed.date else None,
            hour=feed.hour,
            ends=(feed.first, feed.last) if feed.first and feed.last else None,
            with_schedule=outputs.schedule_output is not None,
            with_network=bool(feed.network),
            network_routes=tuple(feed.network_route or ()),
        )
    raise UnusableInputError("give the line as either --stations FILE or --gtfs FILE")


def _station_source(path: Path, table: StationFlags) -> StationSource:
    return StationSource(
        path,
        cumulative=table.distances == "cumulative" if table.distances else None,
        cumulative_times=table.times == "cumulative" if table.times else None,
        times_include_stops=table.run_times == "with-stop" if table.run_times else None,
    )


def _demand_source(flags: DemandFlags, table: StationFlags) -> DemandSource | None:
    if flags.demand is None:
        _refuse_any(flags, "--demand")
        return None
    for flag, value in (("--hours", flags.hours), ("--scale", flags.scale)):
        if value is not None and not 0 < value <= MAX_NUMBER:
            raise UnusableInputError(f"{flag}: must be a number above 0, but is {value:g}")
    hours = flags.service_hours
    return DemandSource(
        flags.demand,
        sheet=flags.sheet,
        lookup=flags.lookup,
        choice=Choice(
            period=flags.period,
            where=[_pair("--where", entry) for entry in flags.where or ()],
            mean_over=flags.mean_over or (),
            sum_over=flags.sum_over or (),
            by_period=flags.by_period,
            period_times=_pairs("--period-times", flags.period_times),
            count_rows=bool(flags.count_rows),
        ),
        hours=flags.hours,
        scale=flags.scale or 1,
        profile=FLAT if str(flags.profile) == FLAT else flags.profile,
        service_hours=None if hours is None else stated_span("--service-hours", hours),
        transpose=flags.transpose,
        aliases=flags.aliases,
        draft_aliases=flags.draft_aliases,
        drop_unknown=bool(flags.drop_unknown),
        other_lines=[_station_source(path, table) for path in flags.other_line or ()],
    )


def _refuse_any(flags: StationFlags | FeedFlags | DemandFlags | OutputFlags, needed: str) -> None:
    """An option that is ignored would let the user believe that it had an effect."""
    for name, value in vars(flags).items():
        if value is not None:
            flag = _FLAG_NAMES.get(name, name).replace("_", "-")
            raise UnusableInputError(f"--{flag}: needs {needed}")


def _check_outputs(outputs: OutputFlags, draft: Path | None, inputs: Sequence[Path | None]) -> None:
    destinations = [
        ("--output", outputs.output),
        ("--scheme-output", outputs.scheme_output),
        ("--schedule-output", outputs.schedule_output),
        ("--save-settings", outputs.save_settings),
        ("--draft-aliases", draft),
    ]
    check_destinations(destinations, inputs, prints=outputs.output is None)


def _pairs(flag: str, entries: Sequence[str] | None) -> dict[str, str]:
    return dict(_pair(flag, entry) for entry in entries or ())


def _pair(flag: str, entry: str) -> tuple[str, str]:
    key, equals, value = entry.partition("=")
    if not equals:
        raise UnusableInputError(f'{flag}: {quoted(entry)} needs "=" between name and value')
    return key.strip(), value.strip()


def _print_summary(problem: Problem, check: Check) -> None:
    length_km = sum(section.length_km for section in problem.line.sections)
    trips = sum(flow.trips_per_hour for flow in problem.demand.flows)
    stations = counted(len(problem.line.stations), "station")
    summary = f"Imported {stations}, {length_km:,.1f} km and {trips:,.1f} trips an hour, assuming:"
    for line in (
        summary,
        *(f"- {sentence}" for sentence in problem.assumptions),
        "Check that this is your railway:",
        *(f"- {sentence}" for sentence in check.findings),
        *(f"Warning: {sentence}" for sentence in check.warnings),
    ):
        print(printable(line, sys.stderr.encoding), file=sys.stderr)
