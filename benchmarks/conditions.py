"""Plans under the default conditions beside those padded by hand, and the speed of simulation."""

import math
import random
import timeit
from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.problems import load_problem, read_data, scheme_from
from benchmarks.rows import Row
from tests.support.conditions import Simulator, unrolled
from tests.support.journeys import journey_cost
from tests.support.plans import check_plan
from tests.support.pricing import reference_trips
from turnback_solver import (
    Duty,
    Leg,
    PlanStudy,
    Problem,
    SolveOptions,
    Study,
    Timetable,
    TimetableStatus,
    solve,
)
from turnback_solver.arrays.demand import build_demand
from turnback_solver.compiled.lanes import WIDTH
from turnback_solver.timetable_model.delays.runs import Runs, delays_of
from turnback_solver.timetable_model.hour.assemble import repriced

LIMIT_SECONDS, RUNS = 30, 1000


def measure() -> Iterator[Row]:
    for name, known in read_data("priced-conditions.json").items():
        yield from pricing_rows(name, known)
    for name, known in read_data("best-conditions.json").items():
        yield search_row(name, known["padded"])


def reference_timetable(problem: Problem, known: dict[str, Any]) -> Timetable:
    given, scheme = known["timetable"], scheme_from(known["timetable"]["scheme"])
    duties = (Duty(**d | {"legs": tuple(Leg(**leg) for leg in d["legs"])}) for d in given["duties"])
    return Timetable(
        status=TimetableStatus.FOUND,
        scheme=scheme,
        rules=problem.timetable_rules,
        trips=reference_trips(problem, scheme, given),
        duties=tuple(duties),
    )


def pricing_rows(name: str, known: dict[str, Any]) -> Iterator[Row]:
    problem, wanted = load_problem(name), known["cost"]
    hour = repriced(problem, build_demand(problem), reference_timetable(problem, known))
    cost = hour.timetable.cost
    exact = max(
        abs(journey_cost(cost) / wanted["journeys"] - 1),
        abs(cost.passenger_crowding / wanted["crowding"] - 1),
    )
    error = math.hypot(hour.timetable.performance.cost_error, wanted["delays_error"])
    apart = abs(cost.passenger_delays - wanted["delays"]) / error
    yield Row(
        f"Pricing {name}",
        f"journeys and crowding differ by {exact:.0e}, delays by {apart:.1f} standard errors",
        "1e-6, 3",
        exact <= 1e-6 and apart <= 3,
    )
    seconds = min(timeit.repeat(partial(delays_of, hour.priced, count=RUNS), number=1, repeat=3))
    kernel = min(timeit.repeat(Runs(hour.priced).lateness, number=1, repeat=20)) / WIDTH
    simulator = Simulator(problem, *unrolled(hour.timetable, range(-1, 5)))
    plain = timeit.timeit(partial(simulator.random_run, random.Random(0)), number=3) / 3
    yield Row(
        f"{RUNS:,} runs of {name}, {len(problem.line.stations)} stations, priced",
        f"{seconds:.2f} s; trains alone run {plain / kernel:,.0f} times as fast as the plain one",
        "1 s",
        seconds <= 1,
    )


def search_row(name: str, padded: dict[str, Any]) -> Row:
    problem = load_problem(name)
    result = solve(
        problem, SolveOptions(time_limit_seconds=LIMIT_SECONDS, study=Study(plan=PlanStudy()))
    )
    check_plan(problem, result.plan)
    best = result.plan.alternatives[-1]
    performance, gap = best.timetable.performance, best.cost.total / padded["total"] - 1
    # Two samples of one timetable's runs differ by this much.
    noise = 2 * math.hypot(performance.cost_error, padded["delays_error"]) / padded["total"]
    return Row(
        f"{name}, {len(problem.line.stations)} stations",
        f"{gap:+.2%}, {performance.punctuality:.0%} punctual, in {result.elapsed_seconds:.1f} s",
        f"{padded['total']:,.0f} in {LIMIT_SECONDS} s",
        gap <= noise and result.elapsed_seconds <= LIMIT_SECONDS,
    )
