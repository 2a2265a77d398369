"""What a planned day costs beside the reference days, and how soon it has a first plan."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from google.protobuf.json_format import Parse

from benchmarks.command import run
from benchmarks.problems import load_problem, read_data
from benchmarks.rows import Row
from tests.support.conditions import ideal
from tests.support.days import check_day_plan
from turnback import save_problem
from turnback.v1.solve_pb2 import Result as ResultMessage
from turnback_service.messages.decode import decode
from turnback_service.messages.findings import Findings
from turnback_solver import (
    AlternativeKind,
    DayAlternative,
    DayPlanStudy,
    Problem,
    Result,
    Schedule,
    SolveOptions,
    Study,
    solve,
)
from turnback_solver.service_api import schedule_of

LIMIT_SECONDS, FIRST_PLAN_SECONDS, MOST_MEGABYTES = 120, 10, 1000


def measure() -> Iterator[Row]:
    for name, known in read_data("best-days.json").items():
        yield from day_rows(name, known)


def planned_by_command(problem: Problem, limit: float, *flags: str) -> tuple[Result, float, float]:
    """With the command's seconds and megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        save_problem(problem, path := Path(folder, "problem.json"))
        seconds, megabytes, output = run("plan", path, *flags, "--json", f"--time-limit={limit}")
    return decode(Result, Parse(output, ResultMessage()), "", Findings()), seconds, megabytes


def day_rows(name: str, known: dict[str, Any]) -> Iterator[Row]:
    problem = load_problem(name, "problems-day")
    result, seconds, megabytes = planned_by_command(ideal(problem), LIMIT_SECONDS, "--day")
    check_day_plan(ideal(problem), result.day_plan)

    starting = seconds - result.elapsed_seconds
    first = starting + next(each.elapsed_seconds for each in result.history if each.best_cost)
    yield Row(
        f"{name}, ideal, by the command",
        f"a first plan within {first:.1f} s; planned for {result.elapsed_seconds:.1f} s of "
        f"{seconds:.1f} s in all; {megabytes:.0f} MB",
        f"{FIRST_PLAN_SECONDS} s, {LIMIT_SECONDS} s, {MOST_MEGABYTES:,} MB",
        first <= FIRST_PLAN_SECONDS
        and result.elapsed_seconds <= LIMIT_SECONDS
        and megabytes <= MOST_MEGABYTES,
    )
    totals = {each.kind: each.cost.total for each in result.day_plan.alternatives}
    all_stop = totals.pop(AlternativeKind.ALL_STOP)
    yield Row(
        f"{name}, all-stop",
        f"{all_stop:,.0f} ({all_stop / known['all_stop'] - 1:+.2%})",
        f"{known['all_stop']:,}",
        all_stop <= known["all_stop"],
    )
    wanted = known["short_turn_saving"] / 2
    yield Row(
        f"{name}, saving over our all-stop day",
        ", ".join(f"{kind.name.lower()} {all_stop - total:,.0f}" for kind, total in totals.items()),
        f"{wanted:,.0f}",
        all_stop - min(totals.values(), default=all_stop) >= wanted,
    )
    yield real_day_row(problem, result.day_plan.alternatives[-1])


def real_day_row(problem: Problem, ideal_day: DayAlternative) -> Row:
    """The ideal day keeps its times, and is given the depots and slack that suit it best."""
    result, _, megabytes = planned_by_command(problem, LIMIT_SECONDS, "--day")
    check_day_plan(problem, result.day_plan)
    trips = schedule_of(ideal_day).trips
    given = DayPlanStudy(trips=Schedule(trips=[replace(each, block="") for each in trips]))
    [other] = solve(problem, SolveOptions(study=Study(day_plan=given))).day_plan.alternatives
    best = result.day_plan.alternatives[-1]
    return Row(
        f"{problem.name}, beside the ideal day under the default conditions",
        f"{best.cost.total:,.0f} ({best.cost.total / other.cost.total - 1:+.2%}), "
        f"{best.performance.punctuality:.0%} punctual against {other.performance.punctuality:.0%}; "
        f"{result.elapsed_seconds:.0f} s, {megabytes:.0f} MB",
        f"{other.cost.total:,.0f}, {LIMIT_SECONDS} s, {MOST_MEGABYTES:,} MB",
        best.cost.total < other.cost.total and megabytes <= MOST_MEGABYTES,
    )
