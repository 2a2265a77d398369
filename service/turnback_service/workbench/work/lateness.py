"""How late trains run, as the diagram draws it."""

from typing import Any

import numpy as np

from turnback_service.report.text import counted
from turnback_service.workbench.work.drawing import keys_of, matched
from turnback_service.workbench.work.saved_plan import Version
from turnback_solver import Problem
from turnback_solver.service_api import Hold, lateness_in


def on_average(problem: Problem, version: Version) -> list[list[int] | None]:
    """For each trip of the drawing, at each of its moments."""
    assert version.schedule
    subject = version.subject
    late = lateness_in(problem, version.schedule, whole_day=subject.is_day)
    keys = [(each.stations[0], each.stations[-1], each.planned_seconds[1]) for each in late]
    return [
        None if match is None else [round(each) for each in late[match].late_seconds]
        for match in matched(keys_of(subject), keys, subject.is_day)
    ]


def after_hold(
    problem: Problem, version: Version, trip: dict[str, Any], at: int, repeat: float, seconds: float
) -> tuple[list[dict[str, Any]] | None, str]:
    """The trips that are made late, at the times that they then keep, and a summary."""
    assert version.schedule
    if at == len(trip["stations"]) - 1 or not trip["stops"][at]:
        return None, "A train can be held only at a stop that it is to leave."
    here, onward = (problem.line.stations[each].id for each in trip["stations"][at : at + 2])
    hold = Hold(here, onward, trip["times"][2 * at + 1] + repeat, seconds)
    late = lateness_in(problem, version.schedule, whole_day=version.subject.is_day, hold=hold)
    position = version.subject.track.position
    lines: list[dict[str, Any]] = [
        {
            "stations": [position[station] for station in each.stations],
            "times": np.add(each.planned_seconds, each.late_seconds).round().tolist(),
            "late": [round(moment) for moment in each.late_seconds],
        }
        for each in late
    ]
    moments = (pair for each in lines for pair in zip(each["times"], each["late"], strict=True))
    last = max((time for time, by in moments if by), default=hold.departure_seconds)
    minutes = (last - hold.departure_seconds) / 60
    return lines, (
        f"That makes {counted(len(lines), 'trip')} late. Trains are still late {minutes:.0f} min "
        "after it should have left."
    )
