"""Small jobs a second."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from benchmarks.pace import Pace, median_pace, pace_of
from benchmarks.rows import Row
from tests.service import harness
from tests.service.clusters import own_postgres
from tests.service.harness import Server, Service

JOBS = 30
_SMALL = harness.solve_request(harness.tiny(), work_limit=1)


def measure() -> Iterator[Row]:
    yield from _paces("SQLite, one server", apart=False)
    for what, apart in (("one server", False), ("an API replica and a worker", True)):
        with own_postgres() as postgres:
            if postgres:
                yield from _paces(f"PostgreSQL, {what}", "--database", postgres.url, apart=apart)


def _paces(what: str, *database: str, apart: bool) -> Iterator[Row]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        server = stack.enter_context(harness.serving(folder, *database, "--workers", 1 - apart))
        workers = [stack.enter_context(harness.working(folder, *database))] if apart else []
        for process in (server, *workers):
            harness.wait_for(lambda each=process: each.http("/readyz")[0] == 200, 600)
        _round(server, workers, clients=4)
        for clients in (1, 8):
            one_round = partial(_round, server, workers, clients)
            yield median_pace(f"{what}, {clients} at a time", one_round)


def _round(server: Server, workers: list[Service], clients: int) -> Pace:
    def solve(_: int) -> None:
        assert list(server.stub.Solve(_SMALL))[-1].result.scheme.routes

    return pace_of(solve, range(JOBS), clients, [server, *workers])
