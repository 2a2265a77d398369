"""The rate at which a service answers."""

import statistics
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

from benchmarks.rows import Row
from benchmarks.usage import Usage
from tests.service.harness import Service

T = TypeVar("T")
ROUNDS = 7


class Pace(NamedTuple):
    per_second: float
    # For each call, in the service's processes and their children.
    cpu_seconds: float


def pace_of(
    call: Callable[[T], None], requests: Sequence[T], clients: int, services: list[Service]
) -> Pace:
    usages, started = [Usage(each.process.pid) for each in services], time.perf_counter()
    with ThreadPoolExecutor(clients) as threads:
        list(threads.map(call, requests))
    seconds = time.perf_counter() - started
    return Pace(len(requests) / seconds, sum(each.cpu_seconds for each in usages) / len(requests))


def median_pace(what: str, one_round: Callable[[], Pace]) -> Row:
    pace = Pace(*map(statistics.median, zip(*(one_round() for _ in range(ROUNDS)), strict=True)))
    return Row(what, f"{pace.per_second:.0f} a second, {pace.cpu_seconds * 1e3:.0f} ms of CPU each")
