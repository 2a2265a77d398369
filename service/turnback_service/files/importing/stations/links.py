"""A table with a row for each section. Its line may branch, or have a ring."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from turnback_service.files.importing.errors import UnusableInputError
from turnback_service.files.importing.names import folded
from turnback_service.files.importing.raw_line import RawSection, RawStation
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.stations.columns import LINK_ENDS
from turnback_service.files.importing.stations.sections import Meanings, figures_along
from turnback_service.files.importing.stations.table import StationTable
from turnback_solver.service_api import quoted

# A section's first and last station, outbound.
Link = tuple[str, str]


def line_of_links(
    table: StationTable, meanings: Meanings, reading: Reading
) -> tuple[tuple[RawStation, ...], tuple[RawSection, ...]]:
    """The sections name their ends only if the stations are not in one row."""
    links, returns = _links(table)
    _check_joined(table, links)
    stations = _in_order(list(links))
    in_a_row = list(pairwise(stations))
    is_chain = set(in_a_row) == set(links)
    order = in_a_row if is_chain else list(links)
    rows = [links[link] for link in order]
    lengths, times = figures_along(table, rows, meanings, is_chain=is_chain)
    seconds = table.seconds("run time")
    sections = []
    for link, row, length, time in zip(order, rows, lengths, times, strict=True):
        section = RawSection(place=table.place(row), length_km=length, seconds=time)
        if link in returns and times == [seconds[at] for at in rows]:
            section = replace(section, inbound_seconds=seconds[returns[link]])
        if not is_chain:
            section = replace(section, from_station=link[0], to_station=link[1])
        sections.append(section)
    back = " A later row for the way back gives only that way's run time." * bool(returns)
    reading.assume(
        f"{table.grid.path.name} has a row for each section. Only its stations, distances and run "
        f"times are read (see turnbacks).{back}"
    )
    return tuple(RawStation(id=name, name=name) for name in stations), tuple(sections)


def _links(table: StationTable) -> tuple[dict[Link, int], dict[Link, int]]:
    """The row of each section, and that of its way back if it has one."""
    spellings: dict[str, str] = {}
    links: dict[Link, int] = {}
    returns: dict[Link, int] = {}
    for row, texts in enumerate(zip(*map(table.texts, LINK_ENDS), strict=True)):
        start, end = (spellings.setdefault(folded(text), text) for text in texts)
        if not (start and end) or start == end:
            raise UnusableInputError(f"{table.place(row)}: a section needs a station at each end")
        seen, link = (returns, (end, start)) if (end, start) in links else (links, (start, end))
        if (first := seen.setdefault(link, row)) != row:
            raise UnusableInputError(
                f"{table.place(row)}: the section from {quoted(start)} to {quoted(end)} is also in "
                f"row {table.rows[first].number}; list it once, even if several routes share it"
            )
    return links, returns


def _check_joined(table: StationTable, links: Mapping[Link, int]) -> None:
    reached = set(next(iter(links)))
    while more := {end for link in links if reached.intersection(link) for end in link} - reached:
        reached |= more
    for link, row in links.items():
        if link[0] not in reached:
            raise UnusableInputError(
                f"{table.place(row)}: the section from {quoted(link[0])} does not carry on from "
                "the others; add those that are missing, or correct the names"
            )
        for side, verb in enumerate(("leave", "arrive at")):
            meeting = [each for each in links if link[side] in each]
            # Read as written, that would be a fork that no train could run through.
            if len(meeting) > 1 and all(each[side] == link[side] for each in meeting):
                raise UnusableInputError(
                    f"{table.place(row)}: sections only {verb} {quoted(link[side])}, so no train "
                    "could run through it; write every section in the same direction of travel, "
                    "with any rows for the way back after them"
                )


def _in_order(links: Sequence[Link]) -> list[str]:
    """From each terminus onwards, with each branch kept together."""
    reached = {end for _, end in links}
    waiting = sorted((start for start, _ in links), key=reached.__contains__)[::-1]
    stations: dict[str, None] = {}
    while waiting:
        if (station := waiting.pop()) not in stations:
            stations[station] = None
            waiting += [end for start, end in reversed(links) if start == station]
    return list(stations)
