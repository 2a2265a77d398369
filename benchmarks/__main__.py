"""Usage: python -m benchmarks [SUITE ...]. Exits 1 if a target is missed."""

import importlib
import sys

from benchmarks.problems import DATA
from turnback_solver import warm_up

SUITES = (
    "agreement",
    "enumeration",
    "pricing",
    "search",
    "proof",
    "hard_proofs",
    "paper",
    "timetables",
    "plans",
    "conditions",
    "what_ifs",
    "days",
    "branches",
    "workbench",
    "limits",
    "importing",
    "footprint",
    "evaluations",
    "refusals",
    "service",
    "throughput",
    "faults",
    "capacity",
)


def main(names: list[str]) -> int:
    if unknown := set(names) - set(SUITES):
        sys.exit(f"Unknown suite {', '.join(unknown)}; choose from {', '.join(SUITES)}.")
    if not DATA.is_dir():
        print(f"{DATA} is absent, so only generated lines are measured. Set TURNBACK_BENCH_DATA.")
    warm_up(lambda: print("Compiling the kernels.", flush=True))
    missed = 0
    for name in names or SUITES:
        print(f"\n## {name}\n\n| What | Measured | Target | Met |\n|---|---|---|---|", flush=True)
        for row in importlib.import_module(f"benchmarks.{name}").measure():
            print(row, flush=True)
            missed += not row.met
    print(f"\n{missed} targets missed.")
    return min(missed, 1)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
