"""Errors of the Connect protocol, in a form that a person with `curl` can read."""

import json
from collections.abc import Awaitable, Callable
from typing import Any

from connectrpc.code import Code
from connectrpc.errors import ConnectError, ErrorDetail
from connectrpc.request import RequestContext
from google.protobuf import any_pb2, json_format
from google.rpc import code_pb2, error_details_pb2, status_pb2
from protobuf import wkt

from turnback_service.api.methods import SERVICE_NAME

Send = Callable[[dict[str, Any]], Awaitable[None]]

# The library sends these statuses with no body.
_ADVICE = {
    404: f"no such method; the path is /{SERVICE_NAME}/METHOD, such as SubmitJob",
    405: "use POST",
    415: "send 'Content-Type: application/json'. A method that streams takes "
    "application/connect+json, in the Connect protocol's frames; with plain JSON, "
    "call SubmitJob and then GetJob",
}


def connect_error(status: status_pb2.Status, context: RequestContext[Any, Any]) -> ConnectError:
    retry = error_details_pb2.RetryInfo()
    if any(detail.Unpack(retry) for detail in status.details):
        context.response_headers["retry-after"] = str(retry.retry_delay.seconds)
    code = Code[code_pb2.Code.Name(status.code).replace("CANCELLED", "CANCELED")]
    return ConnectError(code, status.message, map(_ReadableDetail, status.details))


async def refuse(send: Send, status: int, advice: str) -> None:
    headers = [(b"content-type", b"application/json")]
    await send({"type": "http.response.start", "status": status, "headers": headers})
    await send({"type": "http.response.body", "body": json.dumps({"message": advice}).encode()})


def explaining(send: Send) -> Send:
    """Wraps an ASGI response, to say what is wrong with a request that is no call."""
    advice = None

    async def explained(event: dict[str, Any]) -> None:
        nonlocal advice
        if event["type"] == "http.response.start":
            if b"content-type" not in dict(event["headers"]):
                advice = _ADVICE.get(event["status"])
                event["headers"] = [*event["headers"], (b"content-type", b"application/json")]
        elif advice:
            event["body"] = json.dumps({"message": advice}).encode()
        await send(event)

    return explained


class _ReadableDetail(ErrorDetail):
    """A detail is sent in base64. This adds it as JSON, under `debug`."""

    def __init__(self, packed: any_pb2.Any) -> None:
        super().__init__(wkt.Any(type_url=packed.type_url, value=packed.value))
        kind = getattr(error_details_pb2, packed.TypeName().rpartition(".")[2])
        self._json = json_format.MessageToJson(kind.FromString(packed.value))

    def value(self, *_: Any, **__: Any) -> Any:
        return wkt.Struct.from_json(self._json)
