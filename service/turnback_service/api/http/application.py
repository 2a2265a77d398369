"""Every RPC of the contract as an endpoint of the Connect protocol."""

from collections.abc import AsyncIterator, Mapping
from contextlib import aclosing
from contextvars import ContextVar
from typing import Any

from connectrpc.compression.gzip import GzipCompression
from connectrpc.method import IdempotencyLevel, MethodInfo, StreamType
from connectrpc.request import RequestContext
from connectrpc.server import ConnectASGIApplication, Endpoint
from google.protobuf.descriptor_pb2 import MethodOptions

from turnback_service.api.calls import CallError
from turnback_service.api.dispatch import Dispatcher, Incoming
from turnback_service.api.http.codecs import CODECS, Body
from turnback_service.api.http.errors import connect_error, explaining, refuse
from turnback_service.api.methods import METHODS, SERVICE_NAME, Method
from turnback_service.api.security import Peer
from turnback_service.loopback import why_foreign

Context = RequestContext[Any, Any]
# Where the server puts the name on the client's certificate, in a request's `state`.
COMMON_NAME = "common_name"

_IDEMPOTENCY: dict[int, IdempotencyLevel] = {
    MethodOptions.IDEMPOTENCY_UNKNOWN: IdempotencyLevel.UNKNOWN,
    MethodOptions.NO_SIDE_EFFECTS: IdempotencyLevel.NO_SIDE_EFFECTS,
    MethodOptions.IDEMPOTENT: IdempotencyLevel.IDEMPOTENT,
}
_common_name: ContextVar[str | None] = ContextVar(COMMON_NAME)


class Application(ConnectASGIApplication[Dispatcher]):
    def __init__(self, dispatcher: Dispatcher, max_request_bytes: int, authenticates: bool) -> None:
        self._authenticates = authenticates
        codecs: Any = CODECS
        super().__init__(
            service=dispatcher,
            endpoints=_endpoints,
            interceptors=[_Authentication(dispatcher)],
            read_max_bytes=max_request_bytes,
            # The quickest level, since it runs on the event loop.
            compressions=[GzipCompression(1)],
            codecs=codecs,
        )

    @property
    def path(self) -> str:
        return f"/{SERVICE_NAME}"

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        pairs = [(name.decode(), value.decode("latin-1")) for name, value in scope["headers"]]
        headers = dict(pairs)
        if not self._authenticates and (reason := why_foreign(scope["server"][0], headers)):
            await refuse(send, 403, f"{reason}; to allow that, give the server --tokens-file")
        elif headers.get("content-type", "").startswith("application/grpc"):
            # The library would answer in gRPC's way, with 200 whatever happens.
            await refuse(send, 415, "gRPC has its own port; here, send application/json")
        else:
            # HTTP allows any byte in a header, but the library reads UTF-8.
            scope["headers"] = [(name.encode(), value.encode()) for name, value in pairs]
            _common_name.set(scope["state"][COMMON_NAME])
            await super().__call__(scope, receive, explaining(send))


class _Authentication:
    """The library runs this before it reads the body."""

    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher

    async def on_start(self, ctx: Context) -> None:
        # A GET's answer is one caller's, and is soon stale.
        ctx.response_headers["cache-control"] = "no-store"
        try:
            self._dispatcher.refuse_unknown_caller(ctx.method.name, _peer(ctx))
        except CallError as error:
            ctx.response_headers["www-authenticate"] = "Bearer"
            raise connect_error(error.status, ctx) from None

    async def on_end(self, token: None, ctx: Context, error: Exception | None) -> None:
        """The dispatcher has logged the call."""


def _endpoints(dispatcher: Dispatcher) -> Mapping[str, Any]:
    return {f"/{SERVICE_NAME}/{each.name}": _endpoint(dispatcher, each) for each in METHODS}


def _endpoint(dispatcher: Dispatcher, method: Method) -> Endpoint[Any, Any]:
    def incoming(body: Body, context: Context) -> Incoming:
        return Incoming(method, _peer(context), body.take, body.codec.parse)

    async def unary(body: Body, context: Context) -> bytes:
        try:
            return await body.codec.written(await dispatcher.unary(incoming(body, context)))
        except CallError as error:
            status = error.status
        # Out here, the new exception does not refer to ours, whose frames hold the request.
        raise connect_error(status, context)

    async def stream(body: Body, context: Context) -> AsyncIterator[bytes]:
        try:
            async with aclosing(dispatcher.stream(incoming(body, context))) as responses:
                async for response in responses:
                    yield await body.codec.written(response)
            return
        except CallError as error:
            status = error.status
        raise connect_error(status, context)

    info = MethodInfo(
        name=method.name,
        service_name=SERVICE_NAME,
        input=Body,
        output=bytes,
        idempotency_level=_IDEMPOTENCY[method.idempotency],
        stream_type=StreamType.SERVER_STREAM if method.streams else StreamType.UNARY,
    )
    return Endpoint.server_stream(info, stream) if method.streams else Endpoint.unary(info, unary)


def _peer(context: Context) -> Peer:
    return Peer(dict(context.request_headers.items()), _common_name.get)
