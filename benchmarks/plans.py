"""How near plans come to the best known, and the accuracy and speed of pricing a timetable."""

import json
import math
import timeit
from collections.abc import Iterator
from functools import partial
from typing import Any

from benchmarks.command import run
from benchmarks.problems import DATA, load_problem, read_data, scheme_from
from benchmarks.rows import Row
from tests.support.conditions import ideal
from tests.support.journeys import passenger_cost
from tests.support.plans import check_plan
from tests.support.pricing import price_trips, reference_trips
from turnback_solver import (
    AlternativeKind,
    PlanStudy,
    SolveOptions,
    Study,
    solve,
)

KINDS = {"short_turns": AlternativeKind.SHORT_TURNS, "expresses": AlternativeKind.EXPRESSES}
LIMITS_SECONDS, MARGIN = (5, 20), 0.001


def measure() -> Iterator[Row]:
    for name, known in read_data("priced-timetables.json").items():
        yield pricing_row(name, known)
    for name, known in read_data("best-plans.json").items():
        yield from (search_row(name, known, seconds) for seconds in LIMITS_SECONDS)
    if DATA.is_dir():
        yield long_line_row(60)


def pricing_row(name: str, known: dict[str, Any]) -> Row:
    problem, scheme = ideal(load_problem(name)), scheme_from(known["scheme"])
    trips = reference_trips(problem, scheme, known)
    pricing = partial(price_trips, problem, scheme, trips)
    error = abs(pricing().timetable.cost.passenger_total / known["passenger_total"] - 1)
    seconds = min(timeit.repeat(pricing, number=1, repeat=5))
    plain = timeit.timeit(partial(passenger_cost, problem, trips), number=1)
    measured = (
        f"differs by {error:.0e}; {len(trips)} trips with their loads in {1e3 * seconds:.0f} ms"
    )
    measured += f", {plain / seconds:.0f} times as fast as the tests' plain pricing"
    return Row(f"Pricing {name}", measured, "1e-6", error <= 1e-6)


def search_row(name: str, known: dict[str, Any], seconds: float) -> Row:
    problem = ideal(load_problem(name))
    result = solve(problem, SolveOptions(time_limit_seconds=seconds, study=Study(plan=PlanStudy())))
    # The plain checker is slower than the search.
    if seconds == LIMITS_SECONDS[-1]:
        check_plan(problem, result.plan)
    gaps = {}
    for key, kind in KINDS.items():
        within = (each for each in result.plan.alternatives if each.kind.value <= kind.value)
        total = min((each.cost.total for each in within), default=math.inf)
        gaps[key.replace("_", " ")] = total / known[key]["total"] - 1
    return Row(
        f"{name}, {len(problem.line.stations)} stations, {seconds} s",
        ", ".join(f"{key} {round(gap, 5) + 0.0:+.3%}" for key, gap in gaps.items())
        + f"; done in {result.elapsed_seconds:.1f} s",
        f"{MARGIN:.1%} in {seconds} s",
        max(gaps.values()) <= MARGIN and result.elapsed_seconds <= seconds,
    )


def long_line_row(limit: float) -> Row:
    path = DATA / "problems" / "synthetic-60.json"
    seconds, megabytes, output = run("plan", path, "--json", f"--time-limit={limit}")
    result = json.loads(output)
    totals = [each["cost"]["total"] for each in result["plan"]["alternatives"]]
    return Row(
        "synthetic-60, by the command",
        f"{len(totals)} alternatives, the cheapest at {totals[-1]:,.0f}; planned for "
        f"{result['elapsed_seconds']:.1f} s of {seconds:.1f} s in all; {megabytes:.0f} MB",
        f"{limit} s, 1,000 MB",
        result["elapsed_seconds"] <= limit and megabytes < 1000,
    )
