"""The arguments and options of the commands that solve, price or report."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

ProblemFile = Annotated[
    str, Argument(metavar="PROBLEM", help="A problem file, or - for standard input.")
]
SchemeFile = Annotated[
    str, Argument(metavar="SCHEME", help="A scheme or result file, or - for standard input.")
]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="Stop after this long. [default: 60]")
]
Seed = Annotated[int | None, Option(metavar="N", help="Seed the search. [default: 0]")]
WorkLimit = Annotated[
    int | None, Option(metavar="N", help="Stop after about N schemes. Repeatable by seed.")
]
Threads = Annotated[int | None, Option(metavar="N", help="Threads to use. [default: one a core]")]
StartFile = Annotated[
    str | None, Option(metavar="SCHEME", help="A scheme or result file to improve on.")
]
TodayFile = Annotated[
    str | None,
    Option(
        metavar="FILE",
        help="What runs today, to compare with: a scheme, schedule or result.",
    ),
]
OtherTrips = Annotated[
    str | None,
    Option(
        metavar="FILE", help="Trips to set beside these: a result, schedule or working timetable."
    ),
]
WhatIfs = Annotated[
    list[str] | None,
    Option(
        metavar="SETTINGS",
        help='Also plan with these, as in "demand_scale=1.2;closed=Docks". Repeatable.',
    ),
]
WholeDay = Annotated[
    bool,
    Option("--day", help="Plan all the demand periods. The time limit is then 120 by default."),
]
AlternativeName = Annotated[
    str | None,
    Option(
        metavar="KIND",
        help="Of a plan: all-stop, short-turns, one-express, expresses, within-today or "
        "today. [default: recommended]",
    ),
]
Runnable = Annotated[bool, Option("--runnable", help="Accept only schemes that have a timetable.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON in place of the report.")]
OutputFile = Annotated[
    Path | None, Option("--output", "-o", metavar="FILE", help="Also save the result as JSON.")
]
TablesPath = Annotated[
    Path | None, Option(metavar="PATH", help="Write tables: to a .xlsx file, or a folder as CSV.")
]


@dataclass(frozen=True)
class ResultFlags:
    """Where a result goes."""

    as_json: AsJson = False
    output: OutputFile = None
    report: Annotated[Path | None, Option(metavar="FILE", help="Write an HTML page.")] = None
    tables: TablesPath = None


@dataclass(frozen=True)
class SolveFlags:
    time_limit: TimeLimit = None
    gap: Annotated[
        float | None,
        Option(metavar="G", help="Stop at this proven gap; 0.01 is 1%. [default: 0.0001]"),
    ] = None
    work_limit: WorkLimit = None
    seed: Seed = None
    threads: Threads = None
    start: StartFile = None
    method: Annotated[str, Option(metavar="NAME", help="auto, search, milp or iterative.")] = "auto"
    backend: Annotated[
        str, Option(metavar="NAME", help="The solver behind milp: scip or highs.")
    ] = "scip"
    partitions: Annotated[
        int | None, Option(metavar="N", help="The steps of iterative. [default: 1000]")
    ] = None

    @property
    def names(self) -> dict[str, str]:
        """The options that name a choice, by their fields in the contract."""
        return {"method": self.method, "backend": self.backend}

    @property
    def numbers(self) -> dict[str, float | None]:
        """The numeric options, by their fields in the contract."""
        return {
            "time_limit_seconds": self.time_limit,
            "gap_limit": self.gap,
            "work_limit": self.work_limit,
            "seed": self.seed,
            "threads": self.threads,
            "partitions": self.partitions,
        }
