"""Puts a line, its demand and the settings together as a problem."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from turnback_service.files.importing import defaults
from turnback_service.files.importing.check import Check, check_of
from turnback_service.files.importing.demand.counts import DemandSource
from turnback_service.files.importing.demand.long_table import demand_role
from turnback_service.files.importing.demand.read import read_demand
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.gtfs.read import FeedLine, read_feed
from turnback_service.files.importing.gtfs.source import FeedSource
from turnback_service.files.importing.line import completed_line
from turnback_service.files.importing.loosened_defaults import allowing
from turnback_service.files.importing.names import folded
from turnback_service.files.importing.network.from_tables import read_other_line
from turnback_service.files.importing.network.lines import Network
from turnback_service.files.importing.raw_line import RawStation
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.settings import Settings
from turnback_service.files.importing.stations.columns import station_role
from turnback_service.files.importing.stations.read import StationSource, read_stations
from turnback_solver import (
    Conditions,
    InvalidInputError,
    PlanRules,
    Problem,
    Schedule,
    Scheme,
    TimetableRules,
)
from turnback_solver.service_api import quoted


@dataclass(frozen=True)
class Imported:
    """`scheme` and `schedule` are what runs today, which only a feed can tell."""

    problem: Problem
    check: Check
    scheme: Scheme | None = None
    schedule: Schedule | None = None


def import_problem(
    line_source: StationSource | FeedSource,
    demand_source: DemandSource | None,
    settings: Settings,
    reading: Reading,
) -> Imported:
    _check_column_names(reading)
    if isinstance(line_source, FeedSource):
        feed = read_feed(line_source, settings, reading)
        raw_line = feed.line
    else:
        feed, raw_line = None, read_stations(line_source, reading)
    rules = defaults.rules(settings, reading)
    try:
        problem = Problem(
            name=settings.get("name", raw_line.name),
            line=completed_line(raw_line, settings, rules.max_section_frequency, reading),
            train_types=(defaults.train_type(settings, reading),),
            passenger_costs=defaults.passenger_costs(settings, reading),
            rules=rules,
            timetable_rules=TimetableRules(**settings.group("timetable_rules")),
            plan_rules=PlanRules(**settings.group("plan_rules")),
            conditions=Conditions(**settings.group("conditions")),
            currency=defaults.currency(settings),
        )
        if feed:
            problem = feed.completed(problem, reading)
        problem = _with_demand(problem, demand_source, raw_line.stations, feed, reading)
        if feed:
            return _with_today(problem, feed, demand_source, settings, reading)
    except InvalidInputError as error:
        lines = (
            f"{settings.places.get(_setting_at(fault.path), fault.path)}: {fault.message}"
            for fault in error.faults[:20]
        )
        raise UnusableInputError(*lines) from error
    return Imported(problem, check_of(problem))


def _with_today(
    problem: Problem,
    feed: FeedLine,
    source: DemandSource | None,
    settings: Settings,
    reading: Reading,
) -> Imported:
    today = feed.today(problem, reading)
    problem = allowing(today.scheme, problem, source.scale if source else 1, settings, reading)
    check = check_of(problem)
    return Imported(
        replace(problem, assumptions=tuple(reading.assumptions)),
        Check(check.findings + today.check.findings, check.warnings + today.check.warnings),
        today.scheme,
        today.schedule,
    )


def _with_demand(
    problem: Problem,
    source: DemandSource | None,
    stations: Sequence[RawStation],
    feed: FeedLine | None,
    reading: Reading,
) -> Problem:
    """The problem with its demand, and with all that was assumed so far."""
    if source is None:
        reading.assume("Nobody travels (see --demand).")
        return replace(problem, assumptions=tuple(reading.assumptions))
    network, departures = (feed.network, feed.departures) if feed else (Network(), ())
    listed = (read_other_line(each, problem.line, reading) for each in source.other_lines)
    network = replace(network, lines=(*network.lines, *listed))
    demand, periods = read_demand(source, stations, problem.line, network, departures, reading)
    return replace(
        problem, demand=demand, demand_periods=periods, assumptions=tuple(reading.assumptions)
    )


def _setting_at(path: str) -> str:
    return path.replace("train_types[0]", "train")


def _check_column_names(reading: Reading) -> None:
    for name in reading.columns:
        if not (station_role(folded(name)) or demand_role(folded(name))):
            raise UnusableInputError(
                f"--column: {quoted(name)} is not a column that is read; put our name first, "
                "as in --column run_s=Fahrzeit"
            )
