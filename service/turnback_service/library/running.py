"""Runs any study, here or on a server, with progress and Ctrl-C."""

import dataclasses
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from threading import Event
from typing import Any

from rich.console import Console

from turnback.v1 import problem_pb2, solve_pb2
from turnback.v1.service_pb2 import SolveRequest
from turnback_service.library.answer import Answer
from turnback_service.library.arguments import require_known, require_problem
from turnback_service.library.interrupts import Solve, solve_until_interrupted
from turnback_service.library.remote import run_job
from turnback_service.library.server import Server, connected
from turnback_service.messages import responses
from turnback_service.messages.encode import encode
from turnback_service.messages.restore import restored
from turnback_service.report.progress import progress_display
from turnback_solver import Fault, Problem, Progress, SolveOptions, Study
from turnback_solver.service_api import option_faults, raise_if_any, type_faults, what_if_faults

ShowProgress = bool | Callable[[Progress], object]

_OPTIONS = [field.name for field in dataclasses.fields(SolveOptions) if field.name != "study"]


def run(
    problem: Problem,
    study: Study | None,
    given: Mapping[str, Any],
    server: Server | str | None,
    progress: ShowProgress,
) -> Answer:
    solve = prepared(problem, study, given, server)
    with _shown(progress) as on_progress:
        return Answer(problem, solve_until_interrupted(solve, on_progress))


def prepared(
    problem: Problem, study: Study | None, given: Mapping[str, Any], server: Server | str | None
) -> Solve:
    """The study, checked, for a caller that has its own way to stop it."""
    require_problem(problem)
    require_known(given, _OPTIONS, "an option")
    options = SolveOptions(study=study, **given)
    _check(options, problem)
    if server is None:
        return partial(responses.solve, problem, options)
    return partial(_solve_on, server, problem, options)


def _check(options: SolveOptions, problem: Problem) -> None:
    faults = list(type_faults(options, SolveOptions)) or [
        *option_faults(options, problem),
        *what_if_faults(options, problem),
    ]
    # A study's fields are its function's arguments.
    raise_if_any(Fault(re.sub(r"^study\.\w+\.", "", each.path), each.message) for each in faults)


def _solve_on(
    server: Server | str,
    problem: Problem,
    options: SolveOptions,
    on_progress: responses.OnProgress,
    stop: Event,
) -> solve_pb2.Result:
    request = SolveRequest(
        problem=encode(problem_pb2.Problem, problem),
        options=encode(solve_pb2.SolveOptions, options),
    )
    with connected(server) as client:
        return run_job(client, request, on_progress, stop)


@contextmanager
def _shown(progress: ShowProgress) -> Iterator[responses.OnProgress]:
    if callable(progress):
        yield partial(_pass_on, progress)
    elif progress:
        with progress_display(Console(stderr=True)) as show:
            yield show
    else:
        yield lambda _: None


def _pass_on(callback: Callable[[Progress], object], message: solve_pb2.Progress) -> None:
    # A job that waits in a server's queue is in no phase of the solver's.
    if message.phase != solve_pb2.PHASE_QUEUED:
        callback(restored(Progress, message))
