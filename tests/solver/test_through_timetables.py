"""Other lines' trains in timetables and plans."""

from dataclasses import replace

import pytest

from tests.solver.test_plans import COSTS, TURNS, busy_centre, planned
from tests.solver.test_timetables import timetable_of
from tests.support.lines import TRAIN, line_problem, scheme_of, with_through
from tests.support.timetables import check_timetable
from turnback_solver import (
    AlternativeKind,
    Direction,
    PlanRules,
    Rule,
    SolveOptions,
    SolveStatus,
    TimetableRules,
    TimetableStatus,
    solve,
)

SLOW_STOPS = {id_: {"stop_seconds": 60} for id_ in "BCDEF"}


def departures(trips, station):
    return sorted(
        event.departure_seconds % 3600
        for trip in trips
        for event in trip.events
        if event.station == station and trip.direction is Direction.OUTBOUND
    )


def test_they_are_timed_between_our_trains_and_work_no_duty():
    problem = with_through(line_problem("ABC", {"BC": 1200}), ("BC", 6))
    timetable = timetable_of(problem, scheme_of(("ABC", 6)))
    ours, theirs = departures(timetable.trips, "B"), departures(timetable.through_trips, "B")
    assert {(b - a) % 600 for a, b in zip(ours, theirs, strict=True)} == {300}
    assert timetable.figures.trains_needed == 1
    # Each of 12 trains takes 100, who wait 2.5 minutes and ride for 1.
    assert timetable.through_trips[0].events[0].on_board == pytest.approx(100)
    assert timetable.cost.passenger_total == pytest.approx(1200 * 3.5)


def test_a_conflict_names_them():
    problem = line_problem("ABC", max_section_frequency=60)
    timetable = timetable_of(with_through(problem, ("AB", 1), ("BC", 20)), scheme_of(("ABC", 21)))
    conflict = timetable.conflict
    assert timetable.status is TimetableStatus.IMPOSSIBLE
    assert (conflict.route_indices, conflict.through_route_indices) == ((0,), (1,))
    assert conflict.summary.startswith("Route 1 with through route 2 cannot run")


def test_an_express_of_theirs_overtakes_at_a_passing_track():
    stations = SLOW_STOPS | {"D": {"stop_seconds": 60, "allows_overtaking": True}}
    problem = with_through(line_problem("ABCDEFG", {"AG": 100}, stations), ("AG", 8))
    timetable = timetable_of(problem, scheme_of(("ABCDEFG", 8)))
    assert (len(timetable.overtakes), len(timetable.through_overtakes)) == (0, 16)
    only_eight = replace(problem.rules, max_routes=1, min_route_frequency=8, max_route_frequency=8)
    plan = planned(replace(problem, rules=only_eight)).plan
    assert len(plan.alternatives[0].timetable.through_overtakes) == 16


def test_a_runnable_scheme_leaves_them_their_paths():
    problem = line_problem("ABC", {"AC": 9000}, max_routes=1, max_section_frequency=60)
    problem = with_through(problem, ("BC", 20))
    result = solve(problem, SolveOptions(runnable=True, time_limit_seconds=30, work_limit=5000))
    check_timetable(problem, result.timetable)
    assert result.unrestricted_best.scheme.routes[0].frequency == 40
    assert result.scheme.routes[0].frequency <= 20


@pytest.mark.parametrize("frequencies", [(4, 4, 4), (7,), (5, 3), (1,)])
def test_our_cycle_is_our_own_whatever_their_frequencies(frequencies):
    problem = with_through(busy_centre(), *(("BCD", each) for each in frequencies))
    problem = replace(problem, timetable_rules=TimetableRules(min_headway_seconds=60))
    assert planned(problem).plan.alternatives


def test_a_plan_sets_them_midway_between_our_trains():
    rules = {"min_route_frequency": 6, "max_route_frequency": 6, "max_routes": 1}
    problem = with_through(line_problem("ABC", {"BC": 1800}, **rules), ("BC", 6), ("BC", 6))
    problem = replace(problem, plan_rules=PlanRules(max_trains_per_cycle=1))
    (alternative,) = planned(problem).plan.alternatives
    # 18 trains an hour are a wait of 100 s at best.
    assert alternative.cost.passenger_total == pytest.approx(1800 * (100 + 60) / 60, rel=1e-3)


def test_a_lone_route_that_leaves_them_an_end_of_the_line_is_a_short_turn():
    train = replace(TRAIN, cost_per_km=50)
    problem = line_problem("ABC", {"AB": 900, "BC": 10}, {"B": TURNS}, [train], COSTS, max_routes=1)
    plan = planned(with_through(problem, ("BC", 4))).plan
    recommended = plan.alternatives[plan.recommended_index]
    assert recommended.kind is AlternativeKind.SHORT_TURNS
    assert [route.stops for route in recommended.scheme.routes] == [("A", "B")]


def test_their_trains_must_not_be_overloaded_either():
    # At least 90 s after ours, each of theirs meets 50 passengers.
    problem = with_through(line_problem("ABC", {"BC": 2000}), ("BC", 4, 40))
    plan = planned(problem, scheme_of(("ABC", 4)), time_limit_seconds=10).plan
    (violation,) = plan.today.timetable.violations
    assert (violation.rule, violation.through_route_index) == (Rule.TRAIN_LOAD, 0)
    assert violation.route_index is None
    assert "on T1, is at" in violation.message
    assert not plan.alternatives


def test_today_may_run_unevenly_between_them_but_is_then_no_plan():
    # Even trains at 9 and at 4 an hour come within 50 s of each other.
    problem = with_through(line_problem("ABC", {"AC": 900}, max_route_frequency=9), ("BC", 4))
    plan = planned(problem, scheme_of(("ABC", 9))).plan
    assert plan.today.cost.total < plan.alternatives[0].cost.total
    assert plan.alternatives[0].scheme.routes[0].frequency == 8
    assert "is not offered as a plan" in plan.today.timetable.notices[-1]


def test_there_is_no_plan_if_they_conflict_among_themselves():
    result = planned(with_through(line_problem(), ("ABC", 7), ("BC", 8)), time_limit_seconds=10)
    assert result.status is SolveStatus.INFEASIBLE
    assert "Through routes 1 and 2 cannot run" in result.explanation.summary
