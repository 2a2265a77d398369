import dataclasses
import random
import threading
from functools import cache

import pytest

from tests.support.journeys import Travel
from tests.support.lines import TRAIN, line_problem, random_problem, random_scheme, scheme_of
from tests.support.plans import check_alternative, check_plan
from tests.support.seeds import seeds
from turnback_solver import (
    AlternativeKind,
    PassengerCosts,
    PinnedRoute,
    PlanRules,
    PlanStudy,
    Rule,
    SolveOptions,
    SolveStatus,
    StopReason,
    Study,
    TimetableRules,
    TimetableStatus,
    Turnback,
    solve,
)
from turnback_solver.frequency_model.infeasibility.adjustable import changed

replace = dataclasses.replace
COSTS = PassengerCosts(wait_per_hour=60, ride_per_hour=60, per_transfer=1)
TURNS = {"turnback": Turnback(start_capacity=30, end_capacity=30)}


def planned(problem, today=None, on_progress=None, stop=None, **options):
    options = {"work_limit": 10_000, "threads": 1} | options
    study = Study(plan=PlanStudy(today=today))
    result = solve(problem, SolveOptions(study=study, **options), on_progress, stop)
    check_plan(problem, result.plan)
    return result


def busy_centre(fleet_size=None, **rules):
    """Most trips stay between A and C, where trains can turn."""
    trips = {"AC": 3000, "CA": 2500, "BC": 500, "AF": 200, "FA": 150, "DE": 20, "EB": 30}
    stations = {id_: {"stop_seconds": 45} for id_ in "ABCDEF"}
    stations["C"] |= TURNS
    train = replace(TRAIN, cost_per_hour=200, cost_per_km=20, fleet_size=fleet_size)
    return line_problem("ABCDEF", trips, stations, [train], COSTS, **rules)


def awkward_problem(seed):
    draw = random.Random(seed)
    problem = random_problem(seed, draw.randint(4, 7), max_routes=3, top_frequency=14)
    stations = tuple(
        replace(each, stop_seconds=draw.choice((0, 25, 40.5, 90)), allows_overtaking=seed % 3 > 0)
        for each in problem.line.stations
    )
    pins = ()
    if seed % 2:
        route = random_scheme(seed, problem, 1).routes[0]
        pin = PinnedRoute(
            stops=route.stops,
            allows_more_stops=draw.random() < 0.7,
            frequency=draw.choice((None, 7, 7)),
            train_type=draw.choice(("", route.train_type)),
        )
        pins = (pin,)
    return replace(
        problem,
        line=replace(problem.line, stations=stations),
        pinned_routes=pins,
        timetable_rules=TimetableRules(
            min_headway_seconds=draw.choice((45, 90, 100.5)),
            max_hold_seconds=draw.choice((0, 240, 240)),
            max_run_supplement=draw.choice((0, 0.15)),
            max_interval_deviation=draw.choice((0, 0.5, 1)),
        ),
        plan_rules=PlanRules(
            max_trains_per_cycle=draw.choice((3, 6, 8)),
            max_load_factor=draw.choice((0.9, 1, 1.3)),
            max_interval_seconds=draw.choice((None, None, 900)),
        ),
    )


def check_cures(problem, explanation):
    for cure in explanation.cures:
        cured = changed(problem, cure.changes)
        assert planned(cured, starting_scheme=cure.scheme).plan.alternatives, cure


@seeds(range(24), quick=3)
def test_every_alternative_of_an_awkward_line_passes_the_plain_checker(seed):
    problem = awkward_problem(seed)
    today = random_scheme(seed, problem, 2) if seed % 4 == 0 else None
    result = planned(problem, today, seed=seed, time_limit_seconds=10)
    if result.plan.explanation:
        check_cures(problem, result.plan.explanation)


@cache
def usual_result():
    return planned(busy_centre(), scheme_of(("ABCDEF", 12)))


@pytest.mark.parametrize(
    "change",
    [
        {"plan_rules": PlanRules(max_load_factor=0.05)},
        {"plan_rules": PlanRules(max_trains_per_cycle=1)},
        {"plan_rules": PlanRules(max_interval_seconds=60)},
        {"train_types": busy_centre(fleet_size=1).train_types},
        {"passenger_costs": replace(COSTS, wait_per_hour=61)},
        {"pinned_routes": (PinnedRoute(stops=("C", "F")),)},
    ],
)
def test_the_checker_notices_a_fault(change):
    with pytest.raises(AssertionError):
        check_alternative(replace(busy_centre(), **change), usual_result().plan.alternatives[1])


def test_the_result_is_the_recommended_alternative_and_claims_no_bound():
    result = usual_result()
    chosen = result.plan.alternatives[result.plan.recommended_index]
    assert chosen.kind is not AlternativeKind.ALL_STOP
    assert (result.scheme, result.timetable) == (chosen.scheme, chosen.timetable)
    assert (result.status, result.lower_bound, result.gap) == (SolveStatus.FEASIBLE, None, None)


def test_impacts_are_beside_todays_journeys():
    problem, plan = busy_centre(), usual_result().plan
    before = Travel(problem, plan.today.timetable.trips)
    for alternative in plan.alternatives:
        after = Travel(problem, alternative.timetable.trips)
        assert alternative.journey_impacts or alternative.scheme == plan.today.scheme
        for impact in alternative.journey_impacts:
            pair, count = (impact.origin, impact.destination), impact.trips_per_hour
            assert impact.reference_seconds == pytest.approx(before.seconds[pair] / count, abs=0.02)
            assert impact.seconds == pytest.approx(after.seconds[pair] / count, abs=0.02)
            assert impact.cost_change == pytest.approx(after.costs[pair] - before.costs[pair])
        change = sum(impact.cost_change for impact in alternative.station_impacts)
        assert change == pytest.approx(after.cost - before.cost, abs=1e-3)


