"""The plan of a day, against the plain checker and against the plan of an hour."""

import random
import threading
import tracemalloc
from dataclasses import replace

import pytest

from tests.support.days import check_day_plan, over_a_day, random_periods
from tests.support.lines import TRAIN, line_problem, random_problem
from tests.support.seeds import seeds
from turnback_solver import (
    AlternativeKind,
    DayPlanStudy,
    Demand,
    DemandPeriod,
    Flow,
    InvalidInputError,
    PassengerCosts,
    PinnedRoute,
    PlanRules,
    PlanStudy,
    Schedule,
    ScheduledStop,
    ScheduledTrip,
    SolveOptions,
    SolveStatus,
    StopReason,
    Study,
    ThroughRoute,
    TimetableRules,
    Turnback,
    solve,
    warm_up,
)
from turnback_solver.runtime.threads import Halt
from turnback_solver.timetable_model.day.model import build_day_model
from turnback_solver.timetable_model.day.slots import Slots
from turnback_solver.timetable_model.day.spare_trains import SpareTrains

HOUR = 3600
COSTS = PassengerCosts(wait_per_hour=60, ride_per_hour=60, per_transfer=1)
PEAKS = (6, 7, 0.1), (7, 8, 1), (8, 11, 0.2), (11, 12, 0.9), (12, 13, 0.1)


def planned(problem, today=None, on_progress=None, stop=None, **options):
    study = Study(day_plan=DayPlanStudy(today=today))
    options = {"work_limit": 4000, "threads": 1} | options
    result = solve(problem, SolveOptions(study=study, **options), on_progress, stop)
    check_day_plan(problem, result.day_plan)
    return result


def busy_centre(depots="", **rules):
    """Most trips stay between A and C, where trains can turn."""
    trips = {"AC": 3000, "CA": 2500, "BC": 500, "AF": 200, "FA": 150, "DE": 20, "EB": 30}
    stations = {id_: {"stop_seconds": 45, "depot": id_ in depots} for id_ in "ABCDEF"}
    stations["C"]["turnback"] = Turnback(start_capacity=30, end_capacity=30, seconds=120)
    train = replace(TRAIN, capacity=400, cost_per_hour=200, cost_per_km=20)
    return line_problem("ABCDEF", trips, stations, [train], COSTS, **rules)


@pytest.fixture(scope="module")
def peaky():
    problem = over_a_day(busy_centre(max_routes=2), *PEAKS)
    return problem, planned(problem).day_plan


def awkward_day(seed):
    draw = random.Random(seed)
    problem = random_problem(seed, draw.randint(3, 6), max_routes=3, top_frequency=14)
    stations = tuple(
        replace(
            each,
            stop_seconds=draw.choice((0, 25, 40.5, 90)),
            allows_overtaking=seed % 3 > 0,
            depot=seed % 2 == 1 and draw.random() < 0.4,
        )
        for each in problem.line.stations
    )
    whole_line = PinnedRoute(stops=(stations[0].id, stations[-1].id), allows_more_stops=True)
    problem = replace(
        problem,
        line=replace(problem.line, stations=stations),
        pinned_routes=(whole_line,) * (seed % 5 == 0),
        timetable_rules=TimetableRules(min_headway_seconds=draw.choice((45, 90, 100.5))),
        plan_rules=PlanRules(
            max_bands=draw.choice((1, 2, 6)), max_interval_seconds=draw.choice((None, None, 900))
        ),
    )
    # No trip may begin before midnight, so a day that opens then may have no plan.
    return over_a_day(problem, *((a + 2, b + 2, level) for a, b, level in random_periods(seed)))


@seeds((3, 2, 0, 1, 4, 5), quick=2)
def test_every_alternative_of_an_awkward_day_passes_the_plain_checker(seed):
    assert planned(awkward_day(seed), seed=seed).day_plan.alternatives


def test_peaks_get_more_trains_and_short_turns_save_money(peaky):
    _, plan = peaky
    all_stop, short_turns, *_ = plan.alternatives
    assert (all_stop.kind, short_turns.kind) == tuple(AlternativeKind)[:2]
    assert short_turns.cost.total < 0.97 * all_stop.cost.total

    def frequency(hour):
        band = next(band for band in all_stop.bands if hour * HOUR < band.end_seconds)
        return band.scheme.routes[0].frequency

    assert frequency(7.5) > 1.5 * frequency(9.5) < frequency(11.5)
    assert len(all_stop.blocks) > all_stop.figures.trains_needed


@pytest.mark.parametrize("depots", ["A", "D"])
def test_trains_run_empty_to_and_from_a_depot(depots, peaky):
    plan = planned(over_a_day(busy_centre(depots), *PEAKS), work_limit=1).day_plan
    day = plan.alternatives[0]
    assert day.figures.empty_km == sum(len(t.events) - 1 for t in day.trips if t.empty) > 0
    assert day.cost.total > peaky[1].alternatives[0].cost.total


