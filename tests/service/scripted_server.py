"""A gRPC server that fails on cue, for faults that the real one cannot be made to have."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from threading import Event

import grpc
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from turnback.v1 import service_pb2_grpc

SILENCE = "say nothing until the caller leaves"


def failure(code: grpc.StatusCode, reason: str = "SOME_REASON", delay: float | None = None):
    status = status_pb2.Status(code=code.value[0], message="as scripted")
    status.details.add().Pack(error_details_pb2.ErrorInfo(reason=reason))
    if delay is not None:
        status.details.add().Pack(error_details_pb2.RetryInfo(retry_delay=timedelta(seconds=delay)))
    return rpc_status.to_status(status)


@dataclass
class Scripted(service_pb2_grpc.TurnbackServiceServicer):
    """Each call plays the next list of messages and faults. The last list repeats."""

    calls: tuple[list, ...]
    requests: list
    address: str = ""

    def __post_init__(self):
        self.WatchJob = self._play
        self.SubmitJob = self.DeleteJob = lambda *call: next(self._play(*call))

    def _play(self, request, context):
        self.requests.append(request)
        for step in self.calls[min(len(self.requests), len(self.calls)) - 1]:
            if isinstance(step, grpc.Status):
                context.abort_with_status(step)
            elif step is SILENCE:
                left = Event()
                if context.add_callback(left.set):
                    left.wait()
            else:
                yield step


@contextmanager
def scripted(*calls: list) -> Iterator[Scripted]:
    servicer = Scripted(calls, [])
    server = grpc.server(ThreadPoolExecutor(4))
    service_pb2_grpc.add_TurnbackServiceServicer_to_server(servicer, server)
    servicer.address = f"127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    server.start()
    try:
        yield servicer
    finally:
        server.stop(None).wait()
