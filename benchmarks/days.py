"""What a planned day costs beside the reference days, and how soon it has a first plan."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from google.protobuf.json_format import Parse

from benchmarks.command import run
from benchmarks.problems import DATA, read_data
from benchmarks.rows import Row
from tests.support.days import check_day_plan
from turnback import load_problem
from turnback.v1.solve_pb2 import Result as ResultMessage
from turnback_service.messages.decode import decode
from turnback_service.messages.findings import Findings
from turnback_solver import AlternativeKind, Result

LIMIT_SECONDS, FIRST_PLAN_SECONDS, MOST_MEGABYTES = 120, 10, 1000


def measure() -> Iterator[Row]:
    for name, known in read_data("best-days.json").items():
        yield from day_rows(name, known)


def planned_by_command(path: Path, limit: float, *flags: str) -> tuple[Result, float, float]:
    """With the command's seconds and megabytes."""
    seconds, megabytes, output = run("plan", path, *flags, "--json", f"--time-limit={limit}")
    return decode(Result, Parse(output, ResultMessage()), "", Findings()), seconds, megabytes


def day_rows(name: str, known: dict[str, Any]) -> Iterator[Row]:
    path = DATA / "problems-day" / f"{name}.json"
    result, seconds, megabytes = planned_by_command(path, LIMIT_SECONDS, "--day")
    check_day_plan(load_problem(path), result.day_plan)

    starting = seconds - result.elapsed_seconds
    first = starting + next(each.elapsed_seconds for each in result.history if each.best_cost)
    yield Row(
        f"{name}, by the command",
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
