"""Standing, delays and time to change: their prices, and plans that allow for them."""

import math
import random
import statistics
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.conditions import reference_timetable
from benchmarks.problems import load_problem, read_data
from tests.solver.test_days import busy_centre
from tests.solver.test_days import planned as day_planned
from tests.solver.test_journeys import trip_of
from tests.solver.test_plans import planned
from tests.solver.test_timetables import timetable_of
from tests.support.conditions import HOUR, IDEAL, Simulator, unrolled
from tests.support.days import DayOfTravel, over_a_day
from tests.support.graphs import sections_of
from tests.support.journeys import journey_cost
from tests.support.lines import (
    TRAIN,
    graph_problem,
    line_problem,
    random_graph_problem,
    random_graph_scheme,
    random_problem,
    random_scheme,
    scheme_of,
)
from tests.support.pricing import price_trips
from tests.support.seeds import seeds
from turnback_solver import (
    Conditions,
    Direction,
    InvalidInputError,
    PassengerCosts,
    PlanRules,
    Rule,
    Turnback,
)
from turnback_solver.arrays.demand import build_demand
from turnback_solver.timetable_model.delays.runs import Runs
from turnback_solver.timetable_model.hour.assemble import repriced

TURNS = {"turnback": Turnback(start_capacity=30, end_capacity=30, seconds=120)}


def real(problem, **conditions):
    return replace(problem, conditions=Conditions(**conditions))


def busy_line(**conditions):
    """Eight stations, with trains that are cheap enough to buy slack with."""
    ids = "ABCDEFGH"
    trips = {a + b: 400 for a in ids for b in ids if a != b}
    stations = {id_: {"stop_seconds": 30} | (TURNS if id_ in "AH" else {}) for id_ in ids}
    trains = [replace(TRAIN, cost_per_hour=300, cost_per_km=60)]
    return real(line_problem(ids, trips, stations, trains, max_routes=1), **conditions)


def shuttle(problem, *routes, starts):
    scheme = scheme_of(*routes)
    trips = tuple(
        trip_of(problem, scheme, index, direction, start + HOUR * turn / route.frequency)
        for index, (route, start) in enumerate(zip(scheme.routes, starts, strict=True))
        for direction in Direction
        for turn in range(int(route.frequency))
    )
    return price_trips(problem, scheme, trips).timetable


def test_a_full_train_costs_the_crowding_factor_more():
    problem = real(line_problem("AB", {"AB": 6000, "BA": 1200}), delay_probability=0)
    timetable = shuttle(problem, ("AB", 6), starts=[0])
    assert timetable.cost.passenger_crowding == pytest.approx(0.7 * 6000)
    outbound, inbound = timetable.performance.sections
    assert (outbound.most_standing, inbound.most_standing) == pytest.approx((800, 0))
    assert timetable.performance.standing_hours == pytest.approx(4800 / 60)
    seated = replace(problem, train_types=[replace(TRAIN, seats=1000)])
    assert shuttle(seated, ("AB", 6), starts=[0]).cost.passenger_crowding == pytest.approx(0)


@pytest.mark.parametrize(("seconds", "minutes"), [(30, 0.5), (31, 10.5)])
def test_a_change_that_is_too_tight_waits_for_the_next_train(seconds, minutes):
    problem = real(line_problem("ABC", {"AC": 60}), change_seconds=seconds, delay_probability=0)
    timetable = shuttle(problem, ("AB", 6), ("BC", 6), starts=[0, 90])
    assert timetable.figures.waiting_hours == pytest.approx(5 + minutes)


@pytest.mark.parametrize("sections", ["AB BC CD DE", "AB BC CD DE EA"])
def test_nobody_rides_to_avoid_waiting(sections):
    trips = {a + b: 40 for a in "ABCDE" for b in "ABCDE" if a != b}
    costs = PassengerCosts(wait_per_hour=180, ride_per_hour=60, per_transfer=0.1)
    problem = graph_problem(
        sections, trips, None, [replace(TRAIN, cost_per_km=300)], costs, max_routes=1
    )
    day = day_planned(over_a_day(problem, (6, 8, 1))).day_plan.alternatives[0]
    if len(sections_of(problem.line)) == 4:
        assert day.figures.transfers == 0
    evenly = replace(problem, passenger_costs=replace(costs, wait_per_hour=60))
    soonest = DayOfTravel(over_a_day(evenly, (6, 8, 1)), day.trips)
    loads = [event.on_board for trip in day.trips for event in trip.events]
    assert sum(loads) <= sum(map(sum, soonest.on_board)) + 1e-6


