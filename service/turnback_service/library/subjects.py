"""What to report on: a result, or a scheme that was only priced. The command line shares this."""

from collections.abc import Callable

from turnback.v1.problem_pb2 import Problem, Rules
from turnback.v1.scheme_pb2 import Scheme
from turnback.v1.service_pb2 import (
    EvaluateSchemeRequest,
    EvaluateSchemeResponse,
    ValidateProblemRequest,
)
from turnback.v1.solve_pb2 import Result
from turnback_service.messages import responses
from turnback_service.messages.alternatives import alternative_name, with_alternative
from turnback_service.messages.encode import encode
from turnback_service.messages.findings import Findings
from turnback_service.messages.requests import read_evaluate_request, read_validate_request
from turnback_service.messages.result_checks import mismatch
from turnback_service.report.sentences import is_timetable_study
from turnback_service.report.subject import Subject
from turnback_solver import Fault, InvalidInputError
from turnback_solver.service_api import raise_if_any, with_settings

GetReady = Callable[[], None]


def apply_settings(message: Problem, settings: str, argument: str, findings: Findings) -> None:
    """Changes the problem in place."""
    if settings:
        problem = read_validate_request(ValidateProblemRequest(problem=message), findings)
        try:
            message.CopyFrom(encode(Problem, with_settings(problem, settings).problem))
        except InvalidInputError as error:
            raise_if_any(Fault(argument, str(each)) for each in error.faults)


def checked_result(
    message: Problem, given: Result | Scheme, findings: Findings, get_ready: GetReady = lambda: None
) -> Result:
    """A file's result, once it is known to be of this problem; or its scheme, priced.

    `get_ready` is called before a scheme is priced. Faults of the file lie under "scheme".
    The problem is given any settings that the result was planned with.
    """
    if not isinstance(given, Result):
        return _priced(message, given, findings, get_ready)
    apply_settings(message, given.settings, "scheme", findings)
    problem = read_validate_request(ValidateProblemRequest(problem=message), findings)
    if is_timetable_study(given) and not given.HasField("rules"):
        given.rules.CopyFrom(responses.validated(problem).rules)
    if reason := mismatch(problem, given):
        findings.reject("scheme", f"is not a result of this problem: {reason}")
    findings.raise_if_any()
    return given


def picked(result: Result, name: str, argument: str) -> tuple[Result, str | None]:
    """The result and the `day_name` that make one of a plan's alternatives the subject."""
    if result.HasField("day_plan"):
        return result, alternative_name(result, name, argument)
    return with_alternative(result, name, argument), None


def subject_of(message: Problem, result: Result, day_name: str | None = None) -> Subject:
    # A result leaves out a scheme that breaks rules, even one that it has timetabled.
    if is_timetable_study(result) and not result.HasField("scheme"):
        priced = _priced(message, result.timetable.scheme, Findings(), lambda: None)
        priced.timetable.CopyFrom(result.timetable)
        if result.HasField("baseline"):
            priced.baseline.CopyFrom(result.baseline)
        return Subject(message, priced)
    return Subject(message, result, day_name)


def priced_result(scheme: Scheme, response: EvaluateSchemeResponse, rules: Rules) -> Result:
    """It has no status, since nothing was solved."""
    baseline = response.baseline if response.HasField("baseline") else None
    return Result(scheme=scheme, evaluation=response.evaluation, baseline=baseline, rules=rules)


def _priced(message: Problem, given: Scheme, findings: Findings, get_ready: GetReady) -> Result:
    request = EvaluateSchemeRequest(problem=message, scheme=given)
    problem, scheme = read_evaluate_request(request, findings)
    get_ready()
    return priced_result(
        given, responses.evaluate(problem, scheme), responses.validated(problem).rules
    )
