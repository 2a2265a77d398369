import dataclasses
import math
import random

import pytest

from tests.support.enumeration import enumerated_optimum
from tests.support.lines import TRAIN, line_problem, random_problem, scheme_of
from tests.support.proofs import prove_alone
from tests.support.seeds import seeds
from turnback_solver import (
    ComparisonStudy,
    InvalidInputError,
    Method,
    PinnedRoute,
    Rule,
    SolveOptions,
    SolveStatus,
    Study,
    evaluate,
    solve,
)
from turnback_solver.arrays.railway import build_railway


def pin(stops, **fields):
    return PinnedRoute(stops=tuple(stops), **fields)


def pinned(problem, *pins):
    return dataclasses.replace(problem, pinned_routes=pins)


def randomly_pinned(seed):
    draw, routes = random.Random(seed), 3 if seed % 4 == 0 else 2
    problem = random_problem(seed, 4, max_routes=routes, top_frequency=6 - routes)
    ids, stations = [each.id for each in problem.line.stations], build_railway(problem).stations
    spans = [
        (first, last)
        for first in range(3)
        for last in range(first + 1, 4)
        if stations["start_capacity"][first] and stations["end_capacity"][last]
    ]
    pins = [
        pin(
            [ids[first], *(id_ for id_ in ids[first + 1 : last] if draw.random() < 0.6), ids[last]],
            allows_more_stops=draw.random() < 0.5,
            frequency=draw.choice((None, None, 2, 3)),
            train_type=draw.choice(("", *(train.id for train in problem.train_types))),
        )
        for first, last in draw.choices(spans, k=draw.choice((1, 1, 2)))
    ]
    return pinned(problem, *pins)


def missing_pins(problem, *routes):
    violations = evaluate(problem, scheme_of(*routes)).violations
    return [each.pinned_route_index for each in violations if each.rule is Rule.PINNED_ROUTE]


@pytest.mark.parametrize(
    ("required", "route", "kept"),
    [
        (pin("ACD"), ("ACD", 5), True),
        (pin("ACD"), ("ABCD", 5), False),
        (pin("ACD", allows_more_stops=True), ("ABCD", 5), True),
        (pin("ACD", allows_more_stops=True), ("ABD", 5), False),
        (pin("AD", allows_more_stops=True), ("ABC", 5), False),
        (pin("AD", frequency=5), ("AD", 5), True),
        (pin("AD", frequency=5), ("AD", 6), False),
    ],
)
def test_a_route_keeps_a_pin_if_it_has_all_that_the_pin_fixes(required, route, kept):
    assert missing_pins(pinned(line_problem("ABCD"), required), route) == ([] if kept else [0])


def test_a_pin_can_fix_the_train_type():
    trains = TRAIN, dataclasses.replace(TRAIN, id="other")
    problem = pinned(line_problem(trains=trains), pin("ABC", train_type="other"))
    assert missing_pins(problem, ("ABC", 5, "other")) == []
    assert missing_pins(problem, ("ABC", 5, "train")) == [0]


def test_each_pin_needs_a_route_of_its_own():
    problem = pinned(line_problem(), pin("AC", allows_more_stops=True), pin("ABC"))
    assert missing_pins(problem, ("ABC", 5)) == [1]
    # The first pin fits both routes, and must leave the first to the second pin.
    assert missing_pins(problem, ("ABC", 5), ("AC", 5)) == []


@seeds(range(40), quick=16)
def test_the_proof_alone_and_the_search_alone_equal_enumeration(seed):
    problem = randomly_pinned(seed)
    optimum = enumerated_optimum(problem)
    cost, last_bound, bounds = prove_alone(problem)
    assert (cost, last_bound) == pytest.approx((optimum, optimum), rel=1e-6)
    assert max(bounds) <= optimum
    if optimum < math.inf:
        found = solve(problem, SolveOptions(method=Method.SEARCH, threads=1))
        assert found.evaluation.cost.total == pytest.approx(optimum, rel=1e-6)


@seeds(range(10), quick=3)
def test_the_papers_methods_honour_pins(seed, monkeypatch):
    monkeypatch.setattr("turnback_solver.frequency_model.milp.run._SEARCH_WORK_PER_STATION", 0)
    monkeypatch.setattr("turnback_solver.frequency_model.solve._explain", lambda _: None)
    problem = randomly_pinned(seed)
    optimum = enumerated_optimum(problem)
    exact = solve(problem, SolveOptions(method=Method.MILP))
    rough = solve(problem, SolveOptions(method=Method.ITERATIVE, partitions=3))
    if optimum == math.inf:
        assert (exact.status, rough.scheme) == (SolveStatus.INFEASIBLE, None)
    else:
        assert exact.evaluation.cost.total == pytest.approx(optimum, rel=2e-4)
        assert rough.status is not SolveStatus.INFEASIBLE
        assert not (rough.evaluation and rough.evaluation.violations)


def test_a_pin_that_breaks_a_rule_is_explained_and_cured():
    problem = line_problem("ABC", {"AC": 10}, max_routes=2, max_route_frequency=10)
    explanation = solve(pinned(problem, pin("ABC", frequency=12))).explanation
    assert explanation.summary == (
        "No scheme exists: pinned route 1 (A - C, 3 stops, 12 an hour) must run, "
        "but a route may run only 10 trains an hour."
    )
    assert [
        [(each.field, each.new_value) for each in cure.changes] for cure in explanation.cures
    ] == [
        [("rules.max_route_frequency", 12)],
        [("pinned_routes[0]", 0)],
    ]


def test_a_comparison_says_when_a_pin_rules_out_a_column():
    problem = pinned(line_problem("ABC", {"AC": 10}, max_routes=2), pin("AC"))
    comparison = solve(problem, SolveOptions(study=Study(comparison=ComparisonStudy()))).comparison
    assert [each.infeasible for each in comparison.schemes] == [False, True, False]


def test_malformed_pins_are_all_named():
    with pytest.raises(InvalidInputError) as raised:
        pinned(line_problem(max_routes=2), pin("AX"), pin("AB"), pin("AC", frequency=2.5))
    assert list(map(str, raised.value.faults)) == [
        "pinned_routes: has 3 routes, but rules.max_routes is 2",
        'pinned_routes[0].stops[1]: station "X" is not on the line',
        'pinned_routes[1].stops[1]: no route can end at "B"; give it a turnback.end_capacity',
        "pinned_routes[2].frequency: must be a whole number, but is 2.5",
    ]
