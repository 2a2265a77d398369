"""Metrics and probes over plain HTTP, which works whatever the gRPC port demands."""

import socket
import threading
from collections.abc import Callable, Iterable
from socketserver import ThreadingMixIn
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer
from wsgiref.types import StartResponse, WSGIEnvironment

from prometheus_client import make_wsgi_app


class _Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True


class _Server6(_Server):
    address_family = socket.AF_INET6


class _QuietHandler(WSGIRequestHandler):
    timeout = 10

    def log_message(self, *_: object) -> None:
        pass


def serve_http(host: str, port: int, is_ready: Callable[[], bool]) -> int:
    """Serves on a thread until the process ends, and gives the port that it bound."""
    metrics = make_wsgi_app()

    def route(request: WSGIEnvironment, respond: StartResponse) -> Iterable[bytes]:
        match request["PATH_INFO"]:
            case "/metrics":
                body: Iterable[bytes] = metrics(request, respond)
                return body
            case "/livez":
                status = "200 OK"
            case "/readyz":
                status = "200 OK" if is_ready() else "503 Service Unavailable"
            case _:
                status = "404 Not Found"
        respond(status, [("Content-Type", "text/plain")])
        return [f"{status}\n".encode()]

    server = (_Server6 if ":" in host else _Server)((host.strip("[]"), port), _QuietHandler)
    server.set_app(route)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return server.server_port