@seeds(range(40), quick=12)
def test_the_kernel_runs_trains_as_the_plain_simulator_does(seed):
    problem = random_graph_problem(seed, 6) if seed % 2 else random_problem(seed, 5)
    scheme = random_graph_scheme(seed, problem) if seed % 2 else random_scheme(seed, problem, 2)
    stations = [
        replace(s, allows_overtaking=True, stop_seconds=min(s.stop_seconds, 120))
        for s in problem.line.stations
    ]
    problem = real(
        replace(problem, line=replace(problem.line, stations=stations)), seconds_per_passenger=2
    )
    timetable = timetable_of(problem, scheme, work_limit=300, time_limit_seconds=3)
    if not timetable.trips:
        pytest.skip("this scheme has no timetable")
    runs, draw = (
        Runs(repriced(problem, build_demand(problem), timetable).priced),
        np.random.default_rng(seed),
    )
    runs.overruns[:] = draw.exponential(100, runs.overruns.shape) * (
        draw.random(runs.overruns.shape) < 0.3
    )
    own = [*timetable.trips, *timetable.through_trips]
    firsts = np.cumsum([0, *(len(trip.events) for trip in own)])
    trips, before = unrolled(timetable, range(-3, 4))

    def overrun(number, position):
        hour = int(trips[number].events[position].departure_seconds // HOUR)
        return runs.overruns[min(hour, 2), firsts[number % len(own)] + position, 5]

    expected = {
        (number % len(own), position, round(planned.arrival_seconds, 3)): event.arrival_seconds
        for number, trip in enumerate(Simulator(problem, trips, before).run(overrun))
        for position, (event, planned) in enumerate(
            zip(trip.events, trips[number].events, strict=True)
        )
    }
    planned, kept = runs.trips.times, runs.trips.times + runs.lateness()[:, 5]
    compared = np.flatnonzero((planned[::2] >= HOUR) & (planned[::2] < 2.5 * HOUR))
    for event in compared:
        number = runs.positions[2 * event] // 2 % firsts[-1]
        trip = firsts.searchsorted(number, "right") - 1
        key = trip, number - firsts[trip], round(planned[2 * event], 3)
        assert kept[2 * event] == pytest.approx(expected[key], abs=1e-4)
    assert (kept - planned)[2 * compared].max() > 10


def test_delays_cost_what_plain_runs_do():
    problem = real(busy_line(), delay_probability=0.3)
    timetable = timetable_of(problem, scheme_of(("ABCDEFGH", 6)), work_limit=300)
    trips, before = unrolled(timetable, range(-1, 4))
    measured, simulator, draw = (
        over_a_day(problem, (1, 3, 1)),
        Simulator(problem, trips, before),
        random.Random(1),
    )
    planned_cost = DayOfTravel(measured, trips).cost
    costs = [
        (DayOfTravel(measured, simulator.random_run(draw)).cost - planned_cost) / 2
        for _ in range(25)
    ]
    error = math.hypot(statistics.stdev(costs) / 5, timetable.performance.cost_error)
    assert timetable.cost.passenger_delays == pytest.approx(statistics.mean(costs), abs=3 * error)
    assert timetable.cost.passenger_delays > 10 * error


@pytest.mark.parametrize(("name", "known"), read_data("priced-conditions.json").items())
def test_the_reference_timetables(name, known):
    problem, wanted = load_problem(name), known["cost"]
    timetable = repriced(
        problem, build_demand(problem), reference_timetable(problem, known)
    ).timetable
    cost, performance = timetable.cost, timetable.performance
    assert journey_cost(cost) == pytest.approx(wanted["journeys"], rel=1e-6)
    assert cost.passenger_crowding == pytest.approx(wanted["crowding"], rel=1e-6)
    assert cost.operator_total == pytest.approx(wanted["operator"], rel=1e-6)
    error = math.hypot(performance.cost_error, wanted["delays_error"])
    assert cost.passenger_delays == pytest.approx(wanted["delays"], abs=3 * error)
    assert performance.punctuality == pytest.approx(wanted["punctuality"], abs=0.03)


def test_the_search_buys_slack_and_a_stored_plan_is_priced_the_same_again():
    problem = busy_line(delay_probability=0.3)
    own, tight = (
        planned(p, work_limit=6000).timetable for p in (problem, replace(problem, conditions=IDEAL))
    )
    assert repriced(problem, build_demand(problem), own).timetable == own
    tight = repriced(problem, build_demand(problem), tight).timetable
    assert own.cost.total < 0.99 * tight.cost.total
    assert own.performance.punctuality > tight.performance.punctuality + 0.05
    slack = [sum(each.mean_seconds for each in t.performance.turnbacks) for t in (own, tight)]
    assert slack[0] > slack[1] + 120


def test_an_incident_ends_once_slack_has_taken_it_up():
    problem = real(line_problem("AB", {"AB": 60}), delay_probability=0, recovery_share=0)
    incident = shuttle(problem, ("AB", 2), starts=[0]).performance.incident
    assert (incident.station, incident.direction) == ("A", Direction.OUTBOUND)
    assert (incident.late_trips, incident.recovery_seconds) == (1, 360)
    # One gap is five minutes longer and the next as much shorter, for a passenger a minute.
    assert incident.cost == pytest.approx(25)


@pytest.mark.exhaustive
def test_a_least_punctuality_is_kept_or_cured():
    problem = busy_line(delay_probability=0.3, mean_delay_seconds=40)
    free = planned(problem, work_limit=4000).timetable.performance.punctuality
    wanted = replace(problem, plan_rules=PlanRules(min_punctuality=(1 + 2 * free) / 3))
    assert planned(wanted, work_limit=4000).timetable.performance.punctuality > (1 + 2 * free) / 3
    never_late = replace(problem, plan_rules=PlanRules(min_punctuality=1))
    explanation = planned(never_late, work_limit=4000).plan.explanation
    assert [each.rule for each in explanation.conflict] == [Rule.PUNCTUALITY]
    [change] = explanation.cures[0].changes
    assert change.field == "plan_rules.min_punctuality"
    cured = replace(problem, plan_rules=PlanRules(min_punctuality=change.new_value))
    assert planned(cured, work_limit=4000).timetable.performance.punctuality >= change.new_value


@pytest.mark.exhaustive
def test_a_day_that_cannot_be_punctual_enough_has_a_cure():
    problem = replace(busy_line(delay_probability=0.3), plan_rules=PlanRules(min_punctuality=1))
    [cure] = day_planned(over_a_day(problem, (6, 8, 1))).day_plan.explanation.cures
    cured = replace(problem, plan_rules=PlanRules(min_punctuality=cure.changes[0].new_value))
    assert day_planned(over_a_day(cured, (6, 8, 1))).day_plan.alternatives


@pytest.mark.exhaustive
def test_a_day_pays_for_its_fleet_and_keeps_it_at_the_termini():
    problem = real(over_a_day(busy_centre(), (6, 7, 0.2), (7, 8, 1), (8, 10, 0.2)))
    stations = [replace(each, depot=False) for each in problem.line.stations]
    problem = replace(problem, line=replace(problem.line, stations=stations))
    free, dear = (
        day_planned(
            replace(problem, train_types=[replace(problem.train_types[0], cost_per_day=cost)])
        ).day_plan.alternatives[-1]
        for cost in (0, 50_000)
    )
    assert dear.figures.trains_needed < free.figures.trains_needed
    assert dear.cost.operator_fleet == 50_000 * dear.figures.trains_needed
    assert {block.start_station for block in free.blocks} <= {"A", "F"}
    assert {block.end_station for block in free.blocks} <= {"A", "F"}
    assert free.station_impacts


def test_conditions_and_seats_are_checked():
    with pytest.raises(InvalidInputError) as refusal:
        replace(
            line_problem(),
            conditions=Conditions(delay_probability=10),
            train_types=[replace(TRAIN, seats=1001)],
        )
    paths = [each.path for each in refusal.value.faults]
    assert paths == ["train_types[0].seats", "conditions.delay_probability"]
