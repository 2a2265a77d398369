"""The HTTP server's life, on the same event loop as gRPC's."""

import asyncio
import socket
from collections.abc import Generator
from contextlib import contextmanager

import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol

from turnback_service.address import Address
from turnback_service.api.dispatch import Dispatcher
from turnback_service.api.http.application import COMMON_NAME, Application
from turnback_service.api.security import Security

# Longer than load balancers keep an idle connection, or they would send on one that is closing.
_IDLE_SECONDS = 620
_FIRST_REQUEST_SECONDS = 60


class HttpServer:
    """Binds at once, raising `OSError`."""

    def __init__(self, address: Address, security: Security, max_request_bytes: int) -> None:
        self._security, self._max_request_bytes = security, max_request_bytes
        host = address.host.strip("[]")
        # gRPC takes either of these to mean both families, which a pod on IPv6 relies on.
        both = host in ("0.0.0.0", "::") and socket.has_dualstack_ipv6()
        self._socket = socket.create_server(
            ("::" if both else host, address.port),
            family=socket.AF_INET6 if both or ":" in host else socket.AF_INET,
            dualstack_ipv6=both,
        )
        self.address = Address(address.host, self._socket.getsockname()[1])

    async def serve(self, dispatcher: Dispatcher, stop: asyncio.Event, grace_seconds: int) -> None:
        tls = self._security.tls
        config = uvicorn.Config(
            Application(dispatcher, self._max_request_bytes, self._security.authenticates),
            http=_Connection,
            ws="none",
            lifespan="off",
            interface="asgi3",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            reset_contextvars=True,
            timeout_keep_alive=_IDLE_SECONDS,
            timeout_graceful_shutdown=grace_seconds,
            ssl_context_factory=(lambda *_: tls.context) if tls else None,
        )
        server = _Server(config)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(server.serve([self._socket]))
            await stop.wait()
            server.should_exit = True


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Generator[None]:
        """They are the process's, which hands its jobs over first."""
        yield


class _Connection(H11Protocol):
    """uvicorn's documented settings and its ASGI scope offer neither of these two things."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        # uvicorn tells an application nothing of the client's certificate.
        subject = (transport.get_extra_info("peercert") or {}).get("subject", ())
        names = (value for part in subject for key, value in part if key == "commonName")
        self.app_state = {COMMON_NAME: next(names, None)}
        # Nor does it close a connection that never sends a whole request.
        self._overdue = self.loop.call_later(_FIRST_REQUEST_SECONDS, self._close_if_unused)

    def connection_lost(self, exc: Exception | None) -> None:
        self._overdue.cancel()
        super().connection_lost(exc)

    def _close_if_unused(self) -> None:
        if not self.cycle:
            self.transport.close()
