"""Turns files and flags into a checked request, and words its faults in their terms."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from turnback.v1 import solve_pb2
from turnback.v1.service_pb2 import EvaluateSchemeRequest, SolveRequest, ValidateProblemRequest
from turnback.v1.solve_pb2 import Backend, Method
from turnback_service.cli.shared.exits import CommandError, ExitCode
from turnback_service.cli.shared.fault_locations import locate_fault
from turnback_service.cli.shared.study_inputs import StudyInput
from turnback_service.files.json_message import fill
from turnback_service.files.json_text import STDIN
from turnback_service.files.read import holds_schedule, read_problem, read_scheme, settings_of
from turnback_service.library.given_trips import is_tables, load_trips, study_of_trips
from turnback_service.library.subjects import apply_settings
from turnback_service.messages.encode import encode
from turnback_service.messages.findings import Findings, sample
from turnback_service.messages.requests import (
    read_evaluate_request,
    read_solve_request,
    read_validate_request,
)
from turnback_solver import InvalidInputError, Problem, Scheme, SolveOptions
from turnback_solver.service_api import model_faults, option_faults, quoted, raise_if_any, under

_MOST_FAULT_BYTES = 4000
_START = "options.starting_scheme"
_CHOICES: dict[str, Sequence[tuple[str, int]]] = {
    "method": Method.items(),
    "backend": Backend.items(),
}


@dataclass(frozen=True)
class SolveInput:
    request: SolveRequest
    problem: Problem
    options: SolveOptions
    files: list[str]
    settings: str = ""


@dataclass(frozen=True)
class EvaluateInput:
    request: EvaluateSchemeRequest
    problem: Problem
    scheme: Scheme


def solve_input(
    problem_file: str,
    start_file: str | None,
    names: Mapping[str, str],
    numbers: Mapping[str, float | None],
    study: StudyInput | None = None,
    settings: str = "",
) -> SolveInput:
    """`names` and `numbers` hold the options, by their fields in the contract."""
    files = {"problem": problem_file, _START: start_file, **(study.files if study else {})}
    with faults_by_source(files) as findings:
        request = SolveRequest(problem=read_problem(problem_file, "problem", findings))
        apply_settings(request.problem, settings, "--set", findings)
        chosen = {field: _chosen(field, name, findings) for field, name in names.items()}
        fill(request.options, {**numbers, **chosen}, "options", findings)
        if start_file is not None:
            request.options.starting_scheme.CopyFrom(read_scheme(start_file, _START, findings))
        if study:
            study.read_into(request.options.study, findings)
        problem, options = read_solve_request(request, findings)
        return SolveInput(
            request, problem, options, [file for file in files.values() if file], settings
        )


def trips_input(problem_file: str, file: str, today_file: str | None) -> SolveInput | None:
    """None if the file is to be taken as a scheme or a result."""
    path, is_wanted = Path(file), today_file is not None
    if not (is_wanted or is_tables(path) or (file != STDIN and holds_schedule(file))):
        return None
    files = {
        f"options.study.{kind}.{part}": name
        for kind in ("plan", "day_plan")
        for part, name in (("trips", file), ("today", today_file))
    }
    with faults_by_source({"problem": problem_file, **files}) as findings:
        message = read_problem(problem_file, "problem", findings)
        results = (each for each in (file, today_file) if each and not is_tables(Path(each)))
        settings = next(filter(None, map(settings_of, results)), "")
        apply_settings(message, settings, "the result's settings", findings)
        problem = read_validate_request(ValidateProblemRequest(problem=message), findings)
        trips, today = (
            load_trips(Path(each), problem, wanted=True) if each else None
            for each in (file, today_file)
        )
        assert trips
        options = SolveOptions(study=study_of_trips(problem, trips, today))
        raise_if_any(under("options", option_faults(options, problem)))
        request = SolveRequest(problem=message, options=encode(solve_pb2.SolveOptions, options))
        return SolveInput(
            request, problem, options, [problem_file, file, *filter(None, [today_file])], settings
        )


def evaluate_input(problem_file: str, scheme_file: str) -> EvaluateInput:
    with faults_by_source({"problem": problem_file, "scheme": scheme_file}) as findings:
        request = EvaluateSchemeRequest(
            problem=read_problem(problem_file, "problem", findings),
            scheme=read_scheme(scheme_file, "scheme", findings),
        )
        return EvaluateInput(request, *read_evaluate_request(request, findings))


def export_input(problem_file: str) -> Problem:
    with faults_by_source({"problem": problem_file}) as findings:
        request = ValidateProblemRequest(problem=read_problem(problem_file, "problem", findings))
        problem = read_validate_request(request, findings)
        raise_if_any(under("problem", model_faults(problem)))
        return problem


def _chosen(field: str, name: str, findings: Findings) -> int | None:
    """The value of an enum option, from its name on the command line."""
    values = _CHOICES[field]
    numbers = {full.partition("_")[2].lower(): number for full, number in values if number}
    if name not in numbers:
        *others, last = numbers
        choices = f"{', '.join(others)} or {last}"
        findings.reject(f"options.{field}", f"must be {choices}, not {quoted(name)}")
    return numbers.get(name)


@contextmanager
def faults_by_source(files: Mapping[str, str | None]) -> Iterator[Findings]:
    """`files` names the file behind each part of the request."""
    if list(files.values()).count(STDIN) > 1:
        raise CommandError(ExitCode.BAD_INPUT, "only one file can come from standard input")
    names = {
        path: "standard input" if file == STDIN else file for path, file in files.items() if file
    }
    try:
        yield Findings()
    except InvalidInputError as error:
        shown = sample(error.faults, most_bytes=_MOST_FAULT_BYTES)
        lines = [locate_fault(fault.path, fault.message, names) for fault in shown]
        if hidden := len(error.faults) - len(shown):
            lines.append(f"... and {hidden:,} more")
        raise CommandError(ExitCode.BAD_INPUT, *lines) from error
