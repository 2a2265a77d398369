import threading

import pytest

from tests.support.enumeration import enumerated_optimum, every_scheme_array
from tests.support.lines import line_problem, random_problem, scheme_of
from tests.support.seeds import seeds
from turnback_solver import Method, SolveOptions, SolveStatus, StopReason, evaluate, solve
from turnback_solver.arrays.demand import build_demand
from turnback_solver.arrays.railway import build_railway
from turnback_solver.schemes.rule_excess import rule_excess
from turnback_solver.schemes.supply import supply_of

# With one route at f trains an hour the operator pays 4f, and passengers 6,000 / f + 100.
SHUTTLE = line_problem("AB", {"AB": 100}, max_routes=1, max_section_frequency=60)


def iterative(**options):
    return SolveOptions(method=Method.ITERATIVE, **options)


@pytest.mark.parametrize(("partitions", "frequency"), [(1, 1), (40, 38), (2000, 39)])
def test_the_floors_are_the_papers(partitions, frequency):
    # The range is 6,000 - 100, above a least cost of 4. One partition asks for more trains than
    # may run. With 40 the only floor that can be met is 151.5. With 2,000, 39 is reached.
    result = solve(SHUTTLE, iterative(partitions=partitions))
    assert result.scheme.routes[0].frequency == frequency
    assert (result.status, result.stop_reason) == (SolveStatus.FEASIBLE, StopReason.CONVERGED)
    assert (result.lower_bound, result.gap) == (None, None)


def test_a_starting_scheme_counts():
    result = solve(SHUTTLE, iterative(partitions=1, starting_scheme=scheme_of(("AB", 20))))
    assert result.scheme.routes[0].frequency == 20


@seeds(range(16), quick=5)
def test_the_first_step_is_the_operators_cheapest_scheme(seed):
    problem = random_problem(seed, 4, top_frequency=4)
    railway, demand = build_railway(problem), build_demand(problem)
    costs = [
        supply_of(railway, scheme).operator_cost
        for scheme in every_scheme_array(railway)
        if rule_excess(railway, demand, scheme) == 0
    ]
    result = solve(problem, iterative(work_limit=1))
    assert (result.status is SolveStatus.INFEASIBLE) == (not costs)
    if result.scheme:
        assert result.evaluation.cost.operator_total == pytest.approx(min(costs), rel=1e-4)
        assert result.evaluation.cost.total >= enumerated_optimum(problem) * (1 - 1e-9)


def test_it_chooses_stops_on_a_long_line_and_can_be_cancelled():
    ids, stop = "ABCDEFGHIJKLMNOPQRS", threading.Event()
    problem = line_problem(ids, {"AS": 3000, "BR": 50}, {id_: {"stop_seconds": 60} for id_ in ids})
    result = solve(problem, iterative(), lambda progress: progress.scheme and stop.set(), stop)
    assert result.stop_reason is StopReason.CANCELLED
    assert any(route.express for route in result.evaluation.routes)
    assert evaluate(problem, result.scheme).violations == ()
