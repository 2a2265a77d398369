"""What a solver process answers at once, without a job."""

from google.protobuf.empty_pb2 import Empty
from google.protobuf.message import Message

from turnback.v1.service_pb2 import EvaluateSchemeRequest
from turnback_service.jobs.wire import Check, Question
from turnback_service.messages import answers, requests


def answer_question(question: Question) -> Message:
    if isinstance(question, Check):
        requests.read_solve_request(question.request)
        return Empty()
    if isinstance(question, EvaluateSchemeRequest):
        return answers.evaluate(*requests.read_evaluate_request(question))
    return answers.validated(requests.read_validate_request(question))
