"""`turnback report`, which imports its own work only when run."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from turnback_service.cli.exits import CommandError, ExitCode, plain_failures
from turnback_service.cli.options import ProblemFile, ReportFlags, TablesPath


def report(
    *,
    problem: ProblemFile,
    result: Annotated[
        str, Argument(metavar="RESULT", help="A result, scheme or timetable file, or -.")
    ],
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write an HTML page.")
    ] = None,
    tables: TablesPath = None,
) -> None:
    """Write a result or a scheme as an HTML page, or as tables."""
    with plain_failures():
        if not (output or tables):
            raise CommandError(ExitCode.BAD_INPUT, "give -o FILE for a page, or --tables PATH")
        from turnback_service.cli.report_files import check_reports, write_reports
        from turnback_service.cli.report_inputs import read_subject

        wanted = ReportFlags(output, tables)
        check_reports(wanted, [problem, result], None, page_flag="--output")
        write_reports(read_subject(problem, result), wanted)
