"""How far seeds differ, how near the bound is, and how long what-ifs and edits take."""

import math
import timeit
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import turnback
from benchmarks.problems import DATA, load_problem, read_data
from benchmarks.rows import Row
from tests.support.conditions import ideal
from turnback_solver import AlternativeKind, PlanStudy, Problem, SolveOptions, Study, solve

SEEDS, MOST_SPREAD = range(4), 0.003
IDEAL_SECONDS, REAL_SECONDS, WHAT_IF_SECONDS = 3, 15, 60
WHAT_IFS = "train.fleet_size=36", "demand_scale=1.2", "closed=S12;rules.max_routes=3"


def measure() -> Iterator[Row]:
    if not DATA.is_dir():
        return
    yield from edit_rows()
    yield what_if_row(load_problem("bengaluru-purple"))
    problems = {name: load_problem(name) for name in read_data("best-plans.json")}
    shared = problems["bart-yellow-shared"] = load_problem("bart-yellow-shared", "problems-network")
    trains = (replace(shared.train_types[0], fleet_size=23),)
    problems["bart-yellow-shared with 23 trains"] = replace(shared, train_types=trains)
    for name, problem in problems.items():
        yield seed_row(f"{name}, ideal", ideal(problem), IDEAL_SECONDS)
    for name, problem in problems.items():
        yield seed_row(name, problem, REAL_SECONDS)


def seed_row(name: str, problem: Problem, seconds: float) -> Row:
    options = partial(SolveOptions, time_limit_seconds=seconds, study=Study(plan=PlanStudy()))
    plans = [solve(problem, options(seed=seed)).plan for seed in SEEDS]
    totals = [plan.alternatives[-1].cost.total for plan in plans if plan.alternatives]
    spread = max(totals) / min(totals) - 1 if totals else math.inf
    simple = [
        each.cost.total
        for plan in plans
        for each in plan.alternatives
        if each.kind.value <= AlternativeKind.SHORT_TURNS.value
    ]
    bound = "none is without expresses"
    if simple:
        gap = 1 - (plans[0].lower_bound_without_expresses or 0) / min(simple)
        bound = f"the bound is {gap:.2%} below"
    return Row(
        f"{name}, {seconds} s",
        f"{len(totals)} of {len(plans)} seeds have a plan, within {spread:.2%}; {bound}",
        f"{MOST_SPREAD:.1%}",
        len(totals) == len(plans) and spread <= MOST_SPREAD,
    )


def what_if_row(problem: Problem) -> Row:
    result = turnback.plan(
        problem, what_ifs=WHAT_IFS, time_limit_seconds=WHAT_IF_SECONDS, progress=False
    ).result
    planned = sum(bool(each.plan.alternatives) for each in result.what_ifs)
    return Row(
        f"{problem.name} and {len(WHAT_IFS)} what-ifs",
        f"{planned} planned in {result.elapsed_seconds:.1f} s",
        f"{WHAT_IF_SECONDS} s",
        planned == len(WHAT_IFS) and result.elapsed_seconds <= WHAT_IF_SECONDS,
    )


def edit_rows() -> Iterator[Row]:
    for folder, plan, most in (
        ("problems", turnback.plan, 0.2),
        ("problems-day", turnback.plan_day, 2),
    ):
        problem = load_problem("bengaluru-purple", folder)
        trips = plan(problem, time_limit_seconds=5 + 5 * most, progress=False).schedule
        pricing = partial(turnback.evaluate, problem, turnback.shift_trip(trips, 3, 120))
        seconds = min(timeit.repeat(pricing, number=1, repeat=3))
        what = f"Pricing {len(trips.trips)} edited trips on 37 stations"
        yield Row(what, f"{seconds:.2f} s", f"{most} s", seconds <= most)
