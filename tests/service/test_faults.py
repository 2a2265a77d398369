"""Workers, solvers and databases that fail in the middle of a job."""

import os
import signal
from contextlib import closing

import pytest
from google.protobuf.json_format import Parse
from grpc_health.v1 import health_pb2, health_pb2_grpc

from tests.service.databases import DatabaseProxy
from tests.service.harness import (
    PATIENCE_SECONDS,
    cancel,
    error_of,
    is_running,
    job,
    log_entries,
    long_line,
    long_request,
    refusal_of,
    serving,
    solve_request,
    submit,
    tiny,
    turnback,
    until_first_scheme,
    wait_for,
    watch,
    working,
)
from turnback.v1 import job_pb2, solve_pb2
from turnback.v1.scheme_pb2 import Scheme

SHORT_WORKER_TIMEOUT = "--worker-timeout", 2


def progress_of(events):
    return [event.progress for event in events if event.HasField("progress")]


def assert_only_improves(reports):
    sequences = [report.sequence for report in reports]
    assert sequences == sorted(set(sequences))
    for field, falls in (("elapsed_seconds", False), ("best_cost", True), ("lower_bound", False)):
        values = [getattr(report, field) for report in reports if getattr(report, field)]
        assert values == sorted(values, reverse=falls)


@pytest.mark.parametrize(
    "stop_signal",
    [signal.SIGKILL, pytest.param(signal.SIGSTOP, marks=pytest.mark.exhaustive)],
    ids=["killed", "frozen"],
)
@pytest.mark.exhaustive
def test_a_lost_workers_job_goes_on_from_where_it_was(database, tmp_path, stop_signal):
    with (
        serving(tmp_path, *database, "--workers", 0) as server,
        working(tmp_path, *database, *SHORT_WORKER_TIMEOUT) as first,
    ):
        job_id = submit(server, solve_request(long_line(), time_limit_seconds=4, threads=1))
        stream = watch(server, job_id)
        wait_for(lambda: job(server, job_id).progress.elapsed_seconds > 1.5)
        first.process.send_signal(stop_signal)
        with working(tmp_path, *database) as second:
            assert second.await_entry("job started")["lost_workers"] == 1
            # A frozen worker that wakes must not write over its successor.
            first.process.send_signal(signal.SIGCONT)
            *events, last = stream
            assert second.metric("turnback_recoveries_total", cause="worker_lost") == 1

        assert_only_improves(progress_of(events))
        assert last.result.evaluation.cost.total <= progress_of(events)[-1].best_cost
        assert last.result.stop_reason == solve_pb2.STOP_REASON_TIME_LIMIT
        # With its whole time again, it would have been charged over 5.5 seconds.
        assert 4 <= last.result.elapsed_seconds < 5.5
        assert (job(server, job_id).attempts, job(server, job_id).result) == (2, last.result)
        assert not log_entries(first.log, "job ended")


@pytest.mark.exhaustive
def test_a_stopping_worker_hands_over_without_waiting_to_be_missed(database, tmp_path):
    with serving(tmp_path, *database, "--worker-timeout", 1000) as first:
        job_id = submit(first, long_request())
        stream = watch(first, job_id)
        until_first_scheme(stream)
        first.process.terminate()
        assert refusal_of(lambda: list(stream)) == ("UNAVAILABLE", "SHUTTING_DOWN")
        assert first.process.wait(PATIENCE_SECONDS) == 0
        assert not any(map(is_running, first.solver_pids()))
        assert "Traceback" not in first.log.read_text()
    with serving(tmp_path, *database) as second:
        entry = second.await_entry("job started")
        assert (entry["job_id"], entry["attempt"], entry["lost_workers"]) == (job_id, 2, 0)
        assert entry["request_id"] == job(second, job_id).request_id
        assert cancel(second, job_id).result.scheme.routes


