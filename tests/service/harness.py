"""Real `turnback` processes, and the problems that the tests give them."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import grpc
from google.protobuf.json_format import ParseDict

from turnback.v1.problem_pb2 import Problem
from turnback.v1.service_pb2 import SolveRequest
from turnback.v1.service_pb2_grpc import TurnbackServiceStub
from turnback.v1.solve_pb2 import SolveOptions

EXAMPLES = Path(__file__).parents[2] / "examples"
TINY = EXAMPLES / "tiny.json"
TINY_SCHEME = EXAMPLES / "tiny-scheme.json"
TURNBACK = [sys.executable, "-m", "turnback_service"]
# Only so that a broken test ends. No test measures time.
PATIENCE_SECONDS = 120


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
    return subprocess.run(
        [*TURNBACK, *map(str, arguments)],
        input=stdin,
        capture_output=True,
        encoding="utf-8",
        env=os.environ | {"COLUMNS": "80", "PYTHONIOENCODING": "utf-8"} | env,
        timeout=PATIENCE_SECONDS,
    )


@contextmanager
def started(*arguments, **options) -> Iterator[subprocess.Popen]:
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*TURNBACK, *map(str, arguments)], **pipes | options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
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
class Server:
    process: subprocess.Popen
    log: Path
    address: str
    channel: grpc.Channel
    stub: TurnbackServiceStub

    def solver_pids(self) -> list[int]:
        """In order of starting: the solvers, then the evaluator, then any replacements."""
        return [entry["pid"] for entry in log_entries(self.log, "solver process started")]


@contextmanager
def serving(folder: Path) -> Iterator[Server]:
    log, env = folder / "server.log", os.environ | {"TURNBACK_LISTEN": "127.0.0.1:0"}
    with log.open("w") as file, started("serve", stderr=file, env=env) as process:
        wait_for(lambda: log_entries(log, "listening") or process.poll() is not None)
        assert process.poll() is None, log.read_text()
        address = log_entries(log, "listening")[0]["address"]
        with grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]) as channel:
            yield Server(process, log, address, channel, TurnbackServiceStub(channel))


def until_first_scheme(stream) -> str:
    """Reads a Solve stream that far, and returns the job's id."""
    return next(event.job_id for event in stream if event.progress.HasField("scheme"))
