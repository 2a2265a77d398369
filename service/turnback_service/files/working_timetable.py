"""Reads back the working timetable that a report wrote, as a planner has edited it."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, NoReturn

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.tables.grid import Grid, Row
from turnback_service.files.importing.tables.opening import open_grid
from turnback_service.messages import working_timetable as layout
from turnback_solver import (
    Fault,
    InvalidInputError,
    Problem,
    Schedule,
    ScheduledStop,
    ScheduledTrip,
    Station,
)
from turnback_solver.service_api import MAX_SCHEDULE_SECONDS, Speller, quoted, track_of

_HOUR, _DAY = 3600, 86_400
_CLOCK = re.compile(
    r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))? ?([ap]m)?", re.IGNORECASE | re.ASCII
)
_OWN_HEADINGS = (
    layout.TRIP,
    layout.ROUTE,
    layout.BLOCK,
    layout.KIND,
    layout.TRAIN,
    layout.SHIFT,
    layout.NEXT_TRIP,
)
_CIRCUIT = Station(id=layout.CIRCUIT_ENDS)


class _Call(NamedTuple):
    column: int
    station: Station
    # None if the cell gives only a departure.
    arrival: float | None
    departure: float
    stops: bool


def read_working_timetable(path: Path, problem: Problem) -> Schedule:
    """From a workbook, a folder of CSV files, or either of the two files in it."""
    try:
        grids = [open_grid(*_source(path, name), Reading()) for name in layout.SHEETS]
        return Schedule(
            trips=tuple(
                trip for way, grid in enumerate(grids) for trip in _trips(grid, way, problem)
            )
        )
    except UnusableInputError as error:
        raise InvalidInputError(Fault("", line) for line in error.lines) from error


def _source(path: Path, sheet: str) -> tuple[Path, str | None]:
    if path.is_dir():
        return path / f"report-{sheet}.csv", None
    if path.suffix.lower() != ".csv":
        return path, sheet
    if not any(each in path.name for each in layout.SHEETS):
        raise UnusableInputError(
            f"{path}: must keep {' or '.join(layout.SHEETS)} in its name, beside the other"
        )
    return path.with_name(re.sub("|".join(layout.SHEETS), sheet, path.name)), None


def _trips(grid: Grid, direction: int, problem: Problem) -> Iterator[ScheduledTrip]:
    headed = (n for n, row in enumerate(grid.rows) if layout.TRIP in map(_own_heading, row.texts()))
    if (start := next(headed, None)) is None:
        raise UnusableInputError(f'{grid.path}: has no row of headings with "{layout.TRIP}"')
    own, stations = _columns(grid, start, direction, problem)
    for row in grid.rows[start + 1 :]:
        cells = {name: row.text(column) for name, column in own.items()}
        calls = [
            _call(grid, row, column, at) for column, at in stations.items() if row.text(column)
        ]
        if len(calls) < 2:
            _refuse(grid, row, None, "needs times at two stations or more")
        if track_of(problem.line).ring:
            calls.sort(key=lambda each: each.departure)
            calls = [
                c._replace(station=calls[0].station) if c.station is _CIRCUIT else c for c in calls
            ]
        for before, call in pairwise(calls):
            if not before.departure <= (call.arrival or call.departure) <= call.departure:
                _refuse(
                    grid, row, call.column, f"is earlier than the time at {before.station.label}"
                )
        shift = _shift_seconds(grid, row, own.get(layout.SHIFT))
        yield _trip(cells, calls, shift, _through_route(grid, row, cells))


def _own_heading(text: str) -> str | None:
    return next((each for each in _OWN_HEADINGS if each.casefold() == text.casefold()), None)


def _columns(
    grid: Grid, start: int, direction: int, problem: Problem
) -> tuple[dict[str, int], dict[int, Station]]:
    """Stations of one name are taken in the line's order. A column of remarks is passed over."""
    order = track_of(problem.line).order[:: -1 if direction else 1]
    unused = [*(problem.line.stations[at] for at in order), _CIRCUIT]
    headings, *rows = grid.rows[start:]
    own, stations = {}, {}
    for column, heading in enumerate(headings.texts()):
        names = {
            " ".join((each.name.strip() or each.id).split()): each for each in reversed(unused)
        }
        by_key = {name.casefold(): each for name, each in names.items()} | names
        bare = heading.removeprefix("'")
        station = next(filter(None, map(by_key.get, (heading, bare, bare.casefold()))), None)
        name = _own_heading(heading)
        if name and name not in own and not (station and layout.SHIFT in own):
            own[name] = column
        elif station:
            stations[column] = unused.pop(unused.index(station))
        elif heading and any(_may_be_time(row.cell(column)) for row in rows):
            hint = Speller(names).hint(heading)
            _refuse(grid, headings, column, f"{quoted(heading)} is not on the line{hint}")
    if not track_of(problem.line).ring:
        place = {problem.line.stations[at].id: number for number, at in enumerate(order)}
        stations = dict(sorted(stations.items(), key=lambda each: place.get(each[1].id, 0)))
    return own, stations


