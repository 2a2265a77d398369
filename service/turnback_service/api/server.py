"""The server's life, from binding its port to a clean stop."""

import asyncio
import signal
from contextlib import closing

import grpc
import structlog
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from turnback.v1 import service_pb2, service_pb2_grpc
from turnback_service.api.address import Address
from turnback_service.api.servicer import Servicer
from turnback_service.jobs.evaluator import Evaluator
from turnback_service.jobs.memory import MemoryJobs
from turnback_service.messages.limits import MESSAGE_SIZE_OPTIONS

_SERVICE_NAME = service_pb2.DESCRIPTOR.services_by_name["TurnbackService"].full_name
_GRACE_SECONDS = 5

log = structlog.get_logger()


class CannotListenError(Exception):
    """The address could not be bound."""


async def serve(address: Address, *, workers: int) -> None:
    """Serves until SIGTERM or SIGINT."""
    stopping = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stopping.set)
    # With SO_REUSEPORT, a second server would silently take half of the first one's calls.
    server = grpc.aio.server(options=[*MESSAGE_SIZE_OPTIONS, ("grpc.so_reuseport", 0)])
    bound = _bind(server, address)
    with closing(MemoryJobs(workers)) as jobs, closing(Evaluator()) as evaluator:
        service_pb2_grpc.add_TurnbackServiceServicer_to_server(Servicer(jobs, evaluator), server)
        reflection.enable_server_reflection(
            [_SERVICE_NAME, health.SERVICE_NAME, reflection.SERVICE_NAME], server
        )
        health_servicer = health.aio.HealthServicer()
        health_pb2_grpc.add_HealthServicer_to_server(health_servicer, server)
        await health_servicer.set(_SERVICE_NAME, health_pb2.HealthCheckResponse.SERVING)
        await server.start()
        log.info("listening", address=str(bound), workers=workers)

        await stopping.wait()
        log.info("stopping")
        await health_servicer.enter_graceful_shutdown()
        jobs.drain()
        await server.stop(_GRACE_SECONDS)
    log.info("stopped")


def _bind(server: grpc.aio.Server, address: Address) -> Address:
    # gRPC is content to bind either of localhost's addresses, which would hide a port in use.
    host = "127.0.0.1" if address.host == "localhost" else address.host
    try:
        return Address(host, server.add_insecure_port(f"{host}:{address.port}"))
    except RuntimeError as error:
        raise CannotListenError(
            f"cannot listen on {address}: the port is in use or reserved, or the address is not "
            "this machine's; choose another with --listen"
        ) from error
