"""The page and the tables: where they may go, and writing them."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from turnback_service.cli.shared.destinations import Input, check_destinations
from turnback_service.cli.shared.exits import CommandError, ExitCode
from turnback_service.cli.shared.options.planning import ResultFlags
from turnback_service.library.report_files import is_workbook, write_page, write_tables
from turnback_service.report.sheets.csv_files import csv_paths
from turnback_service.report.subject import Subject

_SINGLE_FILE_SUFFIXES = (".csv", ".tsv", ".xls", ".xlsm", ".ods", ".json", ".html")


def check_results(wanted: ResultFlags, inputs: Iterable[Input]) -> None:
    outputs = [("--output", wanted.output), ("--report", wanted.report)]
    check_destinations([*outputs, *table_files(wanted.tables)], inputs, prints=True)


def table_files(path: Path | None) -> list[tuple[str, Path]]:
    """All that --tables may replace or remove."""
    if path is None:
        return []
    if is_workbook(path):
        return [("--tables", path)]
    # The check of destinations reports a path that cannot be looked at.
    with suppress(OSError):
        if path.is_dir():
            return [("--tables", file) for file in csv_paths(path).values()]
        if path.exists() or path.suffix.lower() in _SINGLE_FILE_SUFFIXES:
            complaint = f"--tables: {path} must end in .xlsx, or be a folder for CSV files"
            raise CommandError(ExitCode.BAD_INPUT, complaint)
    return [("--tables", path)]


def write_reports(subject: Subject, wanted: ResultFlags) -> None:
    """One that cannot be written does not stop the other."""
    failures = []
    for path, write in ((wanted.report, write_page), (wanted.tables, write_tables)):
        try:
            if path:
                write(subject, path)
        except OSError as error:
            failures.append(f"cannot write {error.filename or path}: {error.strerror}")
    if failures:
        raise CommandError(ExitCode.FAILED, *failures)
