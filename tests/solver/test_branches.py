"""Lines with branches, and rings."""

import math
from dataclasses import replace
from itertools import combinations, product

import pytest

from benchmarks.problems import load_problem, read_data, scheme_from
from tests.solver.test_days import planned as day_planned
from tests.solver.test_journeys import trip_of
from tests.solver.test_plans import COSTS, TURNS, planned
from tests.solver.test_timetables import RIGID, ruled, timetable_of
from tests.support.conditions import ideal
from tests.support.days import over_a_day
from tests.support.graphs import length_km
from tests.support.journeys import Travel, journey_cost, passenger_cost
from tests.support.lines import (
    TRAIN,
    every_path_of,
    graph_problem,
    random_graph_problem,
    random_graph_scheme,
    scheme_of,
    with_through,
)
from tests.support.plans import broken_scheme_rules, distance_cost, kind_of
from tests.support.pricing import price_trips, reference_trips
from tests.support.reference_lp import lp_passenger_cost
from tests.support.seeds import seeds
from tests.support.timetables import HOUR, check_platforms, check_sections, over_many_hours
from turnback_solver import (
    AlternativeKind,
    Direction,
    InvalidInputError,
    Method,
    PinnedRoute,
    PlanRules,
    Rule,
    SolveOptions,
    SolveStatus,
    Timetable,
    TimetableStatus,
    evaluate,
    export_mps,
    solve,
)

FORK, DIAMOND, RING = "AB BC BD", "AB BC CE BD DE EF", "AB BC CD DA"


def everyone(sections, count=60):
    return {o + d: count for o, d in product(set(sections) - {" "}, repeat=2) if o != d}


def slow_ring(seconds, **rules):
    problem = graph_problem(RING, {"DB": 60}, **rules)
    sections = [replace(each, run_seconds=seconds) for each in problem.line.sections]
    return replace(problem, line=replace(problem.line, sections=sections))


@pytest.mark.parametrize(
    ("sections", "named"),
    [
        ("AB CD", ['"A"', '"C"']),
        ("AB BC CA CD DE EC", ["ring", '"C"']),
        ("AB BC BA", ['"A"', '"B"']),
    ],
)
def test_bad_track_is_refused_with_its_stations(sections, named):
    with pytest.raises(InvalidInputError) as raised:
        graph_problem(sections)
    assert all(each in str(raised.value) for each in named)


def test_a_route_that_reverses_is_refused_with_its_stations():
    with pytest.raises(InvalidInputError, match='"C" would have to reverse to reach "D"'):
        evaluate(graph_problem(FORK), scheme_of(("ACD", 4)))


def test_what_needs_a_chain_says_so():
    problem = graph_problem(FORK, everyone(FORK))
    for options in ({"method": Method.MILP}, {"method": Method.ITERATIVE}, {"runnable": True}):
        with pytest.raises(InvalidInputError, match="one row of stations"):
            solve(problem, SolveOptions(**options))
    with pytest.raises(InvalidInputError, match="one row of stations"):
        export_mps(problem)


def test_a_junction_is_no_turnback():
    violations = evaluate(graph_problem(FORK), scheme_of(("ABC", 4), ("BD", 4))).violations
    assert [(each.rule, each.station_id) for each in violations] == [(Rule.TURNBACK_CAPACITY, "B")]


@seeds(range(60), quick=30)
def test_the_papers_model_agrees_with_the_linear_program(seed):
    problem = random_graph_problem(seed, 4 + seed % 4)
    scheme = random_graph_scheme(seed, problem)
    evaluation, expected = evaluate(problem, scheme), lp_passenger_cost(problem, scheme)
    assert evaluation.cost.passenger_total == (expected and pytest.approx(expected, rel=1e-6))
    assert evaluation.cost.operator_distance == pytest.approx(distance_cost(problem, scheme))
    by_routes = (Rule.FLEET_SIZE, Rule.DEMAND_NOT_CARRIED)
    keeps_rules = all(each.rule in by_routes for each in evaluation.violations)
    assert keeps_rules == (not any(broken_scheme_rules(problem, scheme)))


def every_scheme(problem, frequencies, most_routes):
    """That keeps the rules, and has no express."""
    for count in range(1, most_routes + 1):
        for paths in combinations(every_path_of(problem.line), count):
            for own in frequencies(count):
                scheme = scheme_of(*zip(paths, own, strict=True))
                if not any(broken_scheme_rules(problem, scheme)):
                    yield scheme


