"""A problem without its demand, as arrays for kernels. Times are in hours; no limit is infinity."""

import math
from typing import NamedTuple

import numpy as np

from turnback_solver._fields import fields_of
from turnback_solver.arrays.pins import pins_of
from turnback_solver.arrays.scheme import ROOM, ROUTE, SchemeArray, stations_on
from turnback_solver.arrays.through import through_capacities, through_of
from turnback_solver.compiled.arrays import Floats, Ints, Records
from turnback_solver.line import Turnback
from turnback_solver.problem import Problem
from turnback_solver.rules import Rules
from turnback_solver.track import Track, track_of

SECONDS_PER_HOUR = 3600
# What float noise may add to a count of trains before it is rounded up, and to a flow.
TRAINS_TOLERANCE = 1e-9
CAPACITY_TOLERANCE = KM_TOLERANCE = 1e-6
LOAD_FACTOR_TOLERANCE = 1e-9

# For a station that states no turn-back.
_TERMINUS = Turnback(start_capacity=math.inf, end_capacity=math.inf)
_NO_TURNBACK = Turnback(start_capacity=0, end_capacity=0)

_STATION = np.dtype(
    [
        ("stop_hours", "f8"),
        ("stop_seconds", "f8"),
        ("turn_hours", "f8"),
        ("start_capacity", "f8"),
        ("end_capacity", "f8"),
        # For the methods that need a plain chain: how far it is from the first station, without a
        # stop; and what it adds to a route's cycle time, as one of its ends or as a stop between.
        ("km", "f8"),
        ("run_hours", "f8"),
        ("cycle_hours_as_first", "f8"),
        ("cycle_hours_as_last", "f8"),
        ("cycle_hours_as_stop", "f8"),
        # Other lines' trains an hour that stop here, and their room.
        ("through_stopping_frequency", "i8"),
        ("through_stopping_room", "f8"),
        ("skipped_by_through", "?"),
        ("priority", "?"),
        ("allows_overtaking", "?"),
        ("on_ring", "?"),
    ],
    align=True,
)
_SECTION = np.dtype(
    [
        # Its stations, outbound.
        ("start", "i8"),
        ("end", "i8"),
        ("km", "f8"),
        ("run_hours", "f8", 2),  # [direction]
        # Other lines' trains an hour, and their room.
        ("through_frequency", "i8"),
        ("through_room", "f8"),
    ]
)
# Where a station's track leads.
_LINKS = np.dtype(
    [
        # [direction]: how many stations come next, and which.
        ("counts", "i8", 2),
        ("neighbours", "u1", (2, ROOM)),
        # [station]: the section to that neighbour; and, where there is a choice of way, the next
        # station on the quickest track to that one, outbound.
        ("section_to", "u1", ROOM),
        ("towards", "u1", ROOM),
    ]
)
_TRAIN = np.dtype(
    [("capacity", "f8"), ("cost_per_hour", "f8"), ("cost_per_km", "f8"), ("fleet_size", "f8")]
)
_DERIVED_TERMS = [
    ("wait_cost", "f8"),  # of waiting for one train an hour
    ("wait_factor", "f8"),
    ("ride_cost", "f8"),
    ("transfer_cost", "f8"),
    ("usable_share", "f8"),  # of a section's capacity
    # For a search that looks for schemes with a timetable; see `schemes/headway_estimate.py`.
    ("lead_factor", "f8"),  # 0 if the track is to be ignored
    ("headway_hours", "f8"),
    ("hold_hours", "f8"),
    ("run_supplement", "f8"),
    ("interval_deviation", "f8"),
    ("has_choice_of_way", "i8"),
    ("ring_start", "i8"),
    ("max_routes", "i8"),
    # The whole numbers of trains an hour that the rules leave open.
    ("min_route_frequency", "i8"),
    ("max_route_frequency", "i8"),
    ("min_section_frequency", "i8"),
    ("max_section_frequency", "i8"),
]
# Every other field of `Rules` is there too, as it is.
_PLAIN_RULES = [each.name for each in fields_of(Rules) if each.name not in dict(_DERIVED_TERMS)]
_TERMS = np.dtype([*_DERIVED_TERMS, *((name, "f8") for name in _PLAIN_RULES)])


class Railway(NamedTuple):
    stations: Records
    sections: Records
    # [station]
    links: Records
    # The stations, so that every path outbound meets them in this order. A ring is there twice.
    order: Ints
    trains: Records
    # One record: passenger costs and rules.
    terms: Records
    pins: Records
    # Other lines' routes, and what one train of each holds.
    through: SchemeArray
    through_capacities: Floats


