"""A problem from tables, and a problem with other rules."""

import dataclasses
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal

from turnback_service.files.importing.assemble import import_problem
from turnback_service.files.importing.check import check_of
from turnback_service.files.importing.demand.counts import FLAT, Choice, DemandSource
from turnback_service.files.importing.demand.periods import stated_span
from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.settings import Settings
from turnback_service.files.importing.stations.read import StationSource, read_stations
from turnback_service.library.arguments import (
    FilePath,
    as_path,
    refuse,
    require_known,
    require_problem,
    require_type,
)
from turnback_service.library.grids import demand_table, station_grid
from turnback_service.library.keywords import in_keywords
from turnback_solver import (
    Conditions,
    Fault,
    InvalidInputError,
    PlanRules,
    Problem,
    Rules,
    TimetableRules,
)
from turnback_solver.service_api import MAX_NUMBER

_CUMULATIVE = {"cumulative": True, "section": False}
_INCLUDES_STOPS = {"with-stop": True, "without-stop": False}
_DECIMAL_MARKS = {"point": ".", "comma": ","}


def build_problem(
    stations: Any,
    demand: Any,
    *,
    hours: float | None = None,
    scale: float = 1,
    transpose: bool | None = None,
    drop_unknown: bool = False,
    period: str | None = None,
    where: Mapping[str, Any] | None = None,
    mean_over: str | Sequence[str] = (),
    sum_over: str | Sequence[str] = (),
    by_period: str | None = None,
    period_times: Mapping[str, str] | None = None,
    profile: FilePath | None = None,
    service_hours: str | None = None,
    count_rows: bool = False,
    other_lines: Sequence[Any] = (),
    columns: Mapping[str, str] | None = None,
    distances: Literal["cumulative", "section"] | None = None,
    times: Literal["cumulative", "section"] | None = None,
    run_times: Literal["with-stop", "without-stop"] | None = None,
    aliases: FilePath | None = None,
    draft_aliases: FilePath | None = None,
    stations_sheet: str | None = None,
    sheet: str | None = None,
    lookup: str | None = None,
    encoding: str | None = None,
    decimal: Literal["point", "comma"] | None = None,
    timezone: str | None = None,
    **settings: Any,
) -> Problem:
    """Builds a problem from a table of stations and their demand, as `turnback import` does.

    What the tables and the settings leave open gets a default, which `problem.assumptions` states.
    Those end with a warning if the demand is implausible.

    Args:
        stations: A DataFrame, a list of dicts, or a CSV or Excel file, with a row for each station
            in the order of the line. Usual columns are `station`, `km`, `run_s` and `turnback`.
            With `from` and `to` it has a row for each section, and may branch or form a ring.
        demand: The trips between stations. A DataFrame labelled with their ids or names may be in
            any order; a numpy matrix follows the order of `stations`. It may also be a table with
            the columns `origin`, `destination` and `trips`, or a CSV, Excel, Parquet or OMX file.
        hours: The length of the period in which the trips were counted. Default: as the table
            says, or one hour if it has no days or times.
        scale: Multiplies every count of trips.
        transpose: Whether a matrix has its origins in the columns. Default: in the rows, unless
            the names of its axes say otherwise.
        drop_unknown: Leaves out trips that begin or end off the line, instead of refusing them.
        period: Which rows to use, of a demand table with a `period` column.
        where: Which rows of a demand table to use. Each column has a value, a list or a range, as
            in `{"hour": [7, 8], "date": "2025-08-12..2025-08-14"}`.
        mean_over: A column, or several, over whose values to take the mean, such as `"date"`.
        sum_over: Likewise, to add them up.
        by_period: A column of hours or bands. Each becomes one of `demand_periods`, and `demand`
            is the busiest. `"columns"` is for a table with a column of trips for each period.
        period_times: The times of bands that have only names, as in `{"AM": "07:00-09:30"}`.
        profile: A file of times and weights, which shapes a day's total, or periods of over 90
            minutes. `"flat"` spreads those periods evenly.
        service_hours: When trains run in a day, as in `"05:00-24:30"`. Default: while there is
            real demand.
        count_rows: Whether each row of the demand table is one trip.
        other_lines: Tables like `stations`, for the rest of the network. Each trip is routed over
            them, and the part that rides this line is kept.
        columns: Your headings in place of the usual ones, as in `{"run_s": "Fahrzeit"}`.
        distances: Whether distances are from the start of the line, or for each section.
        times: Likewise for run times.
        run_times: Whether run times include the stop. Default: they do.
        aliases: A file that matches the demand's names of stations to the line's.
        draft_aliases: Where to write such a file, with a guess for each name that is unknown.
        stations_sheet: The sheet of a workbook of stations.
        sheet: The sheet of a workbook of demand, or the matrix of an OMX file.
        lookup: The OMX file's list of stations.
        encoding: That of the text files. Default: detected.
        decimal: The decimal mark of numbers that are written as text. Default: detected.
        timezone: That of the line, such as `"Europe/Berlin"`, for timestamps that are in UTC.
        **settings: The settings of an import, such as `name="Harbour line"`,
            `turnbacks=["Central"]`, `rules={"max_routes": 3}` or `train={"capacity": 900}`.

    Returns:
        A valid problem.

    Raises:
        InvalidInputError: A table or a setting cannot be used. Rows in memory count from 0.
    """
    for argument, value in (("hours", hours), ("scale", scale)):
        if value is not None:
            require_type(argument, _plain(value), float)
            if not 0 < value <= MAX_NUMBER:
                refuse(argument, f"must be a number above 0, but is {value:g}")
    for argument, mapping, example in (
        ("columns", columns, '{"run_s": "Fahrzeit"}'),
        ("where", where, '{"hour": 8}'),
        ("period_times", period_times, '{"AM": "07:00-09:30"}'),
    ):
        if not isinstance(mapping, Mapping | None):
            refuse(argument, f"must be a dict, as in {example}")
    if not isinstance(other_lines, list | tuple):
        refuse("other_lines", "must be a list, with a table of stations for each line")
    for argument, name, table in (
        ("stations_sheet", stations_sheet, stations),
        ("sheet", sheet, demand),
    ):
        if name is not None and not isinstance(table, str | os.PathLike):
            refuse(argument, "is for a file, but the table is already in memory")
    reading = Reading(
        encoding=encoding,
        decimal_mark=_choice("decimal", decimal, _DECIMAL_MARKS),
        timezone=None if timezone is None else str(timezone),
        columns={str(ours): str(theirs) for ours, theirs in (columns or {}).items()},
    )
    try:
        line_source = replace(
            _station_source(stations, "stations"),
            sheet=stations_sheet,
            cumulative=_choice("distances", distances, _CUMULATIVE),
            cumulative_times=_choice("times", times, _CUMULATIVE),
            times_include_stops=_choice("run_times", run_times, _INCLUDES_STOPS),
        )
        demand_source = replace(
            _demand_source(demand, line_source, reading),
            sheet=sheet,
            lookup=lookup,
            choice=Choice(
                period=None if period is None else str(period),
                where=[(str(key), ",".join(_texts(each))) for key, each in (where or {}).items()],
                mean_over=_texts(mean_over),
                sum_over=_texts(sum_over),
                by_period=None if by_period is None else str(by_period),
                period_times={str(key): str(each) for key, each in (period_times or {}).items()},
                count_rows=count_rows,
            ),
            hours=hours,
            scale=scale or 1,
            profile=FLAT if profile == FLAT else as_path(profile, "profile") if profile else None,
            service_hours=None
            if service_hours is None
            else stated_span("--service-hours", str(service_hours)),
            transpose=transpose,
            aliases=None if aliases is None else as_path(aliases, "aliases"),
            draft_aliases=None
            if draft_aliases is None
            else as_path(draft_aliases, "draft_aliases"),
            drop_unknown=drop_unknown,
            other_lines=[
                replace(
                    _station_source(table, f"other_lines[{index}]"),
                    cumulative=line_source.cumulative,
                    cumulative_times=line_source.cumulative_times,
                    times_include_stops=line_source.times_include_stops,
                )
                for index, table in enumerate(other_lines)
            ],
        )
        chosen = Settings(None, {}, reading)
        chosen.update(_plain(settings))
        problem = import_problem(line_source, demand_source, chosen, reading).problem
    except UnusableInputError as error:
        raise InvalidInputError(Fault("", in_keywords(line)) for line in error.lines) from None
    return _with_keywords_in_assumptions(problem)


