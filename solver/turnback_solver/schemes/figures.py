"""A scheme's costs and figures. Those that depend on passengers are `None` without them."""

import numpy as np

from turnback_solver.arrays.demand import HourlyDemand, section_demand, trips_of
from turnback_solver.arrays.railway import SECONDS_PER_HOUR, Railway, with_through
from turnback_solver.arrays.scheme import SchemeArray, path_of
from turnback_solver.compiled.arrays import Floats
from turnback_solver.evaluation import (
    Cost,
    Direction,
    Evaluation,
    RouteFigures,
    SectionFigures,
    StationFigures,
    ThroughRouteFigures,
)
from turnback_solver.problem import Problem
from turnback_solver.schemes.assignment import Assignment
from turnback_solver.schemes.kinds import turn_short
from turnback_solver.schemes.rules.check import broken_rules
from turnback_solver.schemes.rules.definitions import NOT_CARRIED
from turnback_solver.schemes.supply import Supply, supply_of
from turnback_solver.track import INBOUND, OUTBOUND, track_of


def describe(
    problem: Problem,
    railway: Railway,
    demand: HourlyDemand,
    scheme: SchemeArray,
    assignment: Assignment | None,
) -> Evaluation:
    """The evaluation of a scheme whose passengers are already assigned, perhaps to a timetable."""
    supply, trips = supply_of(railway, scheme), trips_of(demand)
    violations = broken_rules(problem, railway, demand, scheme, supply)
    return Evaluation(
        cost=cost_of(supply, assignment),
        violations=tuple(violations if assignment else [*violations, NOT_CARRIED]),
        routes=route_figures(railway, scheme, supply, assignment),
        sections=section_figures(problem, railway, scheme, trips, supply, assignment),
        stations=station_figures(problem, trips, supply, assignment),
        notices=problem.notices,
        through_routes=through_route_figures(railway, supply, assignment),
    )


def cost_of(supply: Supply, assignment: Assignment | None) -> Cost:
    time_cost = float(supply.time_cost.sum())
    operator_cost = time_cost + float(supply.distance_cost.sum())
    return Cost(
        total=operator_cost + assignment.cost if assignment else None,
        operator_total=operator_cost,
        passenger_total=assignment.cost if assignment else None,
        operator_time=time_cost,
        operator_distance=float(supply.distance_cost.sum()),
        passenger_waiting=assignment.waiting_cost if assignment else None,
        passenger_riding=assignment.riding_cost if assignment else None,
        passenger_transfers=assignment.transfer_cost if assignment else None,
    )


def route_figures(
    railway: Railway, scheme: SchemeArray, supply: Supply, assignment: Assignment | None
) -> tuple[RouteFigures, ...]:
    figures, short = [], turn_short(railway, scheme).tolist()
    for route, capacity in enumerate(supply.capacity.tolist()):
        boardings, peak_load = _boardings_and_peak_load(assignment, route)
        figures.append(
            RouteFigures(
                express=bool(supply.express[route]),
                short_turn=short[route],
                length_km=float(supply.length_km[route]),
                cycle_seconds=float(supply.cycle_hours[route] * SECONDS_PER_HOUR),
                trains_needed=int(supply.trains_needed[route]),
                boardings_per_hour=boardings,
                peak_load_per_hour=peak_load,
                peak_utilisation=_ratio(peak_load, capacity),
            )
        )
    return tuple(figures)


def through_route_figures(
    railway: Railway, supply: Supply, assignment: Assignment | None
) -> tuple[ThroughRouteFigures, ...]:
    figures, capacities = [], railway.through["frequency"] * railway.through_capacities
    for route, capacity in enumerate(capacities.tolist(), len(supply.frequency)):
        boardings, peak_load = _boardings_and_peak_load(assignment, route)
        figures.append(
            ThroughRouteFigures(
                boardings_per_hour=boardings,
                peak_load_per_hour=peak_load,
                peak_utilisation=_ratio(peak_load, capacity),
            )
        )
    return tuple(figures)