def small_problem(seed, **rules):
    """Trains are roomy and cost only by distance, so neither loads nor duties matter."""
    random = random_graph_problem(seed, 4 + (seed % 3 == 0))
    rules = {"max_routes": 3, "min_route_frequency": 2, "max_route_frequency": 3} | rules
    return replace(
        graph_problem(
            "AB",
            None,
            None,
            [replace(TRAIN, cost_per_hour=0, cost_per_km=9)],
            COSTS,
            max_express_routes=0,
            **rules,
        ),
        line=random.line,
        demand=random.demand,
    )


@seeds(range(12), quick=3)
def test_the_search_of_solve_finds_the_enumerated_optimum(seed):
    problem = small_problem(seed)
    schemes = every_scheme(problem, lambda count: product((2, 3), repeat=count), 3)
    least = min(
        (evaluate(problem, each).cost.total or math.inf for each in schemes), default=math.inf
    )
    result = solve(problem, SolveOptions(work_limit=30_000))
    assert (result.evaluation.cost.total if result.scheme else math.inf) == pytest.approx(least)
    assert result.lower_bound is None
    assert result.status is not SolveStatus.OPTIMAL


def even_timetables(problem, scheme, step):
    """With one train of each route in a cycle, no hold, and the inbound ones in reverse."""
    period = HOUR // scheme.routes[0].frequency
    blank = Timetable(status=TimetableStatus.FOUND, scheme=scheme, rules=problem.timetable_rules)
    for offsets in product(range(0, period, step), repeat=len(scheme.routes) - 1):
        trips = tuple(
            trip_of(problem, scheme, index, direction, start)
            for index, offset in enumerate((0, *offsets))
            for direction in Direction
            for start in range(offset, HOUR, period)
        )
        try:
            for check in (check_sections, check_platforms):
                check(problem, over_many_hours(replace(blank, trips=trips)))
        except AssertionError:
            continue
        yield trips


@seeds(range(15), quick=6)
def test_no_enumerated_plan_beats_the_alternative_of_its_kind(seed):
    problem = replace(small_problem(seed), plan_rules=PlanRules(max_trains_per_cycle=3))
    # A plan runs to whole seconds.
    sections = [
        replace(s, inbound_run_seconds=s.inbound_run_seconds and math.ceil(s.inbound_run_seconds))
        for s in problem.line.sections
    ]
    problem = replace(problem, line=replace(problem.line, sections=sections))
    alternatives = planned(problem, work_limit=60_000).plan.alternatives
    for scheme in every_scheme(problem, lambda count: [(2,) * count, (3,) * count], 3):
        # A circuit needs holds, which are not enumerated.
        if all(route.stops[0] != route.stops[-1] for route in scheme.routes):
            kind = kind_of(problem, scheme)
            found = min(
                (a.cost.total for a in alternatives if a.kind.value <= kind.value), default=math.inf
            )
            for trips in even_timetables(problem, scheme, 600):
                assert found <= (
                    distance_cost(problem, scheme) + passenger_cost(problem, trips)
                ) * (1 + 1e-6)


@seeds(range(45), quick=12)
def test_random_plans_pass_the_checker(seed):
    problem = random_graph_problem(seed, 4 + seed % 4, max_routes=4, top_frequency=8)
    plan = planned(problem, work_limit=6000, time_limit_seconds=5).plan
    assert plan.alternatives or plan.explanation.summary


@seeds(range(30), quick=9)
def test_random_timetables_pass_the_checker_and_are_priced_alike(seed, monkeypatch):
    problem = ruled(random_graph_problem(seed, 4 + seed % 3), min_headway_seconds=45)
    stations = [replace(each, allows_overtaking=True) for each in problem.line.stations]
    problem = replace(problem, line=replace(problem.line, stations=stations), passenger_costs=COSTS)
    if seed % 2:
        monkeypatch.setattr(
            "turnback_solver.timetable_model.feasibility.search._drawn", lambda *_: None
        )
    scheme = random_graph_scheme(seed, problem)
    timetable = timetable_of(problem, scheme, work_limit=300, time_limit_seconds=3)
    if timetable.trips:
        assert journey_cost(timetable.cost) == pytest.approx(
            passenger_cost(problem, timetable.trips)
        )
    else:
        assert any(route.stops[0] == route.stops[-1] for route in scheme.routes)


def test_a_change_of_branch_is_timed():
    """A train from C reaches B just as the one for D can be boarded."""
    problem = graph_problem(FORK, {"CD": 600}, min_route_frequency=4, max_route_frequency=4)
    [plan] = planned(problem).plan.alternatives
    assert plan.kind is AlternativeKind.ALL_STOP
    assert plan.cost.passenger_waiting == pytest.approx(600 * 7.5, rel=0.01)