@pytest.mark.exhaustive
def test_cancelling_keeps_the_best_scheme_though_its_worker_is_dead(database, tmp_path):
    with serving(tmp_path, *database, "--workers", 0) as server:
        with working(tmp_path, *database):
            job_id = submit(server, long_request())
            until_first_scheme(watch(server, job_id))
        ended = cancel(server, job_id)
        assert ended.state == job_pb2.JOB_STATE_CANCELLED
        assert ended.result.status == solve_pb2.SOLVE_STATUS_FEASIBLE
        assert ended.result.evaluation.cost.total == pytest.approx(ended.progress.best_cost)


@pytest.mark.exhaustive
def test_a_solver_that_keeps_failing_fails_only_its_own_job(database, tmp_path):
    with (
        serving(tmp_path, *database, "--workers", 0) as server,
        working(tmp_path, *database) as worker,
    ):
        crashing, unaffected = submit(server, long_request()), submit(server, solve_request(tiny()))
        for attempt in (1, 2, 3):
            wait_for(lambda n=attempt: job(server, crashing).attempts == n)
            # A report shows that the solver has the job.
            later = watch(server, crashing, job(server, crashing).progress.sequence)
            next(event for event in later if event.HasField("progress"))
            wait_for(lambda: job(server, crashing).progress.HasField("scheme"))
            os.kill(worker.solver_pids()[-1], signal.SIGKILL)
        assert refusal_of(lambda: list(watch(server, crashing))) == ("INTERNAL", "JOB_FAILED")
        assert "3 times" in job(server, crashing).failure
        assert "signal 9" in job(server, crashing).failure
        assert list(watch(server, unaffected))[-1].result.scheme.routes

        saved = tmp_path / "last.json"
        run = turnback("watch", crashing, "--server", server.address, "--output", saved)
        assert (run.returncode, "1. " in run.stderr, "an hour between S" in run.stderr) == (
            1,
            True,
            True,
        )
        assert Parse(saved.read_text(), Scheme()) == job(server, crashing).progress.scheme


@pytest.mark.exhaustive
def test_a_solver_that_overruns_is_replaced(compiled, tmp_path):
    with serving(tmp_path, "--overrun-grace", 1) as server:
        job_id = submit(server, solve_request(long_line(), time_limit_seconds=1.5, threads=1))
        until_first_scheme(watch(server, job_id))
        os.kill(server.solver_pids()[0], signal.SIGSTOP)
        assert list(watch(server, job_id))[-1].result.scheme.routes
        assert "after its time limit" in server.await_entry("solver failed; trying again")["reason"]


@pytest.mark.exhaustive
def test_a_solver_over_its_memory_fails_its_job(compiled, tmp_path):
    with serving(tmp_path, "--solver-memory-mb", 10) as server:
        error = error_of(lambda: list(server.stub.Solve(long_request())))
        assert "MB of memory; the limit is 10 MB" in error.details()


@pytest.mark.parametrize("database_kind", ["postgresql"], indirect=True)
def test_an_outage_fails_readiness_but_loses_nothing(database, tmp_path):
    def health(service):
        request = health_pb2.HealthCheckRequest(service=service)
        return health_pb2_grpc.HealthStub(server.channel).Check(request).status

    serving_status = health_pb2.HealthCheckResponse.SERVING
    with closing(DatabaseProxy(database[1])) as proxy:
        password = proxy.url.password or "correct-horse"
        url = proxy.url.set(username=proxy.url.username or "", password=password)
        proxy.disconnect()
        with serving(tmp_path, "--database", url.render_as_string(hide_password=False)) as server:
            assert health("") != serving_status
            proxy.connected = True
            wait_for(lambda: health("") == serving_status)
            job_id = submit(server, solve_request(long_line(), time_limit_seconds=1, threads=1))
            stream = watch(server, job_id)
            until_first_scheme(stream)

            proxy.disconnect()
            assert refusal_of(lambda: job(server, job_id)) == ("UNAVAILABLE", "DATABASE_DOWN")
            assert refusal_of(lambda: submit(server, long_request()))[0] == "UNAVAILABLE"
            wait_for(lambda: health("") != serving_status)
            assert health("liveness") == serving_status
            assert (server.http("/readyz")[0], server.http("/livez")[0]) == (503, 200)

            proxy.connected = True
            assert list(stream)[-1].result.scheme.routes
            assert job(server, job_id).attempts == 1
            assert password not in server.log.read_text()