def section_figures(
    problem: Problem,
    railway: Railway,
    scheme: SchemeArray,
    trips: Floats,
    supply: Supply,
    assignment: Assignment | None,
) -> tuple[SectionFigures, ...]:
    ids, track = [station.id for station in problem.line.stations], track_of(problem.line)
    # As lists, since reading an array's entries one by one is slow.
    frequency, capacity, through_frequency, through_room, demand = (
        figures.astype(float).tolist()
        for figures in (
            supply.section_frequency,
            supply.section_capacity,
            railway.sections["through_frequency"],
            railway.sections["through_room"],
            section_demand(track, trips),
        )
    )
    flows = _section_flows(railway, scheme, assignment).tolist() if assignment else None
    figures = []
    for section, ends in enumerate(track.ends):
        for way, direction in ((OUTBOUND, Direction.OUTBOUND), (INBOUND, Direction.INBOUND)):
            flow = None if flows is None else flows[section][way]
            figures.append(
                SectionFigures(
                    section_index=section,
                    direction=direction,
                    from_station_id=ids[ends[way]],
                    to_station_id=ids[ends[1 - way]],
                    frequency=frequency[section],
                    demand_per_hour=demand[section][way],
                    flow_per_hour=flow,
                    capacity_per_hour=capacity[section],
                    utilisation=_ratio(flow, capacity[section]),
                    through_frequency=through_frequency[section],
                    through_capacity_per_hour=through_room[section],
                )
            )
    return tuple(figures)


def station_figures(
    problem: Problem, trips: Floats, supply: Supply, assignment: Assignment | None
) -> tuple[StationFigures, ...]:
    frequency, starting = supply.station_frequency, trips.sum(axis=1)
    if assignment:
        boarding = np.bincount(assignment.hops.station, assignment.boarding, len(trips))
    figures = []
    for index, station in enumerate(problem.line.stations):
        boardings = transfers = waiting_hours = mean_wait = None
        if assignment:
            boardings = float(boarding[index])
            # Rounded, so that float noise does not pass for a passenger.
            transfers = max(0.0, round(boardings - float(starting[index]), 6))
            waiting_hours = float(assignment.waiting_hours[index])
            mean_wait = _ratio(waiting_hours * SECONDS_PER_HOUR, boardings)
        figures.append(
            StationFigures(
                station_id=station.id,
                frequency=float(frequency[index]),
                boardings_per_hour=boardings,
                transfers_per_hour=transfers,
                waiting_hours=waiting_hours,
                mean_wait_seconds=mean_wait,
            )
        )
    return tuple(figures)


def _boardings_and_peak_load(
    assignment: Assignment | None, route: int
) -> tuple[float | None, float | None]:
    if not assignment:
        return None, None
    own_hops = assignment.hops.route == route
    return float(assignment.boarding[own_hops].sum()), float(
        assignment.riding[own_hops].max(initial=0)
    )


def _section_flows(railway: Railway, scheme: SchemeArray, assignment: Assignment) -> Floats:
    """[section, direction]: passengers an hour, over all routes."""
    routes, hops = with_through(railway, scheme), assignment.hops
    riding = np.zeros((len(routes), 2, len(railway.stations)))
    riding[hops.route, hops.direction, hops.station] = assignment.riding
    flows = np.zeros((len(railway.sections), 2))
    for route, leaving in zip(routes, riding, strict=True):
        for way, path in enumerate((path_of(route), path_of(route)[::-1])):
            last_stop = np.maximum.accumulate(route["stops"][path] * np.arange(len(path)))[:-1]
            sections = railway.links["section_to"][path[:-1], path[1:]]
            flows[sections, way] += leaving[way, path[last_stop]]
    return flows


def _ratio(part: float | None, whole: float) -> float | None:
    return part / whole if part is not None and whole else None