def test_a_day_keeps_to_a_fleet_that_its_first_bands_exceed(peaky):
    problem = replace(peaky[0], train_types=[replace(peaky[0].train_types[0], fleet_size=5)])
    assert planned(problem, work_limit=30_000, seed=1).day_plan.alternatives


@pytest.mark.parametrize(("needed", "most_served", "settled"), [(0, 9, 0), (3, 9, 3), (5, 2, 2)])
def test_the_spare_trains_settle_on_the_fewest_that_do(needed, most_served, settled):
    spare, counts = SpareTrains(), []
    for _ in range(8):
        if spare.count > most_served:
            spare.were_enough(is_served=False)
        elif spare.count < needed:
            spare.were_too_few(lacking=11)
        else:
            spare.were_enough(is_served=True)
        counts.append(spare.count)
    assert counts[-3:] == [settled] * 3


def test_no_trains_run_in_a_long_gap_between_periods():
    problem = over_a_day(busy_centre(max_routes=1), (7, 8, 1), (17, 18, 1))
    [day] = planned(problem, work_limit=1).day_plan.alternatives
    assert not any(9 * HOUR < trip.events[0].arrival_seconds < 16 * HOUR for trip in day.trips)


def test_extra_trips_relieve_peaks_that_one_band_would_serve_badly():
    rush = {
        start: Flow(origin=o, destination=d, trips_per_hour=3000)
        for start, (o, d) in ((8, "AB"), (11, "BA"))
    }
    periods = [
        DemandPeriod(
            start_seconds=HOUR * start,
            end_seconds=HOUR * end,
            demand=Demand(flows=[rush[start]] if start in rush else []),
        )
        for start, end in ((6, 8), (8, 8.25), (8.25, 11), (11, 11.25), (11.25, 14))
    ]
    problem = line_problem("AB", trains=[replace(TRAIN, cost_per_km=200)], costs=COSTS)
    problem = replace(problem, demand_periods=periods, plan_rules=PlanRules(max_bands=1))
    [day] = planned(problem, work_limit=40_000).day_plan.alternatives
    assert len({trip.direction for trip in day.trips if trip.extra}) == 2


def test_other_lines_trains_carry_passengers_all_day_and_cost_nothing(peaky):
    through = ThroughRoute(stops=tuple("ABC"), frequency=6)
    problem = replace(peaky[0], through_routes=(through,))
    day = planned(problem, work_limit=1).day_plan.alternatives[0]
    assert len(day.through_trips) == pytest.approx(2 * 6 * 7, abs=12)
    assert any(trip.events[0].on_board for trip in day.through_trips)
    assert day.figures.train_km == 5 * len(day.trips)
    assert day.cost.total < peaky[1].alternatives[0].cost.total
    today = priced(problem, schedule_of(day.trips))
    assert today.cost.operator_total == pytest.approx(day.cost.operator_total)
    assert len(today.through_trips) == pytest.approx(2 * 6 * 7, abs=12)


def schedule_of(trips):
    return Schedule(
        trips=[
            ScheduledTrip(
                stops=[
                    ScheduledStop(
                        station=each.station,
                        arrival_seconds=each.arrival_seconds,
                        departure_seconds=each.departure_seconds,
                    )
                    for each in trip.events
                    if each.stops or trip.empty
                ],
                empty=bool(trip.empty),
            )
            for trip in trips
        ]
    )


def priced(problem, schedule):
    stop = threading.Event()
    stop.set()
    return planned(problem, schedule, stop=stop).day_plan.today


def test_a_steady_day_costs_an_hour_what_the_plan_of_that_hour_costs():
    problem = busy_centre(max_express_routes=0)
    options = SolveOptions(work_limit=5000, threads=1, study=Study(plan=PlanStudy()))
    hour = solve(problem, options).plan.alternatives[-1]

    def cost_of(hours):
        trips = [
            replace(
                trip,
                events=[
                    replace(
                        event,
                        arrival_seconds=event.arrival_seconds + HOUR * later,
                        departure_seconds=event.departure_seconds + HOUR * later,
                    )
                    for event in trip.events
                ],
            )
            for later in range(hours + 2)
            for trip in hour.timetable.trips
        ]
        return priced(over_a_day(problem, (1, 1 + hours, 1)), schedule_of(trips)).cost.total

    assert len(hour.scheme.routes) > 1
    assert cost_of(4) - cost_of(3) == pytest.approx(hour.cost.total)