def test_passengers_stay_on_board_where_a_circuit_begins():
    # Four sections of 280 s leave 80 s of two intervals, which every train must be held for.
    timetable = timetable_of(ruled(slow_ring(280), max_run_supplement=0), scheme_of(("ABCDA", 6)))
    assert timetable.figures.trains_needed == 4
    plain = Travel(ruled(slow_ring(280)), timetable.trips)
    assert timetable.figures.transfers_per_hour == plain.transfers == 0
    assert timetable.figures.riding_hours == pytest.approx(560 / 60, rel=0.01)


def test_a_circuit_that_cannot_fill_its_intervals_is_proven_to_have_no_timetable():
    timetable = timetable_of(ruled(slow_ring(280), **RIGID), scheme_of(("ABCDA", 6)))
    assert timetable.status is TimetableStatus.IMPOSSIBLE
    assert timetable_of(ruled(slow_ring(300), **RIGID), scheme_of(("ABCDA", 6))).trips


def test_trains_that_part_may_meet_again_in_another_order():
    # By way of D is 600 s slower, so each such train is passed by the next by way of C.
    problem = graph_problem(DIAMOND, stations={"D": {"stop_seconds": 0}})
    slow = [
        replace(s, run_seconds=360) if "D" in s.from_station + s.to_station else s
        for s in problem.line.sections
    ]
    problem = ruled(
        replace(problem, line=replace(problem.line, sections=slow)),
        min_headway_seconds=300,
        **RIGID,
    )
    assert timetable_of(problem, scheme_of(("ABCEF", 6), ("ABDEF", 6))).trips
    conflict = timetable_of(
        ruled(problem, min_headway_seconds=330, **RIGID), scheme_of(("ABCEF", 5), ("ABDEF", 5))
    ).conflict
    assert conflict.route_indices == (0, 1)


def test_pins_expresses_and_other_lines_on_branches():
    stations = {id_: {"stop_seconds": 120} for id_ in "CD"} | {"E": TURNS}
    problem = graph_problem(DIAMOND, everyone(DIAMOND, 20) | {"AF": 2000}, stations, costs=COSTS)
    pin = PinnedRoute(stops=tuple("ABDE"), frequency=4)
    problem = replace(with_through(problem, ("CEF", 4)), pinned_routes=(pin,))
    best = planned(problem, work_limit=30_000).plan.alternatives[-1]
    assert best.kind.value >= AlternativeKind.ONE_EXPRESS.value
    assert len(best.timetable.through_trips) == 8


@pytest.mark.parametrize("sections", [FORK, DIAMOND, RING, f"{RING} EB"])
def test_a_day(sections):
    problem = graph_problem(
        sections,
        everyone(sections, 300),
        {"D": TURNS},
        [replace(TRAIN, cost_per_km=30)],
        COSTS,
        min_route_frequency=3,
    )
    longer = [
        replace(each, run_seconds=200 + 7 * at) for at, each in enumerate(problem.line.sections)
    ]
    problem = replace(problem, line=replace(problem.line, sections=longer))
    day = day_planned(
        over_a_day(problem, (6, 8, 0.1), (8, 10, 1), (10, 12, 0.2)), work_limit=20_000
    )
    assert len(day.day_plan.alternatives[0].bands) > 1


def test_a_train_reverses_on_its_way_to_a_depot_on_another_branch():
    problem = graph_problem(FORK, everyone(FORK), {"C": {"depot": True}, "B": TURNS}, costs=COSTS)
    day = day_planned(over_a_day(problem, (6, 8, 1))).day_plan.alternatives[0]
    empty = {tuple(event.station for event in trip.events) for trip in day.trips if trip.empty}
    assert {("C", "B"), ("B", "D")} <= empty
    assert day.figures.empty_km == sum(
        length_km(problem.line, [e.station for e in t.events]) for t in day.trips if t.empty
    )


@pytest.mark.parametrize(("name", "kinds"), read_data("best-branched.json").items())
def test_the_reference_timetables(name, kinds):
    problem = ideal(load_problem(name, "problems-branched"))
    for known in kinds.values():
        scheme = scheme_from(known["scheme"])
        timetable = price_trips(problem, scheme, reference_trips(problem, scheme, known)).timetable
        assert timetable.cost.total == pytest.approx(known["total"], rel=1e-6)
        assert timetable.figures.trains_needed == known["trains"]
