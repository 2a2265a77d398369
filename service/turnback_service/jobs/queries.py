"""What a solver process answers at once, without a job."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import Message

from turnback.v1 import problem_pb2
from turnback.v1.service_pb2 import (
    EvaluateSchemeRequest,
    EvaluateSchemeResponse,
    ValidateProblemRequest,
)
from turnback_service.jobs.ipc import Check, Query
from turnback_service.messages import requests, responses
from turnback_service.messages.limits import SMALL_REQUEST_BYTES
from turnback_solver import InvalidInputError, Problem, Scheme
from turnback_solver.service_api import pricer_for


def answer_query(query: Query) -> Message:
    if isinstance(query, Check):
        requests.read_solve_request(query.request)
        return Empty()
    if isinstance(query, EvaluateSchemeRequest):
        return _evaluate(query)
    return responses.validated(requests.read_validate_request(query))


def _evaluate(request: EvaluateSchemeRequest) -> EvaluateSchemeResponse:
    if len(data := request.problem.SerializeToString()) <= SMALL_REQUEST_BYTES:
        # A faulty request is read again in full, so that all its faults come together.
        with suppress(InvalidInputError):
            problem, evaluate = _prepared(data)
            return evaluate(requests.read_evaluate_request(request, known=problem)[1])
    return responses.evaluate(*requests.read_evaluate_request(request))


@lru_cache(maxsize=8)
def _prepared(data: bytes) -> tuple[Problem, Callable[[Scheme], EvaluateSchemeResponse]]:
    """A caller usually tries many schemes on one problem, and this is most of the work."""
    request = ValidateProblemRequest(problem=problem_pb2.Problem.FromString(data))
    pricer = pricer_for(requests.read_validate_request(request))
    return pricer.problem, lambda one: responses.evaluated(pricer.evaluate(one), pricer.baseline)