def build_railway(problem: Problem) -> Railway:
    trains = [
        (train.capacity, train.cost_per_hour, train.cost_per_km, _or_infinity(train.fleet_size))
        for train in problem.train_types
    ]
    track, through = track_of(problem.line), through_of(problem)
    stations, sections, capacities = _stations(track), _sections(track), through_capacities(problem)
    stops, covers = through["stops"][:, : len(stations)], through["covers"][:, : len(sections)]
    for name, amount in (
        ("frequency", through["frequency"]),
        ("room", through["frequency"] * capacities),
    ):
        stations[f"through_stopping_{name}"] = amount @ stops
        sections[f"through_{name}"] = amount @ covers
    stations["skipped_by_through"] = (stations_on(through)[:, : len(stations)] > stops).any(axis=0)
    lap = track.order.index(track.ring[0]) if track.ring else 0
    return Railway(
        stations,
        sections,
        _links(track),
        np.array([*track.order[:lap], *track.ring, *track.order[lap:]]),
        np.array(trains, _TRAIN),
        _terms(problem, track),
        pins_of(problem),
        through,
        capacities,
    )


def with_through(railway: Railway, scheme: SchemeArray) -> SchemeArray:
    """Every route that passengers can take: the scheme's slots, then the through routes."""
    return np.concatenate([scheme, railway.through], dtype=ROUTE)


def train_capacities(railway: Railway) -> Floats:
    """By the `train` of a route, which may be a through route."""
    return np.concatenate([railway.trains["capacity"], railway.through_capacities])


def _sections(track: Track) -> Records:
    sections: Records = np.zeros(len(track.ends), _SECTION)
    sections["start"], sections["end"] = np.transpose(track.ends)
    sections["km"] = [section.length_km for section in track.line.sections]
    seconds = [[track.run_seconds(at, way) for way in range(2)] for at in range(len(sections))]
    sections["run_hours"] = np.divide(seconds, SECONDS_PER_HOUR)
    return sections


def _links(track: Track) -> Records:
    links: Records = np.zeros(len(track.line.stations), _LINKS)
    counts, neighbours, towards = links["counts"], links["neighbours"], links["towards"]
    for direction, way in enumerate(track.neighbours):
        for station, following in enumerate(way):
            counts[station, direction] = len(following)
            neighbours[station, direction, : len(following)] = following
    links["section_to"][*np.transpose(list(track.section_between))] = list(
        track.section_between.values()
    )
    for end in range(len(links) * track.has_choice_of_way):
        towards[list(track.towards(end)), end] = list(track.towards(end).values())
    return links


def _stations(track: Track) -> Records:
    line = track.line
    stations: Records = np.zeros(len(line.stations), _STATION)
    stations["on_ring"][track.ring] = True
    if track.is_plain_chain:
        stations["km"][1:] = np.cumsum([section.length_km for section in line.sections])
        run_seconds = np.cumsum([section.run_seconds for section in line.sections])
        stations["run_hours"][1:] = run_seconds / SECONDS_PER_HOUR
    turnbacks = [
        station.turnback or (_TERMINUS if track.is_terminus(index) else _NO_TURNBACK)
        for index, station in enumerate(line.stations)
    ]
    for name in ("stop_seconds", "priority", "allows_overtaking"):
        stations[name] = [getattr(station, name) for station in line.stations]
    for name in ("start_capacity", "end_capacity"):
        stations[name] = [getattr(turnback, name) for turnback in turnbacks]
    stations["stop_hours"] = stations["stop_seconds"] / SECONDS_PER_HOUR
    stations["turn_hours"] = [turnback.seconds / SECONDS_PER_HOUR for turnback in turnbacks]
    # A cycle runs there and back. It visits each end once, and each other stop twice.
    at_an_end = stations["stop_hours"] + stations["turn_hours"]
    stations["cycle_hours_as_first"] = at_an_end - 2 * stations["run_hours"]
    stations["cycle_hours_as_last"] = at_an_end + 2 * stations["run_hours"]
    stations["cycle_hours_as_stop"] = 2 * stations["stop_hours"]
    return stations


def _terms(problem: Problem, track: Track) -> Records:
    costs, rules = problem.passenger_costs, problem.rules
    terms: Records = np.zeros(1, _TERMS)
    terms["wait_cost"] = costs.wait_per_hour * costs.wait_factor
    terms["wait_factor"] = costs.wait_factor
    terms["ride_cost"] = costs.ride_per_hour
    terms["transfer_cost"] = costs.per_transfer
    for name in _PLAIN_RULES:
        terms[name] = _or_infinity(getattr(rules, name))
    terms["usable_share"] = 1 - rules.capacity_surplus
    terms["has_choice_of_way"], terms["ring_start"] = track.has_choice_of_way, sum(track.ring[:1])
    terms["max_routes"] = rules.max_routes
    terms["min_route_frequency"] = max(1, math.ceil(rules.min_route_frequency))
    terms["max_route_frequency"] = math.floor(
        min(_or_infinity(rules.max_route_frequency), rules.max_section_frequency)
    )
    terms["min_section_frequency"] = math.ceil(rules.min_section_frequency)
    terms["max_section_frequency"] = math.floor(rules.max_section_frequency)
    timetable = problem.timetable_rules
    terms["headway_hours"] = math.ceil(timetable.min_headway_seconds) / SECONDS_PER_HOUR
    terms["hold_hours"] = timetable.max_hold_seconds / SECONDS_PER_HOUR
    terms["run_supplement"] = timetable.max_run_supplement
    terms["interval_deviation"] = timetable.max_interval_deviation
    return terms


def _or_infinity(limit: float | None) -> float:
    return math.inf if limit is None else limit
