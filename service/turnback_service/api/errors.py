"""Errors as gRPC statuses, following AIP-193."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from typing import Any

import grpc
import structlog
from google.protobuf.message import Message
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from turnback_service.jobs import interface as jobs
from turnback_service.messages.findings import sample
from turnback_solver import Fault, InvalidInputError

# Clients refuse over 8 KiB of trailers. Details grow by a third in base64, and the message is sent
# twice, once percent-encoded.
_MOST_FAULT_BYTES = 3200
_MOST_MESSAGE_BYTES = 400

log = structlog.get_logger()


@asynccontextmanager
async def errors_as_statuses(context: grpc.aio.ServicerContext[Any, Any]) -> AsyncIterator[None]:
    try:
        yield
    except Exception as error:
        status = rpc_status.to_status(_status_of(error))
        await context.abort(status.code, status.details, status.trailing_metadata)


def _status_of(error: Exception) -> status_pb2.Status:
    code = grpc.StatusCode
    match error:
        case InvalidInputError():
            return _invalid_input(error.faults)
        case jobs.UnknownJobError():
            return _status(code.NOT_FOUND, "JOB_NOT_FOUND", "no job has this id")
        case jobs.QueueFullError():
            return _status(code.RESOURCE_EXHAUSTED, "QUEUE_FULL", "too many jobs; try again later")
        case jobs.ShuttingDownError():
            return _status(code.UNAVAILABLE, "SHUTTING_DOWN", "the server is shutting down")
        case jobs.SolverFailedError():
            return _status(code.INTERNAL, "SOLVER_FAILED", str(error))
    log.error("call failed", exc_info=error)
    return _status(code.INTERNAL, "INTERNAL_ERROR", "the server's log has the details")


def _invalid_input(faults: Sequence[Fault]) -> status_pb2.Status:
    shown = sample(faults, most_bytes=_MOST_FAULT_BYTES)
    details = error_details_pb2.BadRequest()
    for fault in shown:
        details.field_violations.add(field=fault.path, description=fault.message)
    summary = "; ".join(map(str, shown))
    if len(faults) > 1:
        summary = f"{len(faults):,} faults: {summary}"
    if len(encoded := summary.encode()) > _MOST_MESSAGE_BYTES:
        summary = encoded[:_MOST_MESSAGE_BYTES].decode(errors="ignore") + "..."
    code = grpc.StatusCode.INVALID_ARGUMENT
    return _status(code, "INVALID_INPUT", summary, details, faultCount=str(len(faults)))


def _status(
    code: grpc.StatusCode, reason: str, message: str, *details: Message, **metadata: str
) -> status_pb2.Status:
    status = status_pb2.Status(code=code.value[0], message=message)
    info = error_details_pb2.ErrorInfo(reason=reason, domain="turnback", metadata=metadata)
    for detail in (info, *details):
        status.details.add().Pack(detail)
    return status
