"""A line and its loads as the plain lists that the line diagram draws."""

from itertools import chain, count
from typing import Any

from turnback_service.files.importing.check import section_loads
from turnback_service.report.layout import Layout
from turnback_service.report.subject import displayable
from turnback_solver import Problem
from turnback_solver.service_api import track_of


def line_view(problem: Problem, closed: list[str]) -> dict[str, Any]:
    """A row for each station. A section's loads stand in its `gap`, under that row."""
    track = track_of(problem.line)
    layout, depots = Layout(track), track.depots
    station_lanes, section_lanes = layout.lanes
    outbound, inbound = section_loads(problem, problem.demand)

    def station(index: int) -> dict[str, Any]:
        own = problem.line.stations[index]
        marks = {
            "turn-back": own.turnback and not track.is_terminus(index),
            "passing": own.allows_overtaking,
            "depot": index in depots,
            "priority": own.priority,
        }
        shown = ["closed"] if own.id in closed else [name for name, has in marks.items() if has]
        return {
            "index": index,
            "name": displayable(own.label),
            "lane": station_lanes[index],
            "marks": shown,
        }

    rows = [sorted(layout.row[each] for each in ends) for ends in track.ends]
    gaps = _gaps(rows)
    sections = [
        {
            "rows": rows[index],
            "gap": gaps[index],
            "lane": section_lanes[index],
            "name": displayable(problem.line.section_label(index)),
            "loads": [round(outbound[index]), round(inbound[index])],
        }
        for index in range(len(rows))
    ]
    return {"stations": [station(each) for each in layout.order], "sections": sections}


def _gaps(rows: list[list[int]]) -> dict[int, int]:
    """One each. A section that spans other branches' rows takes a free gap at either end."""
    gaps: dict[int, int] = {}
    for index in sorted(range(len(rows)), key=lambda each: rows[each][1] - rows[each][0]):
        upper, lower = rows[index]
        wanted = chain((lower - 1, upper), count(lower))
        gaps[index] = next(each for each in wanted if each not in gaps.values())
    return gaps
