"""Real `turnback` processes, and the problems that the tests give them."""

import json
import os
import signal
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path

import grpc
import pytest
from google.protobuf.json_format import ParseDict
from google.rpc.error_details_pb2 import BadRequest, ErrorInfo
from grpc_status import rpc_status
from prometheus_client.parser import text_string_to_metric_families
from typer.testing import CliRunner

from turnback.v1 import service_pb2 as pb
from turnback.v1.job_pb2 import Job
from turnback.v1.problem_pb2 import Problem
from turnback.v1.service_pb2 import SolveRequest
from turnback.v1.service_pb2_grpc import TurnbackServiceStub
from turnback.v1.solve_pb2 import SolveOptions
from turnback_service.cli.app import app

EXAMPLES = Path(__file__).parents[2] / "examples"
TINY = EXAMPLES / "tiny.json"
TINY_SCHEME = EXAMPLES / "tiny-scheme.json"
TURNBACK = [sys.executable, "-m", "turnback_service"]
# Only so that a broken test ends. No test measures time.
PATIENCE_SECONDS = 60
CHANNEL_OPTIONS = [("grpc.enable_http_proxy", 0), ("grpc.max_reconnect_backoff_ms", 200)]


def tiny() -> dict:
    return json.loads(TINY.read_text())


def long_line(stations: int = 100) -> dict:
    """A problem that takes far longer to converge than any test waits."""
    ids = [f"S{index}" for index in range(stations)]
    flows = [
        {"origin": origin, "destination": destination, "trips_per_hour": 1 + (i * j) % 7}
        for i, origin in enumerate(ids)
        for j, destination in enumerate(ids)
        if i != j and (i + j) % 3 == 0
    ]
    line = {
        "stations": [{"id": id_, "stop_seconds": 60} for id_ in ids],
        "sections": [{"length_km": 1, "run_seconds": 60}] * (stations - 1),
    }
    return tiny() | {"line": line, "demand": {"flows": flows}, "rules": {"max_routes": 6}}


def solve_request(problem: dict, **options) -> SolveRequest:
    return SolveRequest(problem=ParseDict(problem, Problem()), options=SolveOptions(**options))


def long_request() -> SolveRequest:
    return solve_request(long_line(), time_limit_seconds=600, threads=1)


def turnback(*arguments, stdin: str = "", **env: str) -> subprocess.CompletedProcess:
    """In this process, which saves a second, unless the command or its settings need their own."""
    if (
        arguments[0] in ("serve", "worker")
        or not all(name.startswith("TURNBACK_") for name in env)
        or threading.current_thread() is not threading.main_thread()
    ):
        return turnback_process(*arguments, stdin=stdin, **env)
    handler, words = signal.getsignal(signal.SIGINT), list(map(str, arguments))
    try:
        run = CliRunner().invoke(
            app, words, stdin, {"COLUMNS": "80"} | env, catch_exceptions=False, prog_name="turnback"
        )
    finally:
        signal.signal(signal.SIGINT, handler)
    return subprocess.CompletedProcess(words, run.exit_code, run.stdout, run.stderr)


def turnback_process(*arguments, stdin: str = "", **env: str) -> subprocess.CompletedProcess:
    return subprocess.run(
        [*TURNBACK, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"COLUMNS": "80", "PYTHONIOENCODING": "utf-8"} | env,
        timeout=PATIENCE_SECONDS,
    )


def http_get(address: str, path: str, headers=()) -> tuple[int, str]:
    with closing(HTTPConnection(address)) as connection:
        connection.request("GET", path, headers=dict(headers))
        response = connection.getresponse()
        return response.status, response.read().decode()


@contextmanager
def started(*arguments, **options) -> Iterator[subprocess.Popen]:
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*TURNBACK, *map(str, arguments)], **pipes | options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition, seconds=PATIENCE_SECONDS):
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return outcome


def is_running(pid: int) -> bool:
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return state.stdout.strip()[:1] not in ("", "Z")


def log_entries(log: Path, event: str) -> list[dict]:
    lines = log.read_text().split("\n")[:-1]
    entries = (json.loads(line) for line in lines if line.startswith("{"))
    return [entry for entry in entries if entry["event"] == event]


