"""`timetable` and `export-gtfs`. Each imports its work when run."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from turnback_service.cli.connection_options import Access, OptionalServer
from turnback_service.cli.exits import plain_failures
from turnback_service.cli.options import (
    AsJson,
    OutputFile,
    ProblemFile,
    ReportFlags,
    SchemeFile,
    Seed,
    TimeLimit,
)


def _date(text: str) -> Any:
    return Option(formats=["%Y-%m-%d", "%Y%m%d"], metavar="YYYY-MM-DD", help=text)


@dataclass(frozen=True, kw_only=True)
class GtfsFlags:
    hours: Annotated[
        str, Option(metavar="FROM-TO", help="6-10 is the trains that leave from 06:00 to 10:00.")
    ]
    first_date: Annotated[datetime, _date("The first day of service.")]
    last_date: Annotated[datetime | None, _date("The last. [default: the first]")] = None
    days: Annotated[
        str, Option(metavar="LIST", help="Days of the week, such as mon-fri or sat,sun.")
    ] = "mon-sun"
    timezone: Annotated[
        str | None, Option(metavar="NAME", help="Such as Europe/London. [default: Etc/UTC]")
    ] = None
    agency: Annotated[
        str | None, Option(metavar="NAME", help="The operator. [default: the problem's name]")
    ] = None
    agency_url: Annotated[
        str | None, Option(metavar="URL", help="Its web site. [default: a placeholder]")
    ] = None


def timetable(
    *,
    problem: ProblemFile,
    scheme: SchemeFile,
    time_limit: TimeLimit = None,
    seed: Seed = None,
    as_json: AsJson = False,
    output: OutputFile = None,
    reports: ReportFlags,
    server: OptionalServer = None,
    access: Access,
) -> None:
    """Find a timetable for a scheme, or say why it has none.

    --json prints the timetable alone, and -o saves the result that holds it.
    """
    with plain_failures():
        from turnback_service.cli.inputs import solve_input
        from turnback_service.cli.solve import run_solve
        from turnback_service.cli.study_inputs import TimetableInput

        numbers = {"time_limit_seconds": time_limit, "seed": seed}
        given = solve_input(problem, None, {}, numbers, output, TimetableInput(scheme))
        run_solve(given, server, access, as_json=as_json, output=output, reports=reports)


def export_gtfs(
    *,
    problem: ProblemFile,
    timetable: Annotated[
        str, Argument(metavar="TIMETABLE", help="A timetable, or a result that holds one.")
    ],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The zip to write.")],
    flags: GtfsFlags,
) -> None:
    """Write a timetable as a GTFS feed."""
    with plain_failures():
        from turnback_service.cli.gtfs_export import run_gtfs_export

        run_gtfs_export(problem, timetable, output, flags)
