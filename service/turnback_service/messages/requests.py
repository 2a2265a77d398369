"""Requests to validated solver input. Each reader raises `InvalidInputError` with every fault.

`findings` carries the faults of an earlier stage, such as reading a file.
"""

from dataclasses import replace

from turnback.v1 import solve_pb2
from turnback.v1.service_pb2 import (
    EvaluateSchemeRequest,
    SolveRequest,
    ValidateProblemRequest,
)
from turnback_service.messages.decode import check_fields_are_known, decode
from turnback_service.messages.findings import Findings
from turnback_solver import Problem, Scheme, SolveOptions
from turnback_solver.service_api import option_faults, scheme_faults, under, what_if_faults

DAY_TIME_LIMIT_SECONDS = 120


def default_time_limit(options: solve_pb2.SolveOptions) -> float:
    is_day = options.study.HasField("day_plan")
    return DAY_TIME_LIMIT_SECONDS if is_day else SolveOptions.time_limit_seconds


def read_solve_request(
    request: SolveRequest, findings: Findings | None = None
) -> tuple[Problem, SolveOptions]:
    findings = findings or Findings()
    problem = _problem_of(request, findings)
    options = decode(SolveOptions, request.options, "options", findings)
    if options:
        findings.add(under("options", option_faults(options, problem)))
    if options and problem:
        findings.add(under("options", what_if_faults(options, problem)))
    findings.raise_if_any()
    assert problem
    assert options
    if not request.options.HasField("time_limit_seconds"):
        options = replace(options, time_limit_seconds=default_time_limit(request.options))
    return problem, options


def read_evaluate_request(
    request: EvaluateSchemeRequest, findings: Findings | None = None, known: Problem | None = None
) -> tuple[Problem, Scheme]:
    """`known` is the request's problem, if that has been read before."""
    findings = findings or Findings()
    if known:
        check_fields_are_known(request, "", findings)
    problem = known or _problem_of(request, findings)
    if not request.HasField("scheme"):
        findings.reject("scheme", "is required")
    scheme = decode(Scheme, request.scheme, "scheme", findings)
    if scheme:
        findings.add(under("scheme", scheme_faults(scheme, problem)))
    findings.raise_if_any()
    assert problem
    assert scheme
    return problem, scheme


def read_validate_request(
    request: ValidateProblemRequest, findings: Findings | None = None
) -> Problem:
    findings = findings or Findings()
    problem = _problem_of(request, findings)
    findings.raise_if_any()
    assert problem
    return problem


def _problem_of(
    request: SolveRequest | EvaluateSchemeRequest | ValidateProblemRequest, findings: Findings
) -> Problem | None:
    check_fields_are_known(request, "", findings)
    if not request.HasField("problem"):
        findings.reject("problem", "is required")
    return decode(Problem, request.problem, "problem", findings)
