"""Published trips, priced as a day's baseline."""

from dataclasses import replace

import pytest

from tests.solver.test_days import COSTS, priced, trip
from tests.support.days import DayOfTravel, over_a_day
from tests.support.lines import TRAIN, line_problem
from turnback_solver import (
    Direction,
    PlanRules,
    Rule,
    Schedule,
)


def test_todays_passengers_keep_their_published_times():
    problem = line_problem(
        "ABC", {"AC": 60}, {id_: {"stop_seconds": 40} for id_ in "ABC"}, costs=COSTS
    )
    today = priced(
        over_a_day(problem, (1, 2, 1)),
        Schedule(trips=[trip("ABC", 120, 122, 124), trip("CA", 130, 133)]),
    )
    assert (today.figures.waiting_hours, today.figures.riding_hours) == pytest.approx((30, 4))
    assert today.figures.trains_needed == 1
    assert "more time than the line's run and stop times" in today.notices[0]
    assert "carry nobody: 1." in today.notices[1]


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_equal_trains_that_leave_together_passengers_take_the_outbound(order):
    # From B, changing to the express at A costs the same as changing to it at C.
    stations = {id_: {"stop_seconds": 0} for id_ in "ABCD"}
    problem = over_a_day(line_problem("ABCD", {"BD": 60}, stations, costs=COSTS), (6, 7, 1))
    trips = [trip("ABC", 420, 421, 422), trip("CBA", 420, 421, 422), trip("ACD", 424, 426, 427)]
    today = priced(problem, Schedule(trips=trips[::order]))
    from_b = {t.direction: t.events[1].on_board for t in today.trips if t.events[1].stops}
    assert from_b == pytest.approx({Direction.OUTBOUND: 60, Direction.INBOUND: 0})


def test_today_is_priced_though_it_breaks_rules():
    trains = [replace(TRAIN, capacity=20, fleet_size=1)]
    problem = line_problem("ABC", {"AC": 60}, trains=trains, costs=COSTS, max_section_frequency=2)
    problem = replace(
        over_a_day(problem, (1, 2, 1)), plan_rules=PlanRules(max_interval_seconds=600)
    )
    trips = [trip("ABC", 90, 91, 92), trip("ABC", 91, 92, 93), trip("AC", 100, 100.5)]
    today = priced(problem, Schedule(trips=trips))
    broken = {each.rule: each for each in today.violations}
    assert {rule.name for rule in broken} == {
        *("DEMAND_NOT_CARRIED", "FLEET_SIZE", "TRAIN_LOAD", "STATION_INTERVAL"),
        *("HEADWAY", "TRAIN_BALANCE", "RUN_TIME", "SECTION_FREQUENCY"),
    }
    assert "the 01:31 from A comes within 90 s of the 01:30" in broken[Rule.HEADWAY].message
    travel = DayOfTravel(problem, today.trips)
    assert today.figures.stranded_passengers == pytest.approx(travel.stranded) == 20
    assert today.cost.passenger_total == pytest.approx(travel.cost)
