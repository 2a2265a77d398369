"""Loosens the defaults that today's scheme would break. What the user has set stays."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from turnback_service.files.importing.check import section_loads
from turnback_service.files.importing.reading import Reading
from turnback_service.files.importing.settings import Settings
from turnback_solver import Line, Problem, Route, Scheme, ThroughRoute
from turnback_solver.service_api import MAX_FREQUENCY, MAX_ROUTES, quoted, track_of


def allowing(
    scheme: Scheme, problem: Problem, scale: float, settings: Settings, reading: Reading
) -> Problem:
    """`scale` is what the demand was multiplied by. Today's trains carry it as it was counted."""
    changes: list[str] = []

    def loosened(group: str, wanted: dict[str, float]) -> Any:
        rules = getattr(problem, group)
        for field, value in wanted.items():
            if settings.get(f"{group}.{field}") is None and value != getattr(rules, field):
                changes.append(f"{group}.{field} is {value:g}, not {getattr(rules, field):g}")
                rules = replace(rules, **{field: value})
        return rules

    trains = _trains_on_sections((*scheme.routes, *problem.through_routes), problem.line)
    headway = min(problem.timetable_rules.min_headway_seconds, max(3600 // max(trains), 1))
    problem = replace(
        problem,
        rules=loosened("rules", _rules_kept(scheme, trains, problem, scale)),
        timetable_rules=loosened("timetable_rules", {"min_headway_seconds": headway}),
        line=_with_room_to_turn(scheme, problem.line, settings, changes),
    )
    if changes:
        reading.assume(f"Defaults give way to today's scheme: {'; '.join(changes)}.")
    return problem


def _trains_on_sections(routes: Sequence[Route | ThroughRoute], line: Line) -> list[float]:
    track, trains = track_of(line), [0.0] * len(line.sections)
    for route in routes:
        for section in track.sections_along(track.path(route.stops)):
            trains[section] += route.frequency
    return trains


def _rules_kept(
    scheme: Scheme, trains: Sequence[float], problem: Problem, scale: float
) -> dict[str, float]:
    """For each rule, the value nearest to the problem's that the scheme keeps."""
    rules, frequencies = problem.rules, [route.frequency for route in scheme.routes]
    kept = {
        "max_routes": min(max(rules.max_routes, len(scheme.routes)), MAX_ROUTES),
        "min_route_frequency": min(rules.min_route_frequency, *frequencies),
        "max_route_frequency": max(rules.max_route_frequency or 0, *frequencies),
        "min_section_frequency": min(rules.min_section_frequency, *trains),
        "max_section_frequency": min(max(rules.max_section_frequency, *trains), MAX_FREQUENCY),
    }
    loads = map(max, *section_loads(problem, problem.demand))
    capacity = problem.train_types[0].capacity
    pairs = zip(loads, trains, strict=True)
    fullest = max(load / scale / (count * capacity) for load, count in pairs if count)
    # Trains that are over full are a sign of wrong demand, which no rule should hide.
    if fullest <= 1:
        spare = math.floor(round(1000 * (1 - fullest), 6)) / 1000
        kept["capacity_surplus"] = min(rules.capacity_surplus, spare)
    return kept


def _with_room_to_turn(scheme: Scheme, line: Line, settings: Settings, changes: list[str]) -> Line:
    stations, track = list(line.stations), track_of(line)
    # A circuit turns nowhere.
    routes = [each for each in scheme.routes if each.stops[0] != each.stops[-1]]
    for index, station in enumerate(stations):
        key = "terminus_capacity" if track.is_terminus(index) else "turnback_capacity"
        if (turnback := station.turnback) is None or settings.get(key) is not None:
            continue
        for field, end in (("start_capacity", 0), ("end_capacity", -1)):
            turning = sum(each.frequency for each in routes if each.stops[end] == station.id)
            if turning > (assumed := getattr(turnback, field)):
                changes.append(f"{key} at {quoted(station.label)} is {turning:g}, not {assumed:g}")
                turnback = replace(turnback, **{field: turning})
        stations[index] = replace(station, turnback=turnback)
    return replace(line, stations=tuple(stations))
