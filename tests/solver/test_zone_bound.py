import dataclasses
import math
import random

import numpy as np
import pytest

from tests.support.enumeration import enumerated_optimum
from tests.support.lines import TRAIN, line_problem, random_problem, with_through
from tests.support.seeds import seeds
from tests.support.zones import (
    connected_scheme,
    highest_passenger_bound,
    least_net_cost,
    operator_cost,
    trains_at_stations,
)
from turnback_solver import Demand, Rules, SolveOptions, StopReason, Turnback, solve
from turnback_solver.arrays.demand import build_demand
from turnback_solver.arrays.railway import build_railway
from turnback_solver.frequency_model import auto
from turnback_solver.frequency_model.estimate import empty_scratch, uncapacitated_cost
from turnback_solver.frequency_model.proof.zones.ascent import zone_bounds
from turnback_solver.frequency_model.proof.zones.operator import OperatorSubproblem
from turnback_solver.frequency_model.proof.zones.services import list_services
from turnback_solver.frequency_model.proof.zones.shortest_path import RUNNING

SHORT = dataclasses.replace(TRAIN, id="short", capacity=500, cost_per_hour=35, cost_per_km=0.6)


def bounds_of(problem):
    return [bound for bound, _ in zone_bounds(build_railway(problem), build_demand(problem))]


def tiny_problem(seed):
    if seed % 4:
        return random_problem(seed, station_count=2 + seed % 4)
    return random_problem(seed, 4, max_routes=3, top_frequency=3)


@seeds(range(600), quick=28)
def test_no_bound_is_above_the_enumerated_optimum(seed):
    problem = tiny_problem(seed)
    assert max(bounds_of(problem)) <= enumerated_optimum(problem)


@seeds(range(3000), quick=60)
def test_the_passengers_part_is_no_more_than_a_scheme_costs_them(seed):
    draw = random.Random(f"zones {seed}")
    problem = random_problem(seed, draw.choice((3, 4, 6, 9, 12)), draw.choice((2, 3, 4)))
    flows = problem.demand.flows
    # With few trips, the slack in one pair's bound cannot hide an excess in another's.
    flows = draw.sample(flows, min(len(flows), draw.choice((1, 1, 2, 5, 1000))))
    problem = dataclasses.replace(problem, demand=Demand(flows=tuple(flows)))
    railway, demand = build_railway(problem), build_demand(problem)
    scheme = connected_scheme(seed, railway)
    trains = trains_at_stations(railway, scheme)
    railway.terms["max_section_frequency"] = trains[RUNNING].max()
    total = uncapacitated_cost(railway, demand, scheme, empty_scratch(railway, len(scheme)))
    bound = highest_passenger_bound(railway, demand, scheme) + operator_cost(railway, scheme)
    assert bound <= total * (1 + 1e-9) < 1e50


@seeds(range(300), quick=16)
def test_the_operators_part_is_the_least_over_all_schemes(seed):
    problem = tiny_problem(seed)
    # Without the rules that it drops, it is exact. Two equal routes can then run as one.
    problem = dataclasses.replace(
        problem,
        train_types=[dataclasses.replace(each, fleet_size=None) for each in problem.train_types],
        rules=dataclasses.replace(
            problem.rules,
            max_route_frequency=None,
            max_section_frequency=problem.rules.max_route_frequency + 1,
            max_express_routes=None,
            max_express_stops=None,
            max_departures_per_hour=None,
        ),
    )
    railway, demand = build_railway(problem), build_demand(problem)
    demand.largest_flow[:] = 0
    shape = 4, len(railway.stations), railway.terms[0]["max_section_frequency"] + 1
    payments = np.random.default_rng(seed).uniform(0, 300, shape)
    operator = OperatorSubproblem(railway, demand, list_services(railway, 10**6))
    assert operator.solve(payments) == pytest.approx(least_net_cost(railway, demand, payments))


def test_it_reaches_the_cost_of_one_route():
    # Each train costs 4 minutes and 4 km. Ten cost 80, with 80 of waiting and 80 / 3 of riding.
    problem = line_problem(trips={"AC": 40 / 3}, max_routes=1, min_route_frequency=1)
    stations = [dataclasses.replace(each, stop_seconds=0) for each in problem.line.stations]
    line = dataclasses.replace(problem.line, stations=stations)
    assert max(bounds_of(dataclasses.replace(problem, line=line))) == pytest.approx(160 + 80 / 3)


def test_through_trains_may_be_rarer_than_any_route_of_ours():
    stations = {"B": {"turnback": Turnback(end_capacity=20)}}
    rules = {"max_routes": 1, "min_route_frequency": 6, "min_section_frequency": 0}
    problem = with_through(line_problem("ABC", {"BC": 0.5}, stations, **rules), ("BC", 2))
    costs = dataclasses.replace(problem.passenger_costs, per_transfer=50)
    problem = dataclasses.replace(problem, passenger_costs=costs)
    assert max(bounds_of(problem)) == pytest.approx(enumerated_optimum(problem))


def test_a_small_fleet_raises_it():
    ample, small = (
        line_problem(
            trips={"AC": 900}, trains=[dataclasses.replace(TRAIN, fleet_size=size)], max_routes=1
        )
        for size in (None, 1)
    )
    assert 1.1 * max(bounds_of(ample)) < max(bounds_of(small)) <= enumerated_optimum(small)


def test_it_is_infinite_if_no_layout_has_the_places():
    assert bounds_of(line_problem(trips={"AC": 10**6})) == [math.inf]


@pytest.mark.parametrize(
    "rules",
    [
        Rules(max_routes=8, min_route_frequency=1, max_section_frequency=100),
        Rules(max_routes=1, max_section_frequency=240),
    ],
)
def test_too_large_a_problem_gets_none(rules):
    assert bounds_of(dataclasses.replace(random_problem(0, 20), rules=rules)) == []


def test_a_solve_with_too_many_layouts_to_list_has_a_small_gap(monkeypatch):
    monkeypatch.setattr(auto, "_WORK_BEFORE_ZONES", 50_000)
    ids, turnback = "ABCDEFGHIJKLMN", Turnback(start_capacity=20, end_capacity=20, seconds=120)
    trips = {a + b: 4 for a in ids for b in ids if a != b}
    stations = {id_: {"turnback": turnback, "stop_seconds": 30} for id_ in ids}
    problem = line_problem(ids, trips, stations, (TRAIN, SHORT), min_route_frequency=6)
    costs = dataclasses.replace(problem.passenger_costs, per_transfer=5)
    problem = dataclasses.replace(problem, passenger_costs=costs)
    result = solve(problem, SolveOptions(gap_limit=0.03, work_limit=400_000, threads=1))
    assert result.stop_reason is StopReason.GAP_LIMIT


@seeds(range(100, 160), quick=6)
def test_the_tree_goes_on_from_it_to_the_optimum(monkeypatch, seed):
    monkeypatch.setattr(auto, "_tree_is_slow", lambda _: True)
    problem = tiny_problem(seed)
    result = solve(problem, SolveOptions(gap_limit=0, threads=1))
    bound = math.inf if result.lower_bound is None else result.lower_bound
    assert bound == pytest.approx(enumerated_optimum(problem), rel=1e-6)
