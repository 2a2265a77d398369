"""Loads and saves the same JSON files as the command line."""

from collections.abc import Iterator
from contextlib import contextmanager

from turnback.v1 import problem_pb2
from turnback.v1.service_pb2 import ValidateProblemRequest
from turnback_service.files.read import (
    read_problem,
    read_result_or_scheme,
    read_schedule,
    read_scheme,
)
from turnback_service.files.write import json_text
from turnback_service.library.answer import Answer
from turnback_service.library.arguments import FilePath, as_path, require_problem
from turnback_service.library.subjects import checked_result
from turnback_service.messages.decode import decode
from turnback_service.messages.encode import encode
from turnback_service.messages.findings import Findings
from turnback_service.messages.requests import read_validate_request
from turnback_service.messages.restore import restored
from turnback_solver import Fault, InvalidInputError, Problem, Schedule, Scheme


def load_problem(path: FilePath) -> Problem:
    """Reads a problem from a JSON file. For CSV and Excel files, see `build_problem`.

    Args:
        path: A file that `save_problem` or `turnback import` wrote, or one written by hand.

    Returns:
        A valid problem.

    Raises:
        InvalidInputError: The file cannot be read, or the problem has faults. It lists them all.
    """
    with _reading(path, "problem") as (file, findings):
        request = ValidateProblemRequest(problem=read_problem(file, "problem", findings))
        return read_validate_request(request, findings)


def save_problem(problem: Problem, path: FilePath) -> None:
    """Writes a problem as JSON, which `load_problem` and the command line read.

    Args:
        problem: The problem to keep.
        path: The file to write or replace.
    """
    require_problem(problem)
    as_path(path).write_text(json_text(encode(problem_pb2.Problem, problem)), encoding="utf-8")


def load_result(problem: Problem, path: FilePath) -> Answer:
    """Reads a result from a JSON file, and checks that it is one of this problem.

    Args:
        problem: The problem that was solved, which a result's file does not hold.
        path: A file that `Answer.save` or the command line wrote. One that holds only a scheme
            is priced, as by `evaluate`.

    Returns:
        The answer, with its tables and its report.

    Raises:
        InvalidInputError: The file cannot be read, or is a result of another problem.
    """
    require_problem(problem)
    message = encode(problem_pb2.Problem, problem)
    with _reading(path, "scheme") as (file, findings):
        given = read_result_or_scheme(file, "scheme", findings)
        result = checked_result(message, given, findings)
        return Answer(restored(Problem, message) if result.settings else problem, result)


def load_scheme(path: FilePath) -> Scheme:
    with _reading(path, "scheme") as (file, findings):
        scheme = decode(Scheme, read_scheme(file, "scheme", findings), "scheme", findings)
        findings.raise_if_any()
        assert scheme
        return scheme


def load_schedule(path: FilePath) -> Schedule:
    with _reading(path, "today") as (file, findings):
        schedule = decode(Schedule, read_schedule(file, "today", findings), "today", findings)
        findings.raise_if_any()
        assert schedule
        return schedule


@contextmanager
def _reading(path: FilePath, part: str) -> Iterator[tuple[str, Findings]]:
    """Faults under `part` come out under the file's name."""
    file = str(as_path(path))
    try:
        yield file, Findings()
    except InvalidInputError as error:
        places = (fault.path.removeprefix(part).removeprefix(".") for fault in error.faults)
        raise InvalidInputError(
            Fault(f"{file}: {place}" if place else file, fault.message)
            for place, fault in zip(places, error.faults, strict=True)
        ) from None
