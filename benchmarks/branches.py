"""Plans of lines with branches and of a ring, beside the best known, and a day on one of them."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.days import planned_by_command
from benchmarks.problems import DATA, load_problem, read_data, scheme_from
from benchmarks.rows import Row
from tests.support.days import check_day_plan
from tests.support.plans import check_plan
from tests.support.pricing import price_trips, reference_trips
from turnback import load_problem as load_file
from turnback_solver import AlternativeKind

FOLDER, LIMITS_SECONDS, MARGIN, MOST_MEGABYTES = "problems-branched", (10, 30), 0.001, 1000
DAY_LINE, DAY_SECONDS = "london-central", 120
# Of the peak hour's demand, for each hour from 06:00. They are made up.
HOURLY_SHARES = (
    0.3,
    0.7,
    1,
    0.7,
    0.4,
    0.35,
    0.35,
    0.35,
    0.4,
    0.45,
    0.6,
    0.9,
    0.8,
    0.5,
    0.3,
    0.25,
    0.2,
)


def measure() -> Iterator[Row]:
    for name, kinds in read_data("best-branched.json").items():
        yield pricing_row(name, kinds)
        yield from (search_row(name, kinds, seconds) for seconds in LIMITS_SECONDS)
    if DATA.is_dir():
        yield day_row()


def pricing_row(name: str, kinds: dict[str, Any]) -> Row:
    problem, error = load_problem(name, FOLDER), 0.0
    for known in kinds.values():
        scheme = scheme_from(known["scheme"])
        cost = price_trips(problem, scheme, reference_trips(problem, scheme, known)).timetable.cost
        error = max(error, abs(cost.total / known["total"] - 1))
    return Row(f"Pricing {name}", f"differs by {error:.0e}", "1e-6", error <= 1e-6)


def search_row(name: str, kinds: dict[str, Any], limit: float) -> Row:
    result, _, megabytes = planned_by_command(DATA / FOLDER / f"{name}.json", limit)
    if limit == LIMITS_SECONDS[-1]:
        check_plan(load_problem(name, FOLDER), result.plan)
    totals = {each.kind: each.cost.total for each in result.plan.alternatives}
    gaps = {
        key: min(
            t for kind, t in totals.items() if kind.value <= AlternativeKind[key.upper()].value
        )
        / known["total"]
        - 1
        for key, known in kinds.items()
    }
    best = min(totals.values()) / min(known["total"] for known in kinds.values()) - 1
    measured = ", ".join(f"{key.replace('_', ' ')} {gap:+.2%}" for key, gap in gaps.items())
    return Row(
        f"{name}, {limit} s",
        f"{measured}, any plan {best:+.2%}; {megabytes:.0f} MB",
        f"{MARGIN:.1%}, {MOST_MEGABYTES:,} MB",
        max(gaps.values()) <= MARGIN and megabytes <= MOST_MEGABYTES,
    )


def day_row() -> Row:
    problem = read_data(f"{FOLDER}/{DAY_LINE}.json")
    problem["demand_periods"] = [
        {
            "start_seconds": 3600 * hour,
            "end_seconds": 3600 * (hour + 1),
            "demand": {
                "flows": [
                    f | {"trips_per_hour": share * f["trips_per_hour"]}
                    for f in problem["demand"]["flows"]
                ]
            },
        }
        for hour, share in enumerate(HOURLY_SHARES, 6)
    ]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "day.json")).write_text(json.dumps(problem))
        result, _, megabytes = planned_by_command(path, DAY_SECONDS, "--day")
        check_day_plan(load_file(path), result.day_plan)
    days = ", ".join(
        f"{d.kind.name.lower()} {d.cost.total:,.0f}" for d in result.day_plan.alternatives
    )
    first = next((each.elapsed_seconds for each in result.history if each.best_cost), DAY_SECONDS)
    return Row(
        f"A day on {DAY_LINE}",
        f"{days}; the first after {first:.0f} s, all in {result.elapsed_seconds:.0f} s; "
        f"{megabytes:.0f} MB",
        f"{DAY_SECONDS} s, {MOST_MEGABYTES:,} MB",
        bool(days) and result.elapsed_seconds <= DAY_SECONDS and megabytes <= MOST_MEGABYTES,
    )
