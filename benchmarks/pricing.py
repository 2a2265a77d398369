"""How fast one 19-station, 4-route scheme is priced, beside its LP and a general hyperpath code."""

import json
import math
import subprocess
import sys
import time
import timeit
from collections.abc import Callable, Iterator

import numba

from benchmarks.problems import EXAMPLE, ROOT, problem_from
from benchmarks.rows import Row
from tests.support.reference_lp import build_lp, ride_hops
from turnback_solver import Method, Problem, Scheme, SolveOptions, evaluate, solve
from turnback_solver.arrays.demand import build_demand, trips_of
from turnback_solver.arrays.railway import build_railway
from turnback_solver.arrays.scheme import to_array
from turnback_solver.frequency_model.estimate import (
    empty_scratch,
    overload_estimate,
    uncapacitated_cost,
)

PEER = "edsger==0.1.7"
PEER_ENVIRONMENT = ROOT / ".venv-edsger"
CALLS = 20_000


@numba.njit
def _price_repeatedly(railway, demand, scheme, scratch, with_flows):
    for _ in range(CALLS):
        cost = uncapacitated_cost(railway, demand, scheme, scratch)
        if with_flows:
            overload_estimate(railway, demand, scheme, scratch)
    return cost


def measure() -> Iterator[Row]:
    problem = problem_from(json.loads(EXAMPLE.read_text("utf-8")))
    result = solve(problem, SolveOptions(method=Method.SEARCH))
    scheme, cost = result.scheme, result.evaluation.cost
    assert len(scheme.routes) == 4
    railway, array = build_railway(problem), to_array(problem, scheme)
    demand = build_demand(problem)
    scratch = empty_scratch(railway, len(array))
    assert math.isclose(_price_repeatedly(railway, demand, array, scratch, False), cost.total)

    kernel = (
        _best_seconds(lambda: _price_repeatedly(railway, demand, array, scratch, False)) / CALLS
    )
    loading = (
        _best_seconds(lambda: _price_repeatedly(railway, demand, array, scratch, True)) / CALLS
    )
    yield Row("The kernel: cost", f"{kernel * 1e6:.1f} µs")
    yield Row("The kernel: cost, then flows", f"{loading * 1e6:.1f} µs")
    report = _best_seconds(lambda: evaluate(problem, scheme))
    yield Row("`evaluate`, from problem to every figure", f"{report * 1e3:.1f} ms")

    lp = min(_lp_seconds(problem, scheme, cost.passenger_total) for _ in range(5))
    measured = f"{lp * 1e3:.0f} ms; the cost kernel is {lp / kernel:,.0f} times faster"
    yield Row("The LP in GLOP, not counting its building", measured, "1,000", lp > 1000 * kernel)

    peer = _peer_seconds(problem, scheme, cost.passenger_total)
    measured = f"{peer * 1e6:.0f} µs; cost and flows are {peer / loading:.0f} times faster"
    yield Row(f"{PEER}: its compiled routine alone", measured, "10", peer > 10 * loading)


def _best_seconds(action: Callable[[], object]) -> float:
    return min(timeit.repeat(action, number=1, repeat=7))


def _lp_seconds(problem: Problem, scheme: Scheme, expected: float) -> float:
    lp = build_lp(problem, scheme)
    started = time.perf_counter()
    lp.Solve()
    seconds = time.perf_counter() - started
    assert math.isclose(lp.Objective().Value(), expected, rel_tol=1e-6)
    return seconds


def _peer_seconds(problem: Problem, scheme: Scheme, expected: float) -> float:
    python = PEER_ENVIRONMENT / "bin" / "python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", PEER_ENVIRONMENT], check=True)
    # Its wheels use instructions that some processors lack, and it fails on pandas 3.
    install = ["install", "-qq", "--no-binary=edsger", PEER, "pandas<3"]
    subprocess.run([python, "-m", "pip", *install], check=True)
    trips = trips_of(build_demand(problem))
    network = json.dumps({"edges": list(_edges(problem, scheme)), "trips": trips.tolist()})
    script = ROOT / "benchmarks" / "edsger_peer.py"
    answer = json.loads(subprocess.check_output([python, "-P", script], input=network, text=True))
    first_boardings = problem.passenger_costs.per_transfer * trips.sum()
    assert math.isclose(answer["cost"] - first_boardings, expected, rel_tol=1e-5)
    return answer["seconds"]


def _edges(problem: Problem, scheme: Scheme) -> Iterator[tuple[int, int, float, float]]:
    """(tail, head, cost, frequency), scaled so that 1 / frequency is the cost of the wait."""
    costs, nodes = problem.passenger_costs, {}

    def on_board(*place: object) -> int:
        return nodes.setdefault(place, len(problem.line.stations) + len(nodes))

    for route, way, a, b, hours in ride_hops(problem, scheme):
        frequency = scheme.routes[route].frequency / (costs.wait_per_hour * costs.wait_factor)
        tail, head = on_board(route, way, a), on_board(route, way, b)
        yield a, tail, costs.per_transfer, frequency
        yield tail, head, costs.ride_per_hour * hours, math.inf
        yield head, b, 0, math.inf
