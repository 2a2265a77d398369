"""The calls behind --server."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Event, Thread

import grpc

from turnback.v1 import service_pb2 as pb
from turnback.v1.service_pb2_grpc import TurnbackServiceStub
from turnback.v1.solve_pb2 import Result
from turnback_service.api.address import Address
from turnback_service.cli.exits import CommandError, ExitCode
from turnback_service.messages.answers import OnProgress
from turnback_service.messages.limits import MESSAGE_SIZE_OPTIONS

_CANCEL_TIMEOUT_SECONDS = 10


def solve(
    server: Address, request: pb.SolveRequest, on_progress: OnProgress, stop: Event
) -> Result:
    with _connected(server) as stub:
        canceller = None
        for response in stub.Solve(request):
            if response.HasField("result"):
                return response.result
            if canceller is None:
                # The stream can be silent for seconds, so another thread waits for `stop`.
                arguments = (stub, response.job_id, stop)
                canceller = Thread(target=_cancel_on_stop, args=arguments, daemon=True)
                canceller.start()
            if response.HasField("progress"):
                on_progress(response.progress)
    raise CommandError(ExitCode.FAILED, f"{server} sent no result")


def evaluate(server: Address, request: pb.EvaluateSchemeRequest) -> pb.EvaluateSchemeResponse:
    with _connected(server) as stub:
        return stub.EvaluateScheme(request)


def _cancel_on_stop(stub: TurnbackServiceStub, job_id: str, stop: Event) -> None:
    stop.wait()
    # The stream reports a lost server. ValueError means that it has ended and closed the channel.
    with suppress(grpc.RpcError, ValueError):
        stub.CancelJob(pb.CancelJobRequest(job_id=job_id), timeout=_CANCEL_TIMEOUT_SECONDS)


@contextmanager
def _connected(server: Address) -> Iterator[TurnbackServiceStub]:
    # A proxy named in the environment would reach its own loopback, not ours.
    options = [*MESSAGE_SIZE_OPTIONS, ("grpc.enable_http_proxy", int(not server.is_loopback))]
    with grpc.insecure_channel(str(server), options) as channel:
        try:
            yield TurnbackServiceStub(channel)
        except grpc.RpcError as error:
            raise _explained(server, error.code(), error.details() or "") from error


def _explained(server: Address, code: grpc.StatusCode, details: str) -> CommandError:
    if code is grpc.StatusCode.UNAVAILABLE:
        cause = details.rpartition(": ")[2]
        advice = f"cannot reach {server} ({cause}); is `turnback serve` running there?"
        return CommandError(ExitCode.SERVER_UNAVAILABLE, advice)
    invalid = code is grpc.StatusCode.INVALID_ARGUMENT
    exit_code = ExitCode.BAD_INPUT if invalid else ExitCode.FAILED
    return CommandError(exit_code, f"{server}: {code.name}: {details}")
