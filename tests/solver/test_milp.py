import dataclasses
import math
import threading

import pytest
from ortools.math_opt.io.python import mps_converter
from ortools.math_opt.python import mathopt

from tests.support.enumeration import enumerated_optimum
from tests.support.lines import TRAIN, line_problem, random_problem
from tests.support.seeds import seeds
from turnback_solver import (
    Backend,
    InvalidInputError,
    Method,
    Phase,
    SolveOptions,
    SolveStatus,
    StopReason,
    Turnback,
    export_mps,
    solve,
)
from turnback_solver.frequency_model.formulation import engine_process
from turnback_solver.frequency_model.formulation.engines import run_engine
from turnback_solver.frequency_model.milp import frontier, run


def milp(**options):
    return SolveOptions(method=Method.MILP, **{"threads": 1} | options)


@pytest.fixture
def unaided(monkeypatch):
    """The MILP must find the optimum itself. It starts no process and explains nothing."""
    monkeypatch.setattr(run, "_SEARCH_WORK_PER_STATION", 0)
    monkeypatch.setattr("turnback_solver.frequency_model.solve._explain", lambda _: None)
    monkeypatch.setattr(
        engine_process.Engines,
        "run",
        lambda self, model, effort, _: run_engine(model, self._engine, effort),
    )


def assert_agrees_with_enumeration(problem, options):
    optimum, reports = enumerated_optimum(problem), []
    result = solve(problem, options, reports.append)
    if optimum == math.inf:
        assert (result.status, result.stop_reason) == (SolveStatus.INFEASIBLE, StopReason.EXHAUSTED)
        return
    bounds = [each.lower_bound for each in (*reports, result) if each.lower_bound is not None]
    assert result.status is SolveStatus.OPTIMAL
    assert result.evaluation.cost.total == pytest.approx(optimum, rel=max(options.gap_limit, 1e-7))
    # A bound gives way to a cost that rounding has put below it.
    assert bounds == pytest.approx(sorted(bounds), rel=1e-9)
    assert bounds[-1] <= optimum * (1 + 1e-9)


@pytest.mark.usefixtures("unaided")
@seeds(range(30), quick=9)
def test_it_agrees_with_enumeration(seed):
    backend = Backend.SCIP if seed % 3 else Backend.HIGHS
    assert_agrees_with_enumeration(random_problem(seed, 5, top_frequency=4), milp(backend=backend))


@pytest.mark.usefixtures("unaided")
@seeds(range(100, 106), quick=2)
def test_three_routes_agree_with_no_gap_and_no_room_to_sort(seed, monkeypatch):
    monkeypatch.setattr(frontier, "_MOST_SORTED", 2)
    problem = random_problem(seed, 4, max_routes=3, top_frequency=3)
    assert_agrees_with_enumeration(problem, milp(gap_limit=0))


@pytest.mark.parametrize("backend", Backend)
def test_a_back_end_runs_in_its_own_process(backend):
    problem = line_problem("ABCD", {"AD": 900, "BC": 5}, {"B": {"stop_seconds": 90}}, max_routes=2)
    assert_agrees_with_enumeration(problem, milp(backend=backend, threads=2))


@pytest.mark.usefixtures("unaided")
@pytest.mark.parametrize("backend", Backend)
def test_a_line_with_nothing_to_choose(backend):
    assert_agrees_with_enumeration(line_problem("AB"), milp(backend=backend, gap_limit=0))


@pytest.mark.parametrize("backend", Backend)
def test_cancelling_keeps_the_scheme_and_the_bound(backend):
    ids, stop = "ABCDEFGHIJKLMNOP", threading.Event()
    trips = {a + b: 50 for a in ids for b in ids if a != b}
    problem = line_problem(ids, trips, {id_: {"stop_seconds": 60} for id_ in ids})
    bounded = []

    def cancel_while_solving(progress):
        if progress.phase is Phase.PROVING:
            bounded.append(progress)
        if len(bounded) > 1:
            stop.set()

    result = solve(problem, milp(backend=backend), cancel_while_solving, stop)
    assert (result.status, result.stop_reason) == (SolveStatus.FEASIBLE, StopReason.CANCELLED)
    assert 0 < result.lower_bound < result.evaluation.cost.total


@seeds(range(6), quick=2)
def test_the_exported_model_has_the_enumerated_optimum(seed):
    problem = random_problem(seed, 4, top_frequency=3)
    model = mathopt.Model.from_model_proto(mps_converter.mps_to_model_proto(export_mps(problem)))
    exact = mathopt.SolveParameters(relative_gap_tolerance=0)
    result = mathopt.solve(model, mathopt.SolverType.GSCIP, params=exact)
    cost = result.objective_value() if result.has_primal_feasible_solution() else math.inf
    assert cost == pytest.approx(enumerated_optimum(problem), rel=1e-5)


def test_too_many_flows_are_refused_with_the_size_and_a_cure():
    problem = random_problem(0, 100, max_routes=4)
    for attempt in (export_mps, lambda problem: solve(problem, milp())):
        with pytest.raises(InvalidInputError, match=r"320,000 flow variables.*max_routes to 2"):
            attempt(problem)


def test_too_many_layouts_are_refused_with_the_size_and_a_cure():
    # 45 pairs of ends and 2 types make 90 kinds of route: C(94, 4) - 1 choices of up to 4.
    turning = {"turnback": Turnback(start_capacity=9, end_capacity=9)}
    trains = (TRAIN, dataclasses.replace(TRAIN, id="other"))
    problem = line_problem("ABCDEFGHIJ", {}, dict.fromkeys("ABCDEFGHIJ", turning), trains)
    with pytest.raises(InvalidInputError, match=r"3,049,500 ways.*max_routes to 2"):
        solve(problem, milp())