def _may_be_time(cell: float | str) -> bool:
    return isinstance(cell, float) or bool(_CLOCK.match(cell.strip("()")))


def _call(grid: Grid, row: Row, column: int, station: Station) -> _Call:
    if isinstance(cell := row.cell(column), float):
        # A spreadsheet holds a time as a share of a day.
        return _Call(column, station, None, round(cell * _DAY), True)
    clocks = [_CLOCK.fullmatch(each.strip()) for each in re.split("[-\u2013]", cell.strip("()"))]
    times = [_seconds(each) for each in clocks if each]
    if not len(times) == len(clocks) <= 2:
        _refuse(grid, row, column, f"{quoted(cell)} is not a time such as 08:05:30")
    return _Call(
        column, station, times[0] if times[1:] else None, times[-1], not cell.startswith("(")
    )


def _seconds(clock: re.Match[str]) -> float:
    hour = int(clock[1]) % 12 + 12 * (clock[4].lower() == "pm") if clock[4] else int(clock[1])
    return _HOUR * hour + 60 * int(clock[2]) + float(clock[3] or 0)


def _shift_seconds(grid: Grid, row: Row, column: int | None) -> float:
    text = "" if column is None else row.text(column)
    try:
        if abs(minutes := float(text.replace(",", ".") or 0)) < MAX_SCHEDULE_SECONDS:
            return round(60 * minutes)
    except ValueError:
        pass
    return _refuse(grid, row, column, f"{quoted(text)} is not a number of minutes")


def _through_route(grid: Grid, row: Row, cells: dict[str, str]) -> int | None:
    if cells.get(layout.KIND, "").lower() != layout.OTHER_LINE:
        return None
    if not (number := re.fullmatch(r"T(\d{1,3})", cells.get(layout.ROUTE, ""), re.ASCII)):
        _refuse(grid, row, None, "is another line's trip, so its route must be such as T1")
    return int(number[1]) - 1


def _trip(
    cells: dict[str, str], calls: list[_Call], shift: float, through: int | None
) -> ScheduledTrip:
    is_empty, first, last = cells.get(layout.KIND, "").lower() == layout.EMPTY, calls[0], calls[-1]
    opens = first.departure - first.station.stop_seconds / 2 + shift
    # An hour's timetable has no blocks, and repeats.
    shift += 0 if cells.get(layout.BLOCK) or opens >= 0 else _HOUR
    stops, left = [], 0.0
    for call in (each for each in calls if each.stops or is_empty):
        stand = math.ceil(call.station.stop_seconds) * call.stops
        arrival, departure = (
            max(left, call.departure - stand) if call.arrival is None else call.arrival,
            call.departure,
        )
        if call is first:
            arrival = departure - call.station.stop_seconds / 2
        elif call is last:
            arrival, departure = departure, departure + call.station.stop_seconds / 2
        left = departure
        stops.append(
            ScheduledStop(
                station=call.station.id,
                arrival_seconds=arrival + shift,
                departure_seconds=departure + shift,
            )
        )
    return ScheduledTrip(
        id=cells[layout.TRIP],
        stops=tuple(stops),
        train_type=cells.get(layout.TRAIN, ""),
        empty=is_empty,
        block=cells.get(layout.BLOCK, ""),
        through_route_index=through,
        next_trip=cells.get(layout.NEXT_TRIP, ""),
        passing_seconds=tuple(
            each.departure + shift for each in calls if not (each.stops or is_empty)
        ),
    )


def _refuse(grid: Grid, row: Row, column: int | None, complaint: str) -> NoReturn:
    raise UnusableInputError(f"{grid.place(row, column)}: {complaint}")
