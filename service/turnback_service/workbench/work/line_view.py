"""A line and its loads as the plain lists that the line diagram draws."""

from typing import Any

from turnback_service.files.importing.check import section_loads
from turnback_service.report.layout import Layout
from turnback_service.report.subject import displayable
from turnback_solver import Problem
from turnback_solver.service_api import track_of


def line_view(problem: Problem, closed: list[str]) -> dict[str, Any]:
    """A row for each station. A section's loads stand in the row above its lower end."""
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

    sections = [
        {
            "rows": sorted(layout.row[each] for each in ends),
            "lane": section_lanes[index],
            "name": displayable(problem.line.section_label(index)),
            "loads": [round(outbound[index]), round(inbound[index])],
        }
        for index, ends in enumerate(track.ends)
    ]
    return {"stations": [station(each) for each in layout.order], "sections": sections}
