"""Metrics and probes over plain HTTP, which works whatever the gRPC port demands."""

import asyncio
import socket
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer
from wsgiref.types import StartResponse, WSGIEnvironment

from prometheus_client import make_wsgi_app

from turnback_service.loopback import why_foreign

# Less than the timeout of the chart's liveness probe, so that it gets an answer.
_LOOP_ANSWERS_WITHIN_SECONDS = 3
_WHY_FOREIGN = "turnback.why_foreign"


class _Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True


class _Server6(_Server):
    address_family = socket.AF_INET6


class _Handler(WSGIRequestHandler):
    timeout = 10

    def get_environ(self) -> WSGIEnvironment:
        headers = {name.lower(): value for name, value in self.headers.items()}
        reason = why_foreign(self.connection.getsockname()[0], headers)
        return super().get_environ() | {_WHY_FOREIGN: reason}

    def log_message(self, *_: object) -> None:
        pass


def serve_http(host: str, port: int, is_ready: Callable[[], bool]) -> int:
    """Serves on a thread until the process ends, and gives the port that it bound.

    The process counts as alive while the caller's event loop answers.
    """
    metrics, loop = make_wsgi_app(), asyncio.get_running_loop()

    def route(request: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        match request["PATH_INFO"]:
            # Only metrics name callers. A probe tells nothing, and may come through a sidecar.
            case "/metrics" if reason := request[_WHY_FOREIGN]:
                respond("403 Forbidden", [("Content-Type", "text/plain")])
                return [f"{reason}\n".encode()]
            case "/metrics":
                body: Iterable[bytes] = metrics(request, respond)
                return body
            case "/livez":
                status = "200 OK" if _answers(loop) else "503 Service Unavailable"
            case "/readyz":
                status = "200 OK" if is_ready() else "503 Service Unavailable"
            case _:
                status = "404 Not Found"
        respond(status, [("Content-Type", "text/plain")])
        return [f"{status}\n".encode()]

    server = (_Server6 if ":" in host else _Server)((host.strip("[]"), port), _Handler)
    server.set_app(route)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return server.server_port


def _answers(loop: asyncio.AbstractEventLoop) -> bool:
    answered = threading.Event()
    with suppress(RuntimeError):  # The loop has closed.
        loop.call_soon_threadsafe(answered.set)
    return answered.wait(_LOOP_ANSWERS_WITHIN_SECONDS)