@pytest.mark.parametrize("depots", ["", "D"])
def test_a_plans_own_trips_cost_the_same_as_todays(depots, peaky):
    problem = over_a_day(busy_centre(depots, max_routes=2), *PEAKS)
    plan = planned(problem, work_limit=1).day_plan if depots else peaky[1]
    day = plan.alternatives[-1]
    today = priced(problem, schedule_of(day.trips))
    assert (today.violations, today.kind, len(today.trips)) == ((), day.kind, len(day.trips))
    assert vars(today.cost) == pytest.approx(vars(day.cost))
    assert vars(today.figures) == pytest.approx(vars(day.figures))


def trip(stations, *minutes):
    """It takes no time at its stops, as in many feeds."""
    return ScheduledTrip(
        stops=[
            ScheduledStop(station=id_, arrival_seconds=60 * at, departure_seconds=60 * at)
            for id_, at in zip(stations, minutes, strict=True)
        ]
    )


def test_a_period_that_no_service_can_carry_is_named():
    result = planned(over_a_day(busy_centre(max_routes=1), (6, 7, 0.1), (7, 8, 5), (8, 9, 0.1)))
    assert result.status is SolveStatus.INFEASIBLE
    assert "from 07:00 to 08:00 (demand_periods[1]) cannot be served" in result.explanation.summary
    assert result.explanation.cures


def test_a_day_that_begins_at_midnight_is_told_why_it_has_no_plan():
    problem = over_a_day(line_problem("ABCDEFGH", {"GH": 60}), (0, 1, 1))
    problem = replace(problem, plan_rules=PlanRules(max_interval_seconds=300))
    summary = planned(problem, work_limit=1).day_plan.explanation.summary
    assert "No trip may begin before midnight" in summary


@pytest.mark.parametrize(
    ("periods", "complaint"),
    [
        ([(6, 8, 1), (7, 9, 1)], r"\[1\]: 07:00 to 09:00 overlaps the period before it, 06:00 to"),
        ([(8, 9, 1), (6, 7, 1)], r"\[1\]: 06:00 to 07:00 is earlier than the period before it"),
        ([(23, 1, 1)], r"\[0\].end_seconds: is 01:00, not after its start at 23:00"),
        ([], "needs a problem with demand_periods"),
    ],
)
def test_bad_periods_are_refused(periods, complaint):
    with pytest.raises(InvalidInputError, match=complaint):
        planned(over_a_day(busy_centre(), *periods))


@pytest.mark.parametrize(
    ("bad", "complaint"),
    [
        (trip("AZ", 1, 2), r'stops\[1\].station: "Z" is not on the line'),
        (trip("ACB", 1, 2, 3), r'stops\[2\].station: "B" is not beyond the stop before it'),
        (trip("AB", 1439, 1), r"stops\[1\].arrival_seconds: is 00:01, earlier than the 23:59"),
        (trip("A", 1), "needs at least 2"),
    ],
)
def test_a_malformed_trip_is_refused(bad, complaint):
    with pytest.raises(InvalidInputError, match=complaint):
        planned(over_a_day(busy_centre(), *PEAKS), Schedule(trips=[bad]))


def test_cancelling_keeps_the_best_day_so_far():
    stop, costs = threading.Event(), []

    def cancel_at_a_plan(progress):
        if progress.scheme:
            costs.append(progress.best_cost)
            stop.set()

    problem = over_a_day(busy_centre(), *PEAKS)
    result = planned(problem, on_progress=cancel_at_a_plan, stop=stop, work_limit=None)
    assert result.stop_reason is StopReason.CANCELLED
    assert result.day_plan.alternatives[-1].cost.total == costs[-1]


def test_a_seed_and_a_work_limit_give_the_same_day_on_any_threads(peaky):
    problem, plan = peaky
    assert planned(problem, threads=2).day_plan == plan


def test_a_day_with_no_plan_uses_its_time_or_gives_the_real_reason():
    problem = over_a_day(busy_centre(), (6, 7, 1))
    problem = replace(problem, timetable_rules=TimetableRules(min_headway_seconds=1000))
    result = planned(problem, work_limit=None, time_limit_seconds=2)
    assert result.status is SolveStatus.NO_SOLUTION_FOUND
    assert result.stop_reason is StopReason.CONVERGED or result.elapsed_seconds >= 2


def test_a_days_memory_follows_the_demand_given():
    stations = [f"S{number}" for number in range(250)]
    flow = Flow(origin="S0", destination="S249", trips_per_hour=10)
    periods = [
        DemandPeriod(start_seconds=300 * n, end_seconds=300 * n + 300, demand=Demand(flows=[flow]))
        for n in range(100, 388)
    ]
    problem = replace(line_problem(stations), demand_periods=periods)
    warm_up()
    tracemalloc.start()
    Slots(build_day_model(problem), periods, Halt())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # One matrix for each period would take 144 MB.
    assert peak < 30e6
