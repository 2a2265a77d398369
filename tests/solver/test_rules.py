import dataclasses

import pytest

from tests.support.lines import TRAIN, line_problem, random_problem, random_scheme, scheme_of
from turnback_solver import Rule, Turnback, evaluate
from turnback_solver.arrays.demand import build_demand
from turnback_solver.arrays.railway import build_railway
from turnback_solver.arrays.scheme import canonical, to_array
from turnback_solver.rules import Rules
from turnback_solver.schemes.rule_excess import rule_excess
from turnback_solver.schemes.rules.check import broken_rules
from turnback_solver.schemes.rules.definitions import DEFINITIONS
from turnback_solver.schemes.supply import supply_of

LOCAL, EXPRESS = ("ABCD", 6), ("ABD", 4)
FLEET_OF_ONE = [dataclasses.replace(TRAIN, fleet_size=1)]


def violations(routes=(LOCAL, EXPRESS), **settings):
    """Each as its rule, then those of value, limit and place that it has."""
    evaluation = evaluate(line_problem("ABCD", **settings), scheme_of(*routes))
    fields = (dataclasses.astuple(violation) for violation in evaluation.violations)
    return [(rule, *(x for x in rest if x is not None)) for rule, _, *rest in fields]


def test_a_scheme_on_every_limit_keeps_the_rules():
    assert not violations(
        trips={"AD": 7500},
        trains=[dataclasses.replace(TRAIN, fleet_size=2)],
        stations={"A": {"turnback": Turnback(start_capacity=10)}, "B": {"priority": True}},
        max_routes=2,
        max_express_routes=1,
        max_express_stops=3,
        max_departures_per_hour=10,
        min_route_frequency=4,
        max_route_frequency=6,
        min_section_frequency=10,
        max_section_frequency=10,
        capacity_surplus=0.25,
    )


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"max_routes": 1}, (Rule.ROUTE_COUNT, 2, 1)),
        ({"max_express_routes": 0}, (Rule.EXPRESS_ROUTES, 1, 0)),
        ({"routes": [LOCAL, LOCAL]}, (Rule.DISTINCT_ROUTES, 1)),
        ({"min_route_frequency": 5}, (Rule.ROUTE_FREQUENCY, 4, 5, 1)),
        ({"max_route_frequency": 5}, (Rule.ROUTE_FREQUENCY, 6, 5, 0)),
        ({"routes": [EXPRESS]}, (Rule.STATION_SERVICE, 0, 0, "C")),
        (
            {"trips": {"CB": 8000}, "capacity_surplus": 0},
            (Rule.STATION_SERVICE, 6000, 8000, "C"),
        ),
        (
            {"trips": {"CB": 5001}, "capacity_surplus": 0.5},
            (Rule.SECTION_CAPACITY, 5000, 5001, 1),
        ),
        ({"max_departures_per_hour": 9}, (Rule.DEPARTURES, 10, 9)),
        ({"trains": FLEET_OF_ONE}, (Rule.FLEET_SIZE, 2, 1, "train")),
        ({"max_express_stops": 2}, (Rule.EXPRESS_STOPS, 3, 2, 1)),
        ({"stations": {"C": {"priority": True}}}, (Rule.PRIORITY_STATION, 1, "C")),
        ({"routes": [LOCAL, ("BCD", 2)]}, (Rule.TURNBACK_CAPACITY, 2, 0, "B")),
        (
            {"stations": {"D": {"turnback": Turnback(start_capacity=30)}}},
            (Rule.TURNBACK_CAPACITY, 10, 0, "D"),
        ),
    ],
)
def test_a_broken_rule_is_found_with_its_place(settings, expected):
    assert violations(**settings) == [expected]


def test_section_frequency_is_limited_both_ways():
    turns = {"B": {"turnback": Turnback(end_capacity=30)}}
    routes = [("ABCD", 2), ("AB", 30)]
    assert violations(routes, stations=turns, min_section_frequency=3) == [
        (Rule.SECTION_FREQUENCY, 32, 30, 0),
        (Rule.SECTION_FREQUENCY, 2, 3, 1),
        (Rule.SECTION_FREQUENCY, 2, 3, 2),
    ]


def test_demand_that_is_not_carried_is_a_violation():
    assert violations([EXPRESS], trips={"AC": 1})[-1] == (Rule.DEMAND_NOT_CARRIED,)


def test_the_search_and_the_evaluator_agree_on_what_keeps_the_rules():
    kept = []
    for seed in range(150):
        problem = random_problem(seed, station_count=2 + seed % 5, max_routes=3)
        railway, demand = build_railway(problem), build_demand(problem)
        for attempt in range(20):
            scheme = canonical(to_array(problem, random_scheme(attempt, problem, 1 + attempt % 3)))
            kept.append(
                not broken_rules(problem, railway, demand, scheme, supply_of(railway, scheme))
            )
            assert (rule_excess(railway, demand, scheme) == 0) == kept[-1]
    assert 100 < sum(kept) < len(kept) - 100


def test_each_rule_has_a_definition_and_each_setting_belongs_to_one():
    assert set(DEFINITIONS) == set(Rule)
    fields = {field for definition in DEFINITIONS.values() for field in definition.conditions}
    assert {field.name for field in dataclasses.fields(Rules)} <= fields
