"""Gaps under settings that make the proof hard."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.command import run
from benchmarks.problems import DATA, read_data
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
# Lines that are given the second train type, and a turn-back at every other station.
MANY_LAYOUTS = ("london-victoria", "bart-yellow", "washington-red", "bengaluru-green")


def measure() -> Iterator[Row]:
    if not DATA.is_dir():
        return
    for name, most in MOST_GAPS.items():
        yield _solved(name, read_data(f"problems-hard/{name}.json"), most)
    types = {"train_types": read_data("problems-hard/yellow-two-types.json")["train_types"]}
    bakerloo = read_data("problems-hard/bakerloo-many-turnbacks.json")
    yield _solved("bakerloo-many-turnbacks, two types", bakerloo | types, 0.05)
    for name in MANY_LAYOUTS:
        document = read_data(f"problems/{name}.json")
        document["train_types"].append(types["train_types"][1])
        for station in document["line"]["stations"][2:-1:2]:
            turnback = {"start_capacity": 15, "end_capacity": 15, "seconds": 180}
            station.setdefault("turnback", turnback)
        yield _solved(f"{name}, many turn-backs, two types", document, None)


def _solved(name: str, document: dict[str, Any], most: float | None) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        problem = Path(folder) / "problem.json"
        problem.write_text(json.dumps(document), "utf-8")
        result = json.loads(run("solve", problem, "--json", f"--time-limit={SECONDS}")[2])
    measured = f"{in_words(result['gap'])} in {result['elapsed_seconds']:.1f} s"
    if most is None:
        return Row(name, measured)
    return Row(name, measured, in_words(most), result["gap"] <= most)