@pytest.mark.parametrize(
    ("problem", "kind", "reason"),
    [
        (busy_centre(max_routes=1), "SHORT_TURNS", "only one route"),
        (busy_centre(max_express_routes=0), "ONE_EXPRESS", "allow no express"),
        (busy_centre(max_express_routes=1), "EXPRESSES", "only one express"),
        (busy_centre(max_route_frequency=3), "ALL_STOP", "No all-stop route"),
        (line_problem("ABC", {"AC": 500}), "SHORT_TURNS", "can turn trains"),
        (
            line_problem("ABC", {"AB": 500, "BC": 500}),
            "ONE_EXPRESS",
            "costs less than the all-stop",
        ),
    ],
)
def test_an_omitted_kind_has_its_reason(problem, kind, reason):
    assert reason in {each.kind.name: each.reason for each in planned(problem).plan.omitted}[kind]


def test_passing_tracks_get_the_express_that_they_make_possible():
    def cheapest(loops):
        stations = {s: {"stop_seconds": 120, "allows_overtaking": s in loops} for s in "BCDEFG"}
        trips = {"AH": 3000, "HA": 3000} | {"A" + s: 150 for s in "BCDEFG"}
        problem = line_problem("ABCDEFGH", trips, stations, costs=COSTS, max_routes=2)
        pins = (PinnedRoute(stops=tuple("ABCDEFGH"), frequency=8),)
        return planned(replace(problem, pinned_routes=pins), work_limit=40_000).plan.alternatives[
            -1
        ]

    plain, passing = cheapest(""), cheapest("CF")
    assert not plain.timetable.overtakes
    assert {each.station for each in passing.timetable.overtakes} <= {"C", "F"}
    assert passing.timetable.overtakes
    assert ("A", "H") in [route.stops for route in passing.scheme.routes]
    assert passing.cost.total < 0.97 * plain.cost.total


def test_todays_scheme_is_priced_though_it_breaks_rules():
    plan = planned(busy_centre(), scheme_of(("ABCDEF", 3))).plan
    assert Rule.TRAIN_LOAD in {each.rule for each in plan.today.timetable.violations}
    assert plan.today.cost.total > plan.alternatives[0].cost.total


def test_todays_frequencies_need_not_share_a_short_cycle():
    today = scheme_of(("ABCDEF", 7), ("ABC", 8), ("ACF", 7))
    priced = planned(busy_centre(), today, time_limit_seconds=5).plan.today
    assert priced.scheme.routes == tuple(replace(r, train_type="train") for r in today.routes)
    assert Rule.TRAINS_PER_CYCLE in {each.rule for each in priced.timetable.violations}
    assert priced.cost.total


def test_todays_scheme_may_have_no_timetable():
    plan = planned(busy_centre(), scheme_of(("ABCDEF", 45)), time_limit_seconds=5).plan
    assert (plan.today.timetable.status, plan.today.cost) == (TimetableStatus.IMPOSSIBLE, None)
    assert plan.today.timetable.conflict
    assert [bool(each.station_impacts) for each in plan.alternatives[:2]] == [False, True]


def test_todays_scheme_may_leave_a_station_unserved():
    plan = planned(busy_centre(), scheme_of(("ABCDF", 6)), time_limit_seconds=3).plan
    assert plan.today.cost.total is None
    assert Rule.DEMAND_NOT_CARRIED in {each.rule for each in plan.today.timetable.violations}
    assert [bool(each.station_impacts) for each in plan.alternatives[:2]] == [False, True]


@pytest.mark.parametrize(
    ("problem", "field", "proven"),
    [
        (busy_centre(fleet_size=1), "fleet_size", False),
        (replace(busy_centre(), plan_rules=PlanRules(max_load_factor=0.05)), "load_factor", False),
        (replace(busy_centre(), plan_rules=PlanRules(max_interval_seconds=100)), "interval", False),
        (
            replace(busy_centre(), timetable_rules=TimetableRules(min_headway_seconds=1000)),
            "min_headway_seconds",
            False,
        ),
        (busy_centre(max_section_frequency=2), "max_section_frequency", True),
    ],
)
def test_without_a_plan_each_cure_gives_one(problem, field, proven):
    result = planned(problem)
    explanation = result.plan.explanation
    assert result.status is (SolveStatus.INFEASIBLE if proven else SolveStatus.NO_SOLUTION_FOUND)
    assert any(field in change.field for cure in explanation.cures for change in cure.changes)
    check_cures(problem, explanation)


def test_cancelling_keeps_the_best_plan_so_far():
    stop, costs = threading.Event(), []

    def note(progress):
        if progress.scheme:
            costs.append(progress.best_cost)
            stop.set()

    result = planned(busy_centre(), None, note, stop, work_limit=None)
    assert result.stop_reason is StopReason.CANCELLED
    assert result.plan.alternatives[-1].cost.total == pytest.approx(min(costs))


def test_a_seed_gives_the_same_plan_on_any_threads():
    again = planned(busy_centre(), scheme_of(("ABCDEF", 12)), threads=3)
    assert again.plan == usual_result().plan


def test_a_search_with_no_plan_uses_its_time_or_gives_the_real_reason():
    stations = [f"S{number}" for number in range(40)]
    problem = line_problem(stations, min_section_frequency=10)
    problem = replace(problem, timetable_rules=TimetableRules(min_headway_seconds=1000))
    result = solve(problem, SolveOptions(time_limit_seconds=2, study=Study(plan=PlanStudy())))
    assert result.status is SolveStatus.NO_SOLUTION_FOUND
    assert result.stop_reason is StopReason.CONVERGED or result.elapsed_seconds >= 2
