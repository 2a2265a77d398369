"""How near the best-known cost each seed gets, and how soon."""

import threading
from collections.abc import Iterator

from benchmarks.problems import load_problem, read_data
from benchmarks.rows import Row
from turnback_solver import Phase, Problem, Progress, SolveOptions, solve

SEEDS = range(5)


def measure() -> Iterator[Row]:
    for name, known in read_data("best-known.json").items():
        problem = load_problem(name)
        targets = _targets(problem)
        runs = [_improvements(problem, seed, max(targets), known["total"]) for seed in SEEDS]
        reached = [min((s for s, gap in run if gap <= 1e-4), default=float("inf")) for run in runs]
        worst = {
            limit: max(min((g for s, g in run if s <= limit), default=1) for run in runs)
            for limit in targets
        }
        yield Row(
            f"{name}, {len(problem.line.stations)} stations",
            ", ".join(f"{round(gap, 5) + 0.0:+.3%} in {limit} s" for limit, gap in worst.items())
            + f"; within 0.01% after {max(reached):.2f} s",
            ", ".join(f"{gap:.2%} in {limit} s" for limit, gap in targets.items()),
            all(worst[limit] <= gap for limit, gap in targets.items()),
        )


def _targets(problem: Problem) -> dict[int, float]:
    """The most that any seed may be above the best-known cost, by seconds."""
    count = len(problem.line.stations)
    if count > 37:
        return {60: 0.002}
    return {2: 0.0001, 10: 0.0005} if count <= 19 else {10: 0.0005}


def _improvements(
    problem: Problem, seed: int, seconds: float, known: float
) -> list[tuple[float, float]]:
    """When each better scheme came, and how far above the best-known cost it was."""
    found, stop = [], threading.Event()

    def note(progress: Progress) -> None:
        if progress.scheme:
            found.append((progress.elapsed_seconds, progress.best_cost / known - 1))
        # From here most of the time goes to the proof, so stopping can only understate the search.
        if progress.phase is Phase.PROVING:
            stop.set()

    solve(problem, SolveOptions(time_limit_seconds=seconds, seed=seed), note, stop)
    return found
