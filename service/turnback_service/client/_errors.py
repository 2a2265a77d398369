"""gRPC's failures as one exception."""

from collections.abc import Sequence
from typing import TypeVar

import grpc
from google.protobuf.message import DecodeError, Message
from google.rpc.error_details_pb2 import BadRequest, ErrorInfo, RetryInfo
from grpc_status import rpc_status

_Detail = TypeVar("_Detail", bound=Message)


class ServiceError(Exception):
    """A call failed, and retrying could not cure it or had gone on for too long.

    Attributes:
        code: The gRPC status.
        message: What went wrong, for people.
        reason: The service's name for it, such as JOB_NOT_FOUND. Empty if gRPC itself failed.
        faults: Pairs of a field's path and what is wrong with it.
        retry_after_seconds: How long the service asked its caller to wait, if it did.
        job_id: The job that was being watched, if any. It may still be running.
    """

    def __init__(
        self,
        code: grpc.StatusCode,
        message: str,
        reason: str = "",
        faults: Sequence[tuple[str, str]] = (),
        retry_after_seconds: float | None = None,
    ) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message
        self.reason = reason
        self.faults = tuple(faults)
        self.retry_after_seconds = retry_after_seconds
        self.job_id: str | None = None

    def __str__(self) -> str:
        return f"{self.code.name}: {self.message}"


def service_error(error: grpc.RpcError) -> ServiceError:
    info = _detail(error, ErrorInfo()) or ErrorInfo()
    bad_request = _detail(error, BadRequest()) or BadRequest()
    retry = _detail(error, RetryInfo())
    return ServiceError(
        error.code(),
        error.details() or "no details",
        info.reason,
        [(fault.field, fault.description) for fault in bad_request.field_violations],
        retry.retry_delay.ToTimedelta().total_seconds() if retry else None,
    )


def _detail(error: grpc.RpcError, detail: _Detail) -> _Detail | None:
    try:
        status = rpc_status.from_call(error)
        found = status and any(packed.Unpack(detail) for packed in status.details)
    except (ValueError, DecodeError):
        # A proxy has rewritten the status, so the details no longer describe it.
        return None
    return detail if found else None
