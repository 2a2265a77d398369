"""Gaps under settings that make the proof hard."""

import json
from collections.abc import Iterator

from benchmarks.command import run
from benchmarks.problems import DATA
from benchmarks.proof import PROVEN, in_words
from benchmarks.rows import Row

SECONDS = 60
MOST_GAPS = {
    "green-rare-routes": 0.04,
    "green-two-types": 0.035,
    "yellow-two-types": PROVEN,
    "bakerloo-many-turnbacks": 0.03,
    "purple-one-express": 0.035,
    "purple-tight-fleet": 0.035,
}


def measure() -> Iterator[Row]:
    for name, most in MOST_GAPS.items() if DATA.is_dir() else ():
        problem = DATA / "problems-hard" / f"{name}.json"
        result = json.loads(run("solve", problem, "--json", f"--time-limit={SECONDS}")[2])
        measured = f"{in_words(result['gap'])} in {result['elapsed_seconds']:.1f} s"
        yield Row(name, measured, in_words(most), result["gap"] <= most)
