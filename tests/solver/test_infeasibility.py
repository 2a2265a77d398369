import dataclasses
import math
import threading

import pytest

from tests.support.enumeration import enumerated_optimum
from tests.support.lines import TRAIN, line_problem, random_problem
from tests.support.seeds import seeds
from turnback_solver import Method, Rule, SolveOptions, SolveStatus, Turnback, evaluate, solve
from turnback_solver.frequency_model.infeasibility import trials
from turnback_solver.frequency_model.infeasibility.adjustable import changed
from turnback_solver.frequency_model.infeasibility.check import check_rules
from turnback_solver.frequency_model.infeasibility.explain import explain
from turnback_solver.runtime.tracker import Reporter, Tracker

BOTTLENECK = line_problem(
    "ABCD",
    {"AD": 1000, "BC": 23_500},
    {"A": {"turnback": Turnback(start_capacity=20)}},
)
# Stopping at both B and C would take more trains than there are. Routes ABD and ACD keep the
# operator's rules, but trips from B to C must then change at an end, and there is no room for that.
STRANDED = line_problem(
    "ABCD",
    {"AD": 1000, "DA": 1900, "BC": 900},
    {"B": {"stop_seconds": 1200}, "C": {"stop_seconds": 1200}},
    [dataclasses.replace(TRAIN, fleet_size=2)],
    max_routes=2,
)


def explained(problem, method=Method.MILP):
    result = solve(problem, SolveOptions(method=method, threads=1))
    assert result.status is SolveStatus.INFEASIBLE
    return result.explanation


def assert_cures_work(problem, explanation):
    assert explanation.cures
    for cure in explanation.cures:
        assert evaluate(changed(problem, cure.changes), cure.scheme).violations == ()


def tracker_of(problem, stop=None):
    return Tracker(problem, SolveOptions(), Reporter(None), stop)


@pytest.mark.parametrize("method", [Method.MILP, Method.ITERATIVE])
def test_a_bottleneck_is_named_with_its_numbers_and_its_least_cure(method):
    explanation = explained(BOTTLENECK, method)
    assert explanation.summary == (
        "No scheme exists: B - C needs 25 trains an hour for 24,500 passengers, "
        "but only 20 trains an hour can turn back to start at A."
    )
    assert [(each.rule, each.section_index, each.station_id) for each in explanation.conflict] == [
        (Rule.SECTION_CAPACITY, 1, None),
        (Rule.TURNBACK_CAPACITY, None, "A"),
    ]
    [[change]] = [cure.changes for cure in explanation.cures]
    assert change.field == "line.stations[0].turnback.start_capacity"
    assert (change.current_value, change.new_value) == (20, 25)
    assert_cures_work(BOTTLENECK, explanation)


def test_alternative_cures_come_least_first():
    # 27,000 passengers with 20% spare need 34 trains. 30 trains leave 10% spare.
    problem = line_problem("AB", {"AB": 27_000}, capacity_surplus=0.2)
    cures = [cure.changes for cure in explained(problem).cures]
    assert [(change.field, change.new_value) for [change] in cures] == [
        ("rules.max_section_frequency", 34),
        ("rules.capacity_surplus", 0.1),
    ]


def test_a_cure_may_take_several_changes():
    problem = dataclasses.replace(
        BOTTLENECK, rules=dataclasses.replace(BOTTLENECK.rules, max_section_frequency=22)
    )
    explanation = explained(problem)
    assert [change.new_value for change in explanation.cures[0].changes] == [25, 25]
    assert_cures_work(problem, explanation)


@pytest.mark.parametrize("flow_variables", [10_000, 0], ids=["short line", "long line"])
def test_demand_that_cannot_be_carried(flow_variables, monkeypatch):
    monkeypatch.setattr(trials, "_MOST_FLOW_VARIABLES", flow_variables)
    assert check_rules(tracker_of(STRANDED), 60) is not None
    explanation = explained(STRANDED)
    assert {Rule.DEMAND_NOT_CARRIED, Rule.FLEET_SIZE} <= {
        each.rule for each in explanation.conflict
    }
    assert_cures_work(STRANDED, explanation)


@seeds(range(30), quick=10)
def test_only_impossible_rules_are_called_so_and_every_cure_works(seed):
    problem = random_problem(seed, 4, top_frequency=3)
    tracker = tracker_of(problem)
    scheme = check_rules(tracker, 60)
    assert (scheme is None) == (tracker.lower_bound == math.inf)
    if scheme is None:
        assert enumerated_optimum(problem) == math.inf
        assert_cures_work(problem, explained(problem, Method.ITERATIVE))


def test_a_rule_that_is_met_exactly_is_not_rounded_away():
    # A cycle of 2 minutes at 30 an hour takes exactly 1 train, and 30 trains hold exactly 21,000.
    fleet = [dataclasses.replace(TRAIN, fleet_size=1)]
    problem = line_problem("AB", {"AB": 21_000}, trains=fleet, capacity_surplus=0.3)
    assert check_rules(tracker_of(problem), 60)["frequency"].tolist() == [30]


def test_a_cancelled_explanation_is_still_true():
    stop = threading.Event()
    stop.set()
    explanation = explain(tracker_of(BOTTLENECK, stop))
    assert explanation.summary == "No scheme exists: the rules cannot all be kept."
    assert (explanation.conflict, explanation.cures) == ((), ())
