"""The lengths and run times of sections, from figures that may be cumulative."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.raw_line import RawSection
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.stations.columns import says_cumulative
from turnback_service.files.importing.stations.table import StationTable
from turnback_solver.service_api import quoted

Figures = Sequence[float | None]
_FLAGS = {"distance": "--distances", "run time": "--times"}
# So many figures for sections seldom rise, or fall, by chance.
_TOO_ORDERLY = 5


class Meanings(NamedTuple):
    """Whether distances and run times are cumulative, if the user has said."""

    distances: bool | None
    times: bool | None


def sections_of(
    table: StationTable, meanings: Meanings, reading: Reading
) -> tuple[RawSection, ...]:
    """Of a table with a row for each station."""
    rows, values = range(len(table.rows)), table.kilometres()
    if (cumulative := _stated(table, "distance", meanings.distances)) is None:
        cumulative = values[-1] is not None
        kind = "cumulative" if cumulative else "per section"
        reading.assume(f"Distances in {table.grid.path.name} are {kind} (see --distances).")
    lengths = (_steps if cumulative else _per_section)(table, "distance", rows, values)
    times = _times(table, rows, table.seconds("run time"), lengths, meanings.times)
    return tuple(
        RawSection(place=table.place(index), length_km=length, seconds=seconds)
        for index, (length, seconds) in enumerate(zip(lengths, times, strict=True), start=1)
    )


def figures_along(
    table: StationTable, rows: Sequence[int], meanings: Meanings, *, is_chain: bool
) -> tuple[list[float], Figures]:
    """The lengths and times in these rows of a table of sections."""
    cumulative = _stated(table, "distance", meanings.distances)
    if not is_chain and (cumulative or _stated(table, "run time", meanings.times)):
        raise UnusableInputError(
            f"{table.grid.path}: has branches or a ring, so its figures cannot be cumulative; "
            "give each section its own"
        )
    rows = [rows[0], *rows]
    km, seconds = (
        [0, *(figures[at] for at in rows[1:])]
        for figures in (table.kilometres(), table.seconds("run time"))
    )
    if is_chain and cumulative is None and len(rows) > _TOO_ORDERLY and _is_orderly(km):
        raise _question(table, "distance")
    lengths = (_steps if cumulative else _per_section)(table, "distance", rows, km)
    return lengths, _times(table, rows, seconds, lengths, meanings.times if is_chain else False)


def _times(
    table: StationTable,
    rows: Sequence[int],
    values: Figures,
    lengths: Sequence[float],
    cumulative: bool | None,
) -> Figures:
    if "run time" not in table.header.columns:
        return [None] * len(lengths)
    if cumulative := _stated(table, "run time", cumulative):
        return _steps(table, "run time", rows, values)
    if cumulative is None and len(lengths) > 1 and _is_orderly(values):
        if len(lengths) >= _TOO_ORDERLY or (values[0] and values[-1]):
            raise _question(table, "run time")
        steps, own = (read(table, "run time", rows, values) for read in (_steps, _per_section))
        if _unevenness(lengths, steps) < _unevenness(lengths, own):
            raise _question(table, "run time")
    return _per_section(table, "run time", rows, values)


def _stated(table: StationTable, role: str, by_user: bool | None) -> bool | None:
    heading = table.header.headings.get(role, "")
    return says_cumulative(role, heading) if by_user is None else by_user


def _is_orderly(values: Figures) -> bool:
    """Whether they only rise, or only fall."""
    steps = [(after or 0) - (before or 0) for before, after in pairwise(values)]
    return None not in values[1:-1] and (min(steps) > 0 or max(steps) < 0)


def _unevenness(lengths: Sequence[float], times: Sequence[float]) -> float:
    """The highest speed over the lowest."""
    speeds = [length / time for length, time in zip(lengths, times, strict=True)]
    return max(speeds) / (min(speeds) or 1)


def _question(table: StationTable, role: str) -> UnusableInputError:
    column, flag = table.header.columns[role], _FLAGS[role]
    return UnusableInputError(
        f"{table.grid.place(table.header.row, column)}: the figures under "
        f"{quoted(table.header.row.text(column))} only rise or only fall, so they may be counted "
        f"from one end of the line; give {flag} cumulative if they are, or {flag} section if not"
    )


def _steps(table: StationTable, role: str, rows: Sequence[int], values: Figures) -> list[float]:
    posts = [values[0] or 0, *_filled(table, role, rows[1:], values[1:])]
    steps = [after - before for before, after in pairwise(posts)]
    # They may count down as well as up.
    sign, unit = 1 if posts[-1] >= posts[0] else -1, "km" if role == "distance" else "s"
    for index, step in enumerate(steps, start=1):
        if step * sign <= 0:
            raise UnusableInputError(
                f"{table.place(rows[index], role)}: {posts[index]:g} {unit} cannot follow "
                f"{posts[index - 1]:g} {unit}; put the stations in order, or give {_FLAGS[role]} "
                "section if each figure is that of one section"
            )
    return [abs(step) for step in steps]


def _per_section(
    table: StationTable, role: str, rows: Sequence[int], values: Figures
) -> list[float]:
    """The empty end shows whether a figure is from the station before, or to the next."""
    if not values[0]:
        return _filled(table, role, rows[1:], values[1:])
    if not values[-1]:
        return _filled(table, role, rows[:-1], values[:-1])
    raise UnusableInputError(
        f"{table.place(0, role)}: every station has a {role}, but there is one section fewer; "
        "leave the first blank if each is from the station before, or the last if to the next"
    )


def _filled(table: StationTable, role: str, rows: Sequence[int], values: Figures) -> list[float]:
    for row, value in zip(rows, values, strict=True):
        if value is None:
            raise UnusableInputError(
                f"{table.place(row, role)}: the {role} is blank; "
                "fill it in, or delete the row if it is not part of the line"
            )
    return [value or 0 for value in values]
