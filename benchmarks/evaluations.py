"""`EvaluateScheme` calls a second, alone and beside slow calls."""

import itertools
import json
import statistics
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import grpc
from google.protobuf.json_format import ParseDict

from benchmarks.pace import Pace, median_pace, pace_of
from benchmarks.problems import EXAMPLE, read_data
from benchmarks.rows import Row
from tests.service import harness
from tests.service.harness import Server
from tests.support.oversized import slow_evaluation
from turnback.v1.service_pb2 import EvaluateSchemeRequest

CALLS, SLOW_CALLS = 40, 3
_numbers = itertools.count()


def measure() -> Iterator[Row]:
    requests = dict(_requests())
    with (
        tempfile.TemporaryDirectory() as folder,
        harness.serving(Path(folder), "--workers", 0) as server,
    ):
        # Until its second process has started too.
        until = time.monotonic() + 8
        while time.monotonic() < until:
            _round(server, requests["tiny"], clients=4, new_problems=False)
            time.sleep(0.5)
        for name, request in requests.items():
            for new, clients in itertools.product((False, True), (1, 4)):
                what = f"{name}, {'a new problem each call' if new else 'one problem'}"
                one_round = partial(_round, server, request, clients, new)
                yield median_pace(f"{what}, {clients} at a time", one_round)
        yield _beside_slow_calls(server, requests["tiny"])


def _requests() -> Iterator[tuple[str, EvaluateSchemeRequest]]:
    def read(path: Path) -> Any:
        return json.loads(path.read_text("utf-8"))

    cases = {
        "tiny": (harness.tiny(), read(harness.TINY_SCHEME)),
        "airport-line": (read(EXAMPLE), read(EXAMPLE.with_name("airport-today.json"))),
    }
    if best := read_data("best-known.json").get(name := "bengaluru-purple"):
        cases[name] = read_data(f"problems/{name}.json"), best["scheme"]
    for name, (problem, scheme) in cases.items():
        yield name, ParseDict({"problem": problem, "scheme": scheme}, EvaluateSchemeRequest())


def _round(
    server: Server, request: EvaluateSchemeRequest, clients: int, new_problems: bool
) -> Pace:
    def evaluate(one: EvaluateSchemeRequest) -> None:
        assert server.stub.EvaluateScheme(one).evaluation.cost.total

    requests = [EvaluateSchemeRequest.FromString(request.SerializeToString()) for _ in range(CALLS)]
    for each in requests if new_problems else ():
        each.problem.name = str(next(_numbers))
    return pace_of(evaluate, requests, clients, [server])


def _beside_slow_calls(server: Server, quick: EvaluateSchemeRequest) -> Row:
    slow, times = slow_evaluation(), []
    slow_calls: list[grpc.Future] = []
    for _ in range(200):
        slow_calls = [call for call in slow_calls if not call.done()]
        while len(slow_calls) < SLOW_CALLS:
            slow_calls.append(server.stub.EvaluateScheme.future(slow))
        started = time.perf_counter()
        server.stub.EvaluateScheme(quick)
        times.append(time.perf_counter() - started)
        time.sleep(0.04)
    for call in slow_calls:
        call.cancel()
    measured = f"median {statistics.median(times) * 1e3:.0f} ms, slowest {max(times) * 1e3:.0f} ms"
    return Row(f"200 quick calls beside {SLOW_CALLS} slow ones", measured, "1 s", max(times) < 1)
