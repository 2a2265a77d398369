"""How late trips run after a hold, and on average."""

from dataclasses import replace

import pytest

from tests.support.conditions import IDEAL
from turnback_solver import (
    Demand,
    DemandPeriod,
    Flow,
    InvalidInputError,
    Line,
    PassengerCosts,
    Problem,
    Schedule,
    ScheduledStop,
    ScheduledTrip,
    Section,
    Station,
    TrainType,
)
from turnback_solver.service_api import Hold, lateness_in

DEMAND = Demand(flows=[Flow(origin="A", destination="C", trips_per_hour=10)])
# Nothing is made up, and no stop grows, so a delay lasts until a gap absorbs it.
PROBLEM = Problem(
    line=Line(
        stations=[Station(id=each) for each in "ABC"],
        sections=[Section(length_km=1, run_seconds=100)] * 2,
    ),
    demand=DEMAND,
    demand_periods=[DemandPeriod(start_seconds=0, end_seconds=3600, demand=DEMAND)],
    train_types=[TrainType(id="t", capacity=100, cost_per_hour=1, cost_per_km=1)],
    passenger_costs=PassengerCosts(wait_per_hour=1, ride_per_hour=1, per_transfer=1),
    conditions=replace(IDEAL, recovery_share=0, seconds_per_passenger=0),
)


def trip(stations, leaves):
    times = range(leaves, leaves + 300, 100)
    stops = [
        ScheduledStop(station=station, arrival_seconds=time, departure_seconds=time)
        for station, time in zip(stations, times, strict=True)
    ]
    return ScheduledTrip(stops=stops)


TRIPS = Schedule(
    trips=[
        *(trip("ABC", t) for t in (600, 800, 1400)),
        *(trip("CBA", t) for t in (2400, 2600, 3000)),
    ]
)


@pytest.mark.parametrize(("whole_day", "hour"), [(True, 0), (False, 0), (False, 2)])
def test_a_hold_delays_the_train_behind_by_what_the_gap_cannot_absorb(whole_day, hour):
    # The next train is 200 s behind and must keep 90 s, so it is 300 - 110 s late.
    hold = Hold("B", "C", 3600 * hour + 700, 300)
    late = lateness_in(PROBLEM, TRIPS, whole_day=whole_day, hold=hold)
    found = sorted((each.planned_seconds[1] - 3600 * hour, each.late_seconds[-2]) for each in late)
    assert found == [(600, 300), (800, 190)]


def test_a_hold_needs_a_train():
    with pytest.raises(InvalidInputError, match="no train takes"):
        lateness_in(PROBLEM, TRIPS, whole_day=False, hold=Hold("A", "C", 0, 60))


@pytest.mark.parametrize("whole_day", [True, False])
def test_on_average_a_train_is_late_by_its_overruns(whole_day):
    assert not any(
        any(each.late_seconds) for each in lateness_in(PROBLEM, TRIPS, whole_day=whole_day)
    )
    conditions = replace(PROBLEM.conditions, delay_probability=0.5, mean_delay_seconds=20)
    late = lateness_in(replace(PROBLEM, conditions=conditions), TRIPS, whole_day=whole_day)
    assert sorted(each.planned_seconds[1] for each in late) == [600, 800, 1400, 2400, 2600, 3000]
    # Two departures, each of which overruns by 0.5 * 20 s.
    assert [each.late_seconds[-2] for each in late] == pytest.approx([20] * 6, abs=6)
