import dataclasses
import threading

import pytest

from tests.support.enumeration import enumerated_optimum
from tests.support.lines import TRAIN, line_problem
from tests.support.timetables import check_timetable
from turnback_solver import (
    ComparisonStudy,
    InvalidInputError,
    PinnedRoute,
    SolveOptions,
    SolveStatus,
    StopReason,
    Study,
    TimetableRules,
    Turnback,
    evaluate,
    solve,
)

RUNNABLE = SolveOptions(runnable=True)


def slow_stops(loops=""):
    """The best scheme has a non-stop express that gains 600 s on locals 600 s apart."""
    stations = {id_: {"stop_seconds": 200, "allows_overtaking": id_ in loops} for id_ in "BCD"}
    trips = {"AE": 3000, "BC": 300, "CD": 300}
    rules = {"max_routes": 2, "min_route_frequency": 6, "max_route_frequency": 6}
    problem = line_problem("ABCDE", trips, stations, **rules)
    return dataclasses.replace(problem, timetable_rules=TimetableRules(max_interval_deviation=0.1))


def test_a_best_scheme_that_has_a_timetable_stays_optimal():
    problem = slow_stops(loops="C")
    result = solve(problem, RUNNABLE)
    check_timetable(problem, result.timetable)
    assert (result.status, result.unrestricted_best.extra_cost) == (SolveStatus.OPTIMAL, 0)
    assert result.evaluation.cost.total == pytest.approx(enumerated_optimum(problem))
    assert result.timetable.overtakes


def test_otherwise_a_dearer_one_is_returned_with_the_bound_of_all_schemes():
    problem, reports = slow_stops(), []
    optimum, result = enumerated_optimum(problem), solve(problem, RUNNABLE, reports.append)
    check_timetable(problem, result.timetable)
    total, best = result.evaluation.cost.total, result.unrestricted_best
    assert (result.status, result.timetable.scheme) == (SolveStatus.FEASIBLE, result.scheme)
    assert (best.cost.total, best.extra_cost) == pytest.approx((optimum, total - optimum))
    assert result.lower_bound <= optimum < total < result.baseline.cost.total
    # It still skips stops, and the scheme without a timetable was never streamed.
    assert any(route.express for route in result.evaluation.routes)
    assert min(report.best_cost for report in reports if report.best_cost) == total
    assert all(
        evaluate(problem, each.scheme).cost.total >= total for each in reports if each.scheme
    )


def test_rigid_intervals_lead_to_frequencies_that_fit_together():
    stations = {"B": {"turnback": Turnback(end_capacity=20)}}
    problem = line_problem("ABC", {"AB": 60, "AC": 9}, stations, max_routes=2)
    rules = TimetableRules(min_headway_seconds=200, max_interval_deviation=0)
    result = solve(problem := dataclasses.replace(problem, timetable_rules=rules), RUNNABLE)
    check_timetable(problem, result.timetable)
    assert result.unrestricted_best.extra_cost > 0
    # At most 18 trains fit, and only equal frequencies can take turns that closely.
    assert [route.frequency for route in result.scheme.routes] == [9, 9]


def test_stopping_at_the_first_scheme_still_gives_its_timetable():
    problem, stop = slow_stops(), threading.Event()
    result = solve(problem, RUNNABLE, lambda report: report.scheme and stop.set(), stop)
    assert result.stop_reason is StopReason.CANCELLED
    check_timetable(problem, result.timetable)


def test_pins_that_cannot_run_leave_no_scheme_but_prove_no_infeasibility():
    pins = PinnedRoute(stops=tuple("ABCDE")), PinnedRoute(stops=tuple("AE"))
    result = solve(
        dataclasses.replace(slow_stops(), pinned_routes=pins),
        SolveOptions(runnable=True, work_limit=5000),
    )
    assert (result.status, result.scheme) == (SolveStatus.NO_SOLUTION_FOUND, None)
    assert result.timetable.cures[0].overtaking_stations
    assert (len(result.unrestricted_best.scheme.routes), result.unrestricted_best.extra_cost) == (
        2,
        None,
    )


def test_an_infeasible_problem_is_explained_as_ever():
    small = dataclasses.replace(TRAIN, capacity=10)
    result = solve(line_problem("AB", {"AB": 1000}, trains=[small], max_routes=1), RUNNABLE)
    assert result.status is SolveStatus.INFEASIBLE
    assert result.explanation.cures


def test_it_cannot_go_with_a_study():
    with pytest.raises(InvalidInputError, match="runnable: cannot go with a study"):
        solve(slow_stops(), SolveOptions(runnable=True, study=Study(comparison=ComparisonStudy())))
