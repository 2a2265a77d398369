"""The declaration of `turnback report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from turnback_service.cli.shared.exits import CommandError, ExitCode, exit_on_error
from turnback_service.cli.shared.options.planning import (
    AlternativeName,
    OtherTrips,
    ProblemFile,
    ResultFlags,
    TablesPath,
)


def report(
    *,
    problem: ProblemFile,
    result: Annotated[
        str, Argument(metavar="RESULT", help="A result, scheme or list of trips, or -.")
    ],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write an HTML page.")
    ] = None,
    tables: TablesPath = None,
    alternative: AlternativeName = None,
    today: OtherTrips = None,
) -> None:
    """Write a result or a scheme as an HTML page, or as tables."""
    with exit_on_error():
        if not (output or tables):
            raise CommandError(ExitCode.BAD_INPUT, "give -o FILE for a page, or --tables PATH")
        from turnback_service.cli.commands.report.inputs import read_subject
        from turnback_service.cli.shared.destinations import check_destinations
        from turnback_service.cli.shared.report_files import table_files, write_reports

        check_destinations([("--output", output), *table_files(tables)], [problem, result, today])
        wanted = ResultFlags(report=output, tables=tables)
        write_reports(read_subject(problem, result, alternative, today), wanted)
