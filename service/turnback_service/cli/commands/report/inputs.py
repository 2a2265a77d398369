"""Turns the files of `turnback report` into its subject."""

import signal
import sys
from threading import Event

from rich.console import Console

from turnback_service.cli.shared.inputs import faults_by_source, trips_input
from turnback_service.files.read import read_problem, read_result_or_scheme
from turnback_service.library.subjects import checked_result, picked, subject_of
from turnback_service.messages import responses
from turnback_service.report.progress import compiling, progress_display
from turnback_service.report.subject import Subject
from turnback_solver.service_api import warm_for_evaluating


def read_subject(
    problem_file: str, result_file: str, alternative: str | None, today_file: str | None
) -> Subject:
    trips = trips_input(problem_file, result_file, today_file)
    with faults_by_source({"problem": problem_file, "scheme": result_file}) as findings:
        if trips:
            message = trips.request.problem
            with progress_display(Console(stderr=True)) as show:
                result = responses.solve(trips.problem, trips.options, show, Event())
        else:
            message = read_problem(problem_file, "problem", findings)
            given = read_result_or_scheme(result_file, "scheme", findings)
            result = checked_result(message, given, findings, _compile_kernels)
        if alternative is None:
            return subject_of(message, result)
        return subject_of(message, *picked(result, alternative, "--alternative"))


def _compile_kernels() -> None:
    # There is nothing to save, and Python's own handler would wait for native code to return.
    handler = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        warm_for_evaluating(lambda part: print(compiling(part), file=sys.stderr))
    finally:
        signal.signal(signal.SIGINT, handler)
