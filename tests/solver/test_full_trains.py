"""Pricing overloaded schemes: each master, their failures, and the proofs that they must give."""

import dataclasses
import math

import pytest

from tests.support.lines import TRAIN, crowded_line, line_problem, scheme_of
from tests.support.proofs import prove_alone
from tests.support.reference_lp import lp_passenger_cost
from tests.support.seeds import seeds
from turnback_solver import Method, SolveOptions, SolveStatus, evaluate, solve
from turnback_solver.arrays.demand import build_demand
from turnback_solver.arrays.railway import build_railway
from turnback_solver.arrays.scheme import to_array
from turnback_solver.frequency_model.assignment import interior, normal_equations, simplex, tolls
from turnback_solver.frequency_model.evaluator import price

SMALL = dataclasses.replace(TRAIN, capacity=10)


@pytest.fixture
def glop_fails(monkeypatch):
    monkeypatch.setattr(simplex.Master, "_solves", lambda *_: False)


@pytest.fixture
def both_fail(glop_fails, monkeypatch):
    monkeypatch.setattr(interior, "_PATIENCE", 0)


def priced(problem, scheme, give_up=lambda _: False):
    arrays = build_railway(problem), build_demand(problem), to_array(problem, scheme)
    return price(problem, *arrays, give_up)


def express_that_fills(trips=150, **rules):
    stations = {"B": {"stop_seconds": 1200}}
    problem = line_problem("ABC", {"AC": trips, "AB": 1}, stations, [SMALL], **rules)
    return problem, scheme_of(("AC", 10), ("ABC", 10))


@seeds(range(40), quick=20)
def test_without_glop_the_interior_point_method_equals_the_lp(seed, glop_fails, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(normal_equations, "_WORK_AT_A_TIME", 1000)
    problem, scheme = crowded_line(seed, 4 + seed % 7, 2 + seed % 4)
    expected, evaluation = lp_passenger_cost(problem, scheme), evaluate(problem, scheme)
    found = evaluation.cost.passenger_total
    assert found == (None if expected is None else pytest.approx(expected, rel=1e-7))
    for route, figures in zip(scheme.routes, evaluation.routes, strict=True):
        room = route.frequency * problem.train_types[0].capacity
        assert (figures.peak_load_per_hour or 0) <= room + 1e-6


def test_the_two_masters_agree_on_a_long_line(monkeypatch):
    problem, scheme = crowded_line(3, 20, 5, fill=0.85)
    costs = []
    for work in (0, math.inf):
        monkeypatch.setattr(simplex, "_MOST_WORK", work)
        costs.append(evaluate(problem, scheme).cost.total)
    assert costs[0] == pytest.approx(costs[1], rel=1e-8)
    assert costs[0] is not None


@pytest.mark.parametrize("most_work", [0, math.inf], ids=["interior", "simplex"])
@pytest.mark.parametrize(("trips", "carried"), [(100, True), (100.0001, False)])
def test_room_that_lacks_by_a_hair_is_proven_to(trips, carried, most_work, monkeypatch):
    monkeypatch.setattr(simplex, "_MOST_WORK", most_work)
    # The express has room to spare, but only the local serves B.
    problem = line_problem("ABC", {"AC": 70, "BC": trips - 40, "BA": 40}, trains=[SMALL])
    cost = evaluate(problem, scheme_of(("AC", 20), ("ABC", 5))).cost
    assert (cost.total is not None) == carried


def test_a_penalty_that_may_not_rise_proves_nothing(monkeypatch):
    monkeypatch.setattr(tolls, "_HIGHEST_PENALTY", 0)
    problem, scheme = express_that_fills()
    with pytest.raises(ArithmeticError, match="could not be priced"):
        evaluate(problem, scheme)


def test_a_scheme_that_cannot_be_priced_gets_a_true_bound(request):
    exact = priced(*express_that_fills())
    request.getfixturevalue("both_fail")
    bound, assignment = priced(*express_that_fills())
    assert assignment is None
    assert 0 < bound <= exact.cost


@pytest.mark.parametrize("method", [Method.AUTO, Method.SEARCH, Method.MILP, Method.ITERATIVE])
def test_a_solve_outlives_failed_pricing_and_claims_no_more_than_it_knows(method, request):
    # The best scheme has an express, which everyone would rather take than it has room for.
    problem, _ = express_that_fills(max_routes=2, max_section_frequency=16, min_route_frequency=4)
    optimum = solve(problem).evaluation.cost.total
    request.getfixturevalue("both_fail")
    work = {Method.MILP: 10**6, Method.ITERATIVE: 30}.get(method, 100_000)
    result = solve(problem, SolveOptions(method=method, work_limit=work, threads=1))
    assert result.status is SolveStatus.FEASIBLE
    assert result.evaluation.cost.total > optimum >= (result.lower_bound or 0)
    if method is not Method.ITERATIVE:
        assert "Rounding errors" in result.notices[-1]


def test_the_proof_goes_past_a_scheme_that_cannot_be_priced(request):
    problem, _ = express_that_fills(max_routes=2, max_section_frequency=16, min_route_frequency=4)
    optimum = solve(problem).evaluation.cost.total
    request.getfixturevalue("both_fail")
    cost, bound, _ = prove_alone(problem)
    assert 0 < bound <= optimum < cost < math.inf


@pytest.mark.parametrize("most_work", [3000, math.inf], ids=["interior", "simplex"])
def test_pricing_that_is_cut_short_gives_a_true_bound(most_work, monkeypatch):
    monkeypatch.setattr(simplex, "_MOST_WORK", most_work)
    problem, scheme = crowded_line(3, 12, 4, fill=0.8)
    bounds = []
    exact = priced(problem, scheme, bounds.append).cost
    operator = evaluate(problem, scheme).cost.operator_total
    assert exact == pytest.approx(operator + lp_passenger_cost(problem, scheme), rel=1e-7)
    assert bounds[0] < bounds[-1] <= exact * (1 + 1e-9)
    for enough in set(bounds):
        bound, assignment = priced(problem, scheme, lambda each, enough=enough: each >= enough)
        assert (bound, assignment) == (next(each for each in bounds if each >= enough), None)
