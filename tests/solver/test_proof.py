import dataclasses
import math

import pytest

from tests.support.enumeration import enumerated_optimum
from tests.support.lines import line_problem, random_problem
from tests.support.proofs import prove_alone
from tests.support.seeds import seeds
from tests.support.skeletons import skeleton_cases, varied_problem
from turnback_solver import (
    PinnedRoute,
    Rules,
    SolveOptions,
    SolveStatus,
    StopReason,
    Turnback,
    solve,
)
from turnback_solver.frequency_model.proof import lagrangian, run


def assert_proves_the_optimum(problem):
    optimum = enumerated_optimum(problem)
    # The limit turns a proof that would never end into a failure.
    cost, last_bound, bounds = prove_alone(problem, work_limit=10**7)
    assert cost == pytest.approx(optimum, rel=1e-6)
    assert last_bound == pytest.approx(optimum, rel=1e-6)
    assert max(bounds) <= optimum


@pytest.mark.parametrize("seed", range(60))
def test_the_proof_alone_equals_enumeration(seed):
    if seed % 4:
        assert_proves_the_optimum(random_problem(seed, station_count=2 + seed % 4))
    else:
        assert_proves_the_optimum(random_problem(seed, 4, max_routes=3, top_frequency=3))


@seeds(range(600), quick=60)
def test_no_skeleton_is_bounded_above_its_best_scheme(seed):
    for case in skeleton_cases(varied_problem(seed), seed, most_schemes=300):
        assert case.agrees, case


def test_a_node_that_leaves_a_station_unserved_spoils_no_later_bound():
    # Two expresses use up their stops, and so both skip a station that no other route reaches.
    cases = list(skeleton_cases(varied_problem(101008), 101008, most_schemes=4096))
    assert len(cases) == 6
    assert all(case.agrees for case in cases)


def test_tolls_rule_out_overloaded_schemes_without_pricing_each():
    # Those from A half fill their trains, so not everyone at B can take the first that comes.
    ids = "ABCDEFGHIJ"
    trips = {"AJ": 1200, "BJ": 2400} | {f"{id_}J": 1 for id_ in ids[2:-1]}
    stations = {id_: {"stop_seconds": 1} for id_ in ids}
    stations["B"]["turnback"] = Turnback(start_capacity=20)
    problem = line_problem(ids, trips, stations, max_routes=2, min_route_frequency=1)
    problem = dataclasses.replace(
        problem,
        train_types=[dataclasses.replace(problem.train_types[0], capacity=400)],
        passenger_costs=dataclasses.replace(problem.passenger_costs, per_transfer=20),
        pinned_routes=[
            PinnedRoute(stops=(id_, "B", "J")[id_ == "B" :], allows_more_stops=True, frequency=5)
            for id_ in "AB"
        ],
    )
    # All 16,384 schemes would be 7% cheaper if trains never filled. Pricing each takes 400 work.
    result = solve(problem, SolveOptions(gap_limit=0.01, work_limit=10**6, threads=1))
    assert result.stop_reason is StopReason.GAP_LIMIT


def test_the_bound_allows_for_riding_back_past_a_slow_stop():
    stations = {id_: {"stop_seconds": 600 if id_ == "X" else 30} for id_ in "AXBC"}
    stations["X"]["turnback"] = Turnback(end_capacity=1)
    trips = {"BC": 20, "AC": 5000, "AX": 1}
    problem = line_problem("AXBC", trips, stations, max_routes=3, max_route_frequency=4)
    assert_proves_the_optimum(problem)


@seeds(range(60), quick=20)
def test_the_proof_ends_with_no_memory_for_skeletons(monkeypatch, seed):
    monkeypatch.setattr(run, "_MOST_KEPT_BYTES", 0)
    problem = random_problem(seed, station_count=5)
    cost, bound, _ = prove_alone(problem, work_limit=10**6)
    monkeypatch.undo()
    assert (cost, bound) == pytest.approx(prove_alone(problem)[:2], rel=1e-6)


def test_the_proof_is_the_same_with_little_memory_for_multipliers(monkeypatch):
    monkeypatch.setattr(lagrangian, "_MOST_MULTIPLIER_BYTES", 7000)
    for seed in (1, 3, 7):
        assert_proves_the_optimum(random_problem(seed, station_count=5))


@seeds(range(100, 130), quick=12)
def test_auto_agrees_with_enumeration_and_streams_only_true_bounds(seed):
    problem, reports = random_problem(seed, station_count=3 + seed % 3), []
    optimum = enumerated_optimum(problem)
    result = solve(problem, on_progress=reports.append)
    bounds = [report.lower_bound for report in reports if report.lower_bound is not None]
    assert bounds == sorted(bounds)
    assert all(bound <= optimum * (1 + 1e-9) for bound in bounds)
    if optimum == math.inf:
        assert (result.status, result.lower_bound) == (SolveStatus.INFEASIBLE, None)
    else:
        assert (result.status, result.stop_reason) == (SolveStatus.OPTIMAL, StopReason.GAP_LIMIT)
        total = result.evaluation.cost.total
        assert result.lower_bound <= optimum * (1 + 1e-9) <= total * (1 + 2e-9)
        assert result.gap == pytest.approx(1 - result.lower_bound / total)
        assert result.gap <= 1e-4


@pytest.fixture(scope="module")
def hard_line():
    problem = random_problem(1, station_count=20, top_frequency=12)
    trains = [dataclasses.replace(t, capacity=1e5, fleet_size=None) for t in problem.train_types]
    return dataclasses.replace(problem, rules=Rules(max_routes=3), train_types=tuple(trains))


def test_stopping_at_a_looser_gap_is_not_optimal(hard_line):
    result = solve(hard_line, SolveOptions(gap_limit=0.9))
    assert (result.status, result.stop_reason) == (SolveStatus.FEASIBLE, StopReason.GAP_LIMIT)
    assert 1e-4 < result.gap <= 0.9


def test_a_work_limit_gives_the_same_bound_on_any_threads(hard_line):
    one, three = (solve(hard_line, SolveOptions(work_limit=300_000, threads=n)) for n in (1, 3))
    assert one.stop_reason is StopReason.WORK_LIMIT
    assert (one.scheme, one.lower_bound, one.work) == (three.scheme, three.lower_bound, three.work)


def test_a_line_where_nothing_costs_anything_is_optimal():
    problem = line_problem()
    free = dataclasses.replace(problem.train_types[0], cost_per_hour=0, cost_per_km=0)
    result = solve(dataclasses.replace(problem, train_types=(free,)))
    assert (result.status, result.lower_bound, result.gap) == (SolveStatus.OPTIMAL, 0, 0)
