"""Plans of lines with branches and of a ring, beside the best known, and a day on one of them."""

from collections.abc import Iterator
from typing import Any

from benchmarks.days import planned_by_command
from benchmarks.problems import DATA, load_problem, read_data, scheme_from
from benchmarks.rows import Row
from tests.support.conditions import ideal
from tests.support.days import check_day_plan, over_a_day
from tests.support.plans import check_plan
from tests.support.pricing import price_trips, reference_trips
from turnback_solver import AlternativeKind

FOLDER, LIMITS_SECONDS, MARGIN, MOST_MEGABYTES = "problems-branched", (10, 30), 0.001, 1000
DAY_LINE, DAY_SECONDS = "london-central", 120
# Of the peak hour's demand, for each hour from 06:00. They are made up.
HOURLY_PERCENTS = 30, 70, 100, 70, 40, 35, 35, 35, 40, 45, 60, 90, 80, 50, 30, 25, 20


def measure() -> Iterator[Row]:
    for name, kinds in read_data("best-branched.json").items():
        yield pricing_row(name, kinds)
        yield from (search_row(name, kinds, seconds) for seconds in LIMITS_SECONDS)
    if DATA.is_dir():
        yield day_row()


def pricing_row(name: str, kinds: dict[str, Any]) -> Row:
    problem, error = ideal(load_problem(name, FOLDER)), 0.0
    for known in kinds.values():
        scheme = scheme_from(known["scheme"])
        cost = price_trips(problem, scheme, reference_trips(problem, scheme, known)).timetable.cost
        error = max(error, abs(cost.total / known["total"] - 1))
    return Row(f"Pricing {name}", f"differs by {error:.0e}", "1e-6", error <= 1e-6)


def search_row(name: str, kinds: dict[str, Any], limit: float) -> Row:
    result, _, megabytes = planned_by_command(problem := ideal(load_problem(name, FOLDER)), limit)
    if limit == LIMITS_SECONDS[-1]:
        check_plan(problem, result.plan)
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
    periods = ((hour, hour + 1, percent / 100) for hour, percent in enumerate(HOURLY_PERCENTS, 6))
    problem = over_a_day(load_problem(DAY_LINE, FOLDER), *periods)
    result, _, megabytes = planned_by_command(problem, DAY_SECONDS, "--day")
    check_day_plan(problem, result.day_plan)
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
