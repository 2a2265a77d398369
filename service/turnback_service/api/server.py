"""The server's life, from binding its ports to a clean stop."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, closing
from dataclasses import dataclass
from typing import TYPE_CHECKING

import grpc
import structlog
from grpc_health.v1 import health, health_pb2, health_pb2_grpc

from turnback_service.address import Address
from turnback_service.api.dispatch import Dispatcher
from turnback_service.api.grpc_handlers import add_service
from turnback_service.api.methods import SERVICE_NAME
from turnback_service.api.reflection import add_reflection
from turnback_service.api.security import Security, SecurityFiles
from turnback_service.api.servicer import Servicer
from turnback_service.jobs.evaluator import Evaluator
from turnback_service.jobs.manager import JobManager
from turnback_service.jobs.settings import Admission

if TYPE_CHECKING:
    from turnback_service.api.http.server import HttpServer

_LIVENESS = "liveness"
_GRACE_SECONDS = 5
_OPTIONS = (
    # With SO_REUSEPORT, a second server would silently take half of the first one's calls.
    ("grpc.so_reuseport", 0),
    # Clients may ping this often, and we ping them, so that a dead one frees its streams.
    ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.keepalive_time_ms", 60_000),
)

log = structlog.get_logger()


class CannotListenError(Exception):
    def __init__(self, address: Address, flag: str) -> None:
        super().__init__(
            f"cannot listen on {address}: the port is in use or reserved, or the address is not "
            f"this machine's; choose another with {flag}"
        )


@dataclass(frozen=True)
class ApiSettings:
    address: Address
    security: SecurityFiles
    admission: Admission
    max_request_bytes: int
    http_address: Address | None = None


class Api:
    """Binds at once, so that a bad setting ends the process before it has taken any job."""

    def __init__(self, settings: ApiSettings) -> None:
        addresses = filter(None, (settings.address, settings.http_address))
        self._settings, self._security = settings, Security(settings.security, addresses)
        limit = ("grpc.max_receive_message_length", settings.max_request_bytes)
        self._server = grpc.aio.server(options=[*_OPTIONS, limit])
        self._health = health.aio.HealthServicer()
        self._bound = self._bind(settings.address)
        self._http = self._bind_http(settings.http_address) if settings.http_address else None

    @asynccontextmanager
    async def serving(
        self, manager: JobManager, evaluator: Evaluator, is_ready: Callable[[], bool]
    ) -> AsyncIterator[None]:
        server = self._server
        servicer = Servicer(manager, evaluator, self._settings.admission)
        dispatcher = Dispatcher(servicer, self._security)
        add_service(dispatcher, server)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, server)
        add_reflection([SERVICE_NAME, health.SERVICE_NAME], server)
        await self._health.set(_LIVENESS, health_pb2.HealthCheckResponse.SERVING)
        await self._set_readiness(is_ready())
        with closing(evaluator):
            await server.start()
            log.info("listening", address=str(self._bound), tls=bool(self._security.tls))
            async with asyncio.TaskGroup() as tasks:
                coroutines = manager.watcher.poll(), self._follow_readiness(is_ready)
                running = [tasks.create_task(coroutine) for coroutine in coroutines]
                stop_http = asyncio.Event()
                if self._http:
                    tasks.create_task(self._http.serve(dispatcher, stop_http, _GRACE_SECONDS))
                    log.info("listening for HTTP", address=str(self._http.address))
                yield
                await self._health.enter_graceful_shutdown()
                manager.watcher.close()
                stop_http.set()
                await server.stop(_GRACE_SECONDS)
                for task in running:
                    task.cancel()

    async def _follow_readiness(self, is_ready: Callable[[], bool]) -> None:
        was_ready = None
        while True:
            if (ready := is_ready()) != was_ready:
                await self._set_readiness(was_ready := ready)
            await asyncio.sleep(0.1)

    async def _set_readiness(self, ready: bool) -> None:
        response = health_pb2.HealthCheckResponse
        for name in ("", SERVICE_NAME):
            await self._health.set(name, response.SERVING if ready else response.NOT_SERVING)

    def _bind(self, address: Address) -> Address:
        # gRPC is content to bind either of localhost's addresses, which would hide a port in use.
        host = "127.0.0.1" if address.host == "localhost" else address.host
        wanted, tls = f"{host}:{address.port}", self._security.tls
        try:
            if tls:
                return Address(host, self._server.add_secure_port(wanted, tls.credentials))
            return Address(host, self._server.add_insecure_port(wanted))
        except RuntimeError as error:
            raise CannotListenError(address, "--listen") from error

    def _bind_http(self, address: Address) -> "HttpServer":
        from turnback_service.api.http.server import HttpServer

        try:
            return HttpServer(address, self._security, self._settings.max_request_bytes)
        except OSError as error:
            raise CannotListenError(address, "--http-listen") from error
