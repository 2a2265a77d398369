"""Our Table 3 and Figure 9 of Feng, Tao and Li (2020), and how `auto` closes its gap."""

import dataclasses
from collections.abc import Iterator

from benchmarks.plots import plot_convergence, plot_partitions
from benchmarks.problems import DATA, ROOT, load_problem
from benchmarks.rows import Row
from turnback_solver import Method, Progress, Result, SolveOptions, SolveStatus, StopReason, solve

FIGURES = ROOT / "docs" / "figures"
SECONDS = 25
MILP_TARGET_PROBLEM, MILP_TARGET_SECONDS = "synthetic-6", 60
TABLE_PROBLEMS = ("synthetic-6", "synthetic-8", "synthetic-10", "synthetic-12")
# The default of 1,000 would take minutes on each line.
TABLE_PARTITIONS = 100
PARTITIONS_PROBLEM, PARTITIONS = "synthetic-8", (1, 2, 5, 10, 20, 50, 100, 200)
CONVERGENCE_PROBLEM = "chengdu-like"


def measure() -> Iterator[Row]:
    if DATA.is_dir():
        for name in TABLE_PROBLEMS:
            yield from _methods_side_by_side(name)
        yield from _cost_against_partitions(PARTITIONS_PROBLEM)
        yield _cost_and_bound_against_time(CONVERGENCE_PROBLEM)


def _methods_side_by_side(name: str) -> Iterator[Row]:
    auto = _solved(name, Method.AUTO)
    yield Row(f"{name}, auto", _described(auto, auto))
    if name == MILP_TARGET_PROBLEM:
        milp = _solved(name, Method.MILP, time_limit_seconds=MILP_TARGET_SECONDS)
        target, proven = f"proven in {MILP_TARGET_SECONDS} s", milp.status is SolveStatus.OPTIMAL
        yield Row(f"{name}, milp", _described(milp, auto), target, proven)
    else:
        yield Row(f"{name}, milp", _described(_solved(name, Method.MILP), auto))
    iterative = _solved(name, Method.ITERATIVE, partitions=TABLE_PARTITIONS)
    yield Row(f"{name}, iterative, {TABLE_PARTITIONS} partitions", _described(iterative, auto))


def _cost_against_partitions(name: str) -> Iterator[Row]:
    auto, costs = _solved(name, Method.AUTO), {}
    for partitions in PARTITIONS:
        result = _solved(name, Method.ITERATIVE, partitions=partitions)
        if result.evaluation:
            costs[partitions] = result.evaluation.cost.total
        yield Row(f"{name}, partitions: {partitions}", _described(result, auto))
    plot_partitions(FIGURES / "partitions.svg", name, costs, auto.evaluation.cost.total)


def _cost_and_bound_against_time(name: str) -> Row:
    reports: list[Progress] = []
    result = solve(load_problem(name), SolveOptions(time_limit_seconds=SECONDS), reports.append)
    last = dataclasses.replace(
        reports[-1], elapsed_seconds=result.elapsed_seconds, lower_bound=result.lower_bound
    )
    plot_convergence(FIGURES / "convergence.svg", name, [*reports, last])
    return Row(f"{name}, auto", _described(result, result))


def _solved(name: str, method: Method, **options: float) -> Result:
    options = {"time_limit_seconds": SECONDS} | options
    return solve(load_problem(name), SolveOptions(method=method, **options))


def _described(result: Result, auto: Result) -> str:
    ending = "stopped at" if result.stop_reason is StopReason.TIME_LIMIT else "in"
    seconds = f"{ending} {result.elapsed_seconds:.1f} s"
    if result.evaluation is None:
        return f"no scheme, {seconds}"
    cost = result.evaluation.cost.total
    parts = [f"cost {cost:,.0f}"]
    if result is not auto:
        parts.append(f"{round(cost / auto.evaluation.cost.total - 1, 4) + 0.0:+.2%} on auto")
    if result.gap is not None:
        parts.append("proven" if result.status is SolveStatus.OPTIMAL else f"gap {result.gap:.2%}")
    return ", ".join([*parts, seconds])