def with_rules(problem: Problem, **rules: float | None) -> Problem:
    """A copy of a problem with some rules changed, as in `with_rules(problem, max_routes=3)`.

    Args:
        problem: It stays as it is.
        **rules: New values for fields of `Rules`, `TimetableRules`, `PlanRules` or `Conditions`.
            `None` lifts a limit that is optional.

    Returns:
        The changed problem.

    Raises:
        InvalidInputError: There is no such rule, or its value is out of range.
    """
    require_problem(problem)
    groups = {
        "rules": Rules,
        "timetable_rules": TimetableRules,
        "plan_rules": PlanRules,
        "conditions": Conditions,
    }
    group_of = {f.name: group for group, kind in groups.items() for f in dataclasses.fields(kind)}
    require_known(rules, group_of, "a rule")
    changed = {group: getattr(problem, group) for group in groups}
    for name, value in rules.items():
        changed[group_of[name]] = replace(changed[group_of[name]], **{name: value})
    return replace(problem, **changed)


def _station_source(stations: Any, argument: str) -> StationSource:
    if isinstance(stations, str | os.PathLike):
        return StationSource(as_path(stations))
    grid = station_grid(stations, argument)
    return StationSource(grid.path, grid=grid)


def _demand_source(demand: Any, line_source: StationSource, reading: Reading) -> DemandSource:
    if isinstance(demand, str | os.PathLike):
        return DemandSource(as_path(demand))
    ids = [station.id for station in read_stations(line_source, reading).stations]
    table = demand_table(demand, ids, reading)
    return DemandSource(table.frame.path, table=table)


def _choice(argument: str, name: str | None, meanings: Mapping[str, Any]) -> Any:
    if name is not None and name not in list(meanings):
        refuse(argument, f"must be {' or '.join(map(repr, meanings))}, not {name!r}")
    return meanings.get(name or "")


def _texts(value: Any) -> list[str]:
    """One value or several, as a table's cells would show them."""
    is_several = isinstance(value, Iterable) and not isinstance(value, str)
    values = value if is_several else () if value is None else [value]
    return [str(each).removesuffix(" 00:00:00") for each in values]


def _plain(value: Any) -> Any:
    """A setting in the types that a TOML file would give."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = dataclasses.asdict(value)
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items() if each is not None}
    if hasattr(value, "tolist"):  # From numpy or pandas.
        return value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str):
        return [_plain(each) for each in value]
    return value


def _with_keywords_in_assumptions(problem: Problem) -> Problem:
    reworded = Reading()
    warnings = (f"Warning: {each}" for each in check_of(problem).warnings)
    for sentence in (*problem.assumptions, *warnings):
        reworded.assume(in_keywords(sentence))
    return replace(problem, assumptions=tuple(reworded.assumptions))
