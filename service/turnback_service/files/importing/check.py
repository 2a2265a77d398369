"""A few figures by which a planner can tell whether an import is the railway that was meant."""

import math
from typing import NamedTuple

import numpy as np

from turnback_service.files.importing.demand.read import trips_per_hour
from turnback_service.files.importing.network.routing import hop_seconds
from turnback_solver import Demand, Problem
from turnback_solver.service_api import Track, clock_time, quickest_paths_on, track_of

# Well above the busiest metros, in passengers an hour each way.
_BEYOND_ANY_RAILWAY = 100_000
_NEARLY_EMPTY = 0.05
_ENOUGH_FLOWS_TO_JUDGE = 6


class Check(NamedTuple):
    findings: tuple[str, ...]
    warnings: tuple[str, ...] = ()


class _Load(NamedTuple):
    """That of a section, from one station to the next, by their positions."""

    load: float
    start: int
    end: int


def check_of(problem: Problem) -> Check:
    findings = [_journey(problem)]
    if not problem.demand.flows:
        return Check(tuple(findings))
    peak, when = _peak(problem, problem.demand), ""
    if periods := problem.demand_periods:
        trips = sum(
            trips_per_hour(each.demand) * (each.end_seconds - each.start_seconds) / 3600
            for each in periods
        )
        first, last = clock_time(periods[0].start_seconds), clock_time(periods[-1].end_seconds)
        findings.append(f"The day has {trips:,.0f} trips, from {first} to {last}.")
        peak, label = max((_peak(problem, each.demand), each.label) for each in periods)
        when = f", in the period {label}"
    stations = problem.line.stations
    train, spare = problem.train_types[0], problem.rules.capacity_surplus
    demands = [each.demand for each in periods] or [problem.demand]
    needs = {load: _need(problem, load) for demand in demands for load in _loads(problem, demand)}
    neediest = max(needs, key=lambda each: (needs[each][0], each == peak))
    trains, through = needs[neediest]
    beside = f", beside the {through:g} of other lines there" if through else ""
    subject = "That needs"
    if neediest != peak:
        start, end = stations[neediest.start].label, stations[neediest.end].label
        subject = (
            f"Other lines' trains share that load. The {neediest.load:,.0f} passengers from "
            f"{start} to {end} ask more of this line:"
        )
    findings += [
        f"{trips_per_hour(problem.demand):,.0f} trips an hour ride the line"
        f"{' at its busiest' if periods else ''}.",
        f"The peak load is {peak.load:,.0f} passengers an hour, from {stations[peak.start].label} "
        f"to {stations[peak.end].label}, {_towards(track_of(problem.line), peak)}{when}.",
        f"{subject} {trains:,} {'train' if trains == 1 else 'trains'} an hour{beside}, of "
        f"{train.capacity:,g} places with {spare:.0%} kept spare.{_fleet(problem, trains)}",
    ]
    return Check(tuple(findings), _warnings(problem, peak.load, max(map(sum, needs.values()))))


def section_loads(problem: Problem, demand: Demand) -> tuple[list[float], list[float]]:
    """Outbound and inbound, with every trip on its quickest path."""
    track = track_of(problem.line)
    paths = quickest_paths_on(track)
    trips = np.zeros(paths.seconds.shape)
    for flow in demand.flows:
        trips[track.position[flow.origin], track.position[flow.destination]] += flow.trips_per_hour
    loads, destinations = np.zeros(2 * len(track.ends)), np.arange(len(trips))
    for origins in paths.farthest_first:
        here = origins, destinations
        np.add.at(loads, paths.first_way[here], trips[here])
        trips[paths.next_station[here], destinations] += trips[here]
    return loads[0::2].tolist(), loads[1::2].tolist()


def _journey(problem: Problem) -> str:
    track, sections = track_of(problem.line), problem.line.sections
    minutes = sum(hop_seconds(problem.line)) / 60
    length_km = sum(section.length_km for section in sections)
    where = "round the ring" if track.ring else "from end to end"
    if track.has_branches:
        where = f"over all {length_km:,.1f} km of the line and its branches"
    return (
        f"A train that stops everywhere takes {minutes:,.0f} min {where}, "
        f"at {60 * length_km / minutes:,.0f} km/h."
    )


def _peak(problem: Problem, demand: Demand) -> _Load:
    return max(_loads(problem, demand), key=lambda each: each.load)


def _loads(problem: Problem, demand: Demand) -> list[_Load]:
    ends = track_of(problem.line).ends
    return [
        _Load(round(load, 6), *pair[::step])
        for step, loads in zip((1, -1), section_loads(problem, demand), strict=True)
        for pair, load in zip(ends, loads, strict=True)
    ]


def _is_outbound(track: Track, section: _Load) -> bool:
    return (section.start, section.end) in track.ends


def _towards(track: Track, section: _Load) -> str:
    if track.has_branches or track.ring:
        return "outbound" if _is_outbound(track, section) else "inbound"
    terminus = track.order[-1 if _is_outbound(track, section) else 0]
    return f"towards {track.line.stations[terminus].label}"


def _need(problem: Problem, section: _Load) -> tuple[int, float]:
    """The trains an hour that the line must run on a section, and those that other lines do."""
    capacity, track = problem.train_types[0].capacity, track_of(problem.line)
    index = track.section_between[section.start, section.end]
    passing = [
        route
        for route in problem.through_routes
        if index in track.sections_along(track.path(route.stops))
    ]
    places = section.load / (1 - problem.rules.capacity_surplus)
    places -= sum(route.frequency * (route.capacity or capacity) for route in passing)
    return max(0, math.ceil(places / capacity)), sum(route.frequency for route in passing)


def _fleet(problem: Problem, trains_per_hour: int) -> str:
    """Nothing on a line with branches, where it depends on the routes."""
    line, track = problem.line, track_of(problem.line)
    if track.has_branches:
        return ""
    termini = (each for at, each in enumerate(line.stations) if track.is_terminus(at))
    seconds = sum(each.turnback.seconds for each in termini if each.turnback)
    seconds += sum(hop_seconds(line)) + sum(hop_seconds(line, inbound=True))
    fleet = math.ceil(trains_per_hour * seconds / 3600)
    where = "round the ring" if track.ring else "from end to end"
    return f" Run {where}, they take a fleet of {fleet:,}."


def _warnings(problem: Problem, load: float, trains: float) -> tuple[str, ...]:
    warnings = []
    most = problem.rules.max_section_frequency
    if load > _BEYOND_ANY_RAILWAY or trains > most:
        cause = (
            f"no railway carries {load:,.0f} passengers an hour one way"
            if load > _BEYOND_ANY_RAILWAY
            else f"the peak load needs {trains:,.0f} trains an hour, and the track takes {most:g}"
        )
        warnings.append(
            f"The demand is implausibly high: {cause}. If the file counts a day or several hours, "
            "choose one hour with --where, or give --hours or --scale. Otherwise check "
            "train.capacity and rules.max_section_frequency."
        )
    elif load < _NEARLY_EMPTY * problem.train_types[0].capacity:
        warnings.append(
            f"The demand is implausibly low: an hour's peak load of {load:,.1f} would leave one "
            "train nearly empty. If the file holds a sample, shares or thousands, give --scale."
        )
    position = track_of(problem.line).position
    ways = [position[flow.origin] < position[flow.destination] for flow in problem.demand.flows]
    if len(ways) >= _ENOUGH_FLOWS_TO_JUDGE and len(set(ways)) == 1:
        warnings.append(
            "Every trip goes the same way. If the file is half of a matrix, add the other half."
        )
    return tuple(warnings)