@dataclass
class Service:
    """A `serve` or a `worker` process."""

    process: subprocess.Popen
    log: Path

    def solver_pids(self) -> list[int]:
        """In order of starting: the solvers, then the evaluator, then any replacements."""
        return [entry["pid"] for entry in log_entries(self.log, "solver process started")]

    def await_entry(self, event: str) -> dict:
        wait_for(lambda: log_entries(self.log, event) or self.process.poll() is not None)
        assert self.process.poll() is None, self.log.read_text()
        return log_entries(self.log, event)[0]

    def http(self, path: str) -> tuple[int, str]:
        return http_get(self.await_entry("serving metrics")["address"], path)

    def metric(self, name: str, **labels: str) -> float | None:
        families = text_string_to_metric_families(self.http("/metrics")[1])
        samples = (sample for family in families for sample in family.samples)
        return next((s.value for s in samples if (s.name, s.labels) == (name, labels)), None)


@dataclass
class Server(Service):
    address: str
    channel: grpc.Channel
    stub: TurnbackServiceStub


@contextmanager
def running(command: str, folder: Path, *arguments) -> Iterator[Service]:
    """On a SQLite database in the folder, unless the arguments name another."""
    log = folder / f"{command}-{uuid.uuid4().hex[:8]}.log"
    env = os.environ | {
        "TURNBACK_LISTEN": "127.0.0.1:0",
        "TURNBACK_METRICS_LISTEN": "127.0.0.1:0",
        "TURNBACK_DATABASE": f"sqlite:///{folder}/jobs.sqlite",
    }
    with log.open("w") as file, started(command, *arguments, stderr=file, env=env) as process:
        yield Service(process, log)


@contextmanager
def serving(folder: Path, *arguments) -> Iterator[Server]:
    with running("serve", folder, *arguments) as service:
        address = service.await_entry("listening")["address"]
        with grpc.insecure_channel(address, CHANNEL_OPTIONS) as channel:
            yield Server(
                service.process, service.log, address, channel, TurnbackServiceStub(channel)
            )


@contextmanager
def working(folder: Path, *arguments) -> Iterator[Service]:
    with running("worker", folder, *arguments) as service:
        service.await_entry("worker started")
        yield service


def until_first_scheme(stream) -> str:
    """Reads a Solve stream that far, and returns the job's id."""
    return next(event.job_id for event in stream if event.progress.HasField("scheme"))


def error_of(call):
    with pytest.raises(grpc.RpcError) as raised:
        call()
    return raised.value


def faults_of(call):
    """The faults' paths, and how many there were before capping."""
    error = error_of(call)
    assert error.code() is grpc.StatusCode.INVALID_ARGUMENT
    info, bad_request = ErrorInfo(), BadRequest()
    for packed, detail in zip(
        rpc_status.from_call(error).details, (info, bad_request), strict=True
    ):
        assert packed.Unpack(detail)
    assert info.reason == "INVALID_INPUT"
    paths = [violation.field for violation in bad_request.field_violations]
    return paths, int(info.metadata["faultCount"])


def refusal_of(call) -> tuple[str, str]:
    """The status code's name, and the reason in its ErrorInfo."""
    error, info = error_of(call), ErrorInfo()
    assert rpc_status.from_call(error).details[0].Unpack(info)
    return error.code().name, info.reason


def submit(server: Server, request: SolveRequest, **fields) -> str:
    submission = pb.SubmitJobRequest(problem=request.problem, options=request.options, **fields)
    return server.stub.SubmitJob(submission).job.id


def job(server: Server, job_id: str) -> Job:
    return server.stub.GetJob(pb.GetJobRequest(job_id=job_id)).job


def watch(server: Server, job_id: str, after_sequence: int = 0):
    request = pb.WatchJobRequest(job_id=job_id, after_sequence=after_sequence)
    return server.stub.WatchJob(request, timeout=PATIENCE_SECONDS)


def cancel(server: Server, job_id: str) -> Job:
    return server.stub.CancelJob(pb.CancelJobRequest(job_id=job_id)).job
