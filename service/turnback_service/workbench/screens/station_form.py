"""What can be set at one station."""

from dataclasses import replace
from functools import partial
from typing import Any

from turnback_service.report.subject import displayable
from turnback_service.workbench.screens.setting_fields import SettingFields
from turnback_service.workbench.widgets.parts import box, text
from turnback_service.workbench.work.settings import with_role, with_station
from turnback_solver import Problem, Turnback
from turnback_solver.service_api import track_of

_TURNING = {
    "start_capacity": "Trains an hour that can start outbound",
    "end_capacity": "Trains an hour that can end outbound",
    "seconds": "Time to turn, in seconds",
}
_ROLES = {
    "allows_overtaking": "Passing track: a train can overtake here",
    "depot": "Depot: trains enter and leave service here",
    "priority": "Priority: every train stops here",
}


def station_form(fields: SettingFields, index: int) -> None:
    project = fields.project
    station, track = project.problem.line.stations[index], track_of(project.problem.line)

    def set_role(role: str, has_it: bool) -> None:
        project.update(lambda problem, on: with_role(problem, index, role, on), has_it)

    def with_turning(name: str, problem: Problem, value: float | None) -> Problem:
        most = problem.rules.max_section_frequency
        # A terminus that has no figures of its own turns all the trains that the track takes.
        unset = Turnback(start_capacity=most, end_capacity=most)
        turnback = problem.line.stations[index].turnback or unset
        return with_station(problem, index, turnback=replace(turnback, **{name: value or 0}))

    def with_own(name: str, blank: Any, problem: Problem, value: float | None) -> Problem:
        return with_station(problem, index, **{name: blank if value is None else value})

    def show_turning() -> None:
        turnback = project.problem.line.stations[index].turnback
        with turning.clear():
            for name, label in _TURNING.items() if turnback or track.is_terminus(index) else ():
                value = getattr(turnback, name, None)
                fields.number(label, value, partial(with_turning, name), name)

    text(displayable(station.label), "title")
    if track.is_terminus(index):
        text("A terminus always turns trains.", "note")
    else:
        label = "Turn-back: trains can turn here"
        fields.switch(label, bool(station.turnback), partial(set_role, "turnback"), show_turning)
    turning = box("halves")
    show_turning()
    for role, label in _ROLES.items():
        has_it = index in track.depots if role == "depot" else getattr(station, role)
        fields.switch(label, has_it, partial(set_role, role))
    label = "Closed: trains pass, and passengers use the nearest station"
    fields.switch(label, station.id in project.closed, partial(project.close_station, station.id))
    with box("halves").style("margin-top: 8px"):
        stop = partial(with_own, "stop_seconds", 0)
        fields.number("Time of a stop, in seconds", station.stop_seconds, stop).classes("wide")
        for name in ("latitude", "longitude"):
            label = f"{name.capitalize()}, in degrees"
            fields.number(label, getattr(station, name), partial(with_own, name, None), name)
