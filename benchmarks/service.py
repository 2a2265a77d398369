"""How quickly one server answers, under load and with many jobs stored."""

import json
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import grpc
import psutil

from benchmarks.problems import EXAMPLE, generated_line
from benchmarks.rows import Row
from tests.service import harness
from tests.service.clusters import own_postgres
from tests.service.harness import Server
from turnback.v1 import service_pb2 as pb
from turnback.v1.solve_pb2 import Result
from turnback_service.jobs.database import Database
from turnback_service.jobs.settings import Admission
from turnback_service.jobs.store import Store

WATCHERS = 200


def measure() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder, own_postgres() as postgres:
        urls = {"SQLite": f"sqlite:///{folder}/jobs.sqlite"}
        if postgres:
            urls["PostgreSQL"] = postgres.url
        for kind, url in urls.items():
            with harness.serving(Path(folder), "--database", url) as server:
                harness.wait_for(lambda server=server: server.http("/readyz")[0] == 200)
                rows = [*_responsiveness(server), *_under_load(server), _memory(server)]
            with harness.serving(Path(folder), "--database", url, "--workers", 0) as server:
                rows.append(_listing(server, url))
            yield from (
                Row(f"{kind}: {row.what}", row.measured, row.target, row.met) for row in rows
            )


def _seconds(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def _example() -> pb.SolveRequest:
    return harness.solve_request(json.loads(EXAMPLE.read_text("utf-8")), time_limit_seconds=600)


def _responsiveness(server: Server) -> Iterator[Row]:
    request, firsts, cancels = _example(), [], []
    for _ in range(10):
        started = time.perf_counter()
        job_id = harness.until_first_scheme(server.stub.Solve(request))
        firsts.append(time.perf_counter() - started)
        cancels.append(_seconds(lambda job_id=job_id: harness.cancel(server, job_id)))
    first, cancel = max(firsts), max(cancels)
    yield Row("first scheme on 19 stations, worst of 10", f"{first:.2f} s", "0.5 s", first < 0.5)
    yield Row("cancel to stored result, worst of 10", f"{cancel:.2f} s", "1 s", cancel < 1)


def _under_load(server: Server) -> Iterator[Row]:
    def drain(stream: Iterator[object]) -> None:
        with suppress(grpc.RpcError):
            list(stream)

    job_id = harness.submit(server, _example())
    streams = [harness.watch(server, job_id) for _ in range(WATCHERS)]
    with ThreadPoolExecutor(WATCHERS) as threads:
        threads.map(drain, streams)
        harness.wait_for(lambda: server.metric("turnback_open_streams") >= WATCHERS)
        times = [_seconds(lambda: harness.job(server, job_id)) for _ in range(2000)]
        harness.cancel(server, job_id)
    p99 = statistics.quantiles(times, n=100)[-1]
    measured = f"median {statistics.median(times) * 1e3:.1f} ms, p99 {p99 * 1e3:.0f} ms"
    yield Row(f"`GetJob` with a solve and {WATCHERS} watchers", measured, "p99 100 ms", p99 < 0.1)

    problem = harness.solve_request(generated_line(250)).problem
    route = {"stops": [station.id for station in problem.line.stations], "frequency": 30}
    large = pb.EvaluateSchemeRequest(problem=problem, scheme={"routes": [route]})
    pricing, times = server.stub.EvaluateScheme.future(large), []
    while not pricing.done():
        times.append(_seconds(lambda: harness.job(server, job_id)))
    assert pricing.result().evaluation.cost.total
    yield Row("slowest `GetJob` while 250 stations are priced", f"{max(times) * 1e3:.0f} ms")


def _memory(server: Server) -> Row:
    def megabytes() -> float:
        parent = psutil.Process(server.process.pid)
        return sum(each.memory_info().rss for each in [parent, *parent.children()]) / 1e6

    request, used = harness.solve_request(harness.tiny(), work_limit=1), {}
    with ThreadPoolExecutor(4) as threads:
        for done in range(100, 1001, 100):
            list(threads.map(lambda _: list(server.stub.Solve(request)), range(100)))
            used[done] = megabytes()
    measured = ", ".join(f"{used[done]:.0f} MB after {done:,}" for done in (100, 500, 1000))
    flat = used[1000] < 1.02 * used[100]
    return Row("memory of server and solvers, by jobs", measured, "within 2%", flat)


def _listing(server: Server, url: str) -> Row:
    """The server already holds about 1,000 jobs. The rest are stored directly, for speed."""
    filters = ({}, {"states": ["JOB_STATE_SUCCEEDED"]}, {"labels": {"rare": "yes"}})
    requests = [pb.ListJobsRequest(filter=wanted) for wanted in filters]

    one_job = server.stub.ListJobs(requests[0]).jobs[0].id

    def in_get_jobs(request: pb.ListJobsRequest) -> float:
        """Minutes pass between the two measures, so each is a ratio to calls made in between."""
        return statistics.median(
            _seconds(lambda: server.stub.ListJobs(request))
            / _seconds(lambda: harness.job(server, one_job))
            for _ in range(300)
        )

    database, request = Database(url), harness.solve_request(harness.tiny())
    database.prepare()
    store, few = Store(database), list(map(in_get_jobs, requests))
    for number in range(9000):
        request.request_id = f"filler-{number}"
        request.labels["rare"] = "no"
        job, _ = store.submit("", request, Admission())
        store.end(job.id, Result(stop_reason="STOP_REASON_CANCELLED"))
    many = list(map(in_get_jobs, requests))
    measured = "; ".join(f"{a:.1f} then {b:.1f}" for a, b in zip(few, many, strict=True))
    as_quick = all(b < 1.25 * a for a, b in zip(few, many, strict=True))
    what = "`ListJobs` at 1,000 then 10,000 jobs, in `GetJob`s: all; by state; by label"
    return Row(what, measured, "within 25%", as_quick)
