"""Databases that releases wrote. They are never edited: a new format adds new ones."""

import sqlite3
from contextlib import closing
from pathlib import Path

import psycopg
import pytest

from tests.service.harness import serving, solve_request, submit, tiny, turnback, watch, working
from turnback.v1 import job_pb2
from turnback.v1 import service_pb2 as pb
from turnback_service.jobs.tables import FORMAT_VERSION

STORED = Path(__file__).with_name("stored")


def restore(name, url, *statements):
    script = (STORED / name).read_text("utf-8") + ";".join(statements)
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection:
            connection.executescript(script)
    else:
        with psycopg.connect(url) as connection:
            connection.execute(script)


def stored(server, label):
    """The job that is labelled so, once it has ended."""
    (summary,) = server.stub.ListJobs(pb.ListJobsRequest(filter={"labels": {"was": label}})).jobs
    if summary.state in (job_pb2.JOB_STATE_QUEUED, job_pb2.JOB_STATE_RUNNING):
        list(watch(server, summary.id))
    return server.stub.GetJob(pb.GetJobRequest(job_id=summary.id, include_problem=True)).job


def check_jobs(server):
    """Each database holds a job in each state. The running one's worker died."""
    succeeded = stored(server, "succeeded")
    assert succeeded.result.evaluation.cost.total == pytest.approx(28_315, abs=1)
    assert (succeeded.problem.name, succeeded.priority) == ("Tiny line", 5)
    assert succeeded.progress.gap == succeeded.result.gap
    retry = pb.SolveRequest(problem=succeeded.problem, options=succeeded.options)
    fields = {"request_id": "kept", "priority": 5, "labels": succeeded.labels}
    assert submit(server, retry, **fields) == succeeded.id

    assert stored(server, "cancelled").state == job_pb2.JOB_STATE_CANCELLED
    assert "MB of memory" in stored(server, "failed").failure
    assert stored(server, "queued").result.scheme == succeeded.result.scheme
    resumed = stored(server, "running")
    assert (resumed.attempts, resumed.state) == (2, succeeded.state)
    assert resumed.result.scheme.routes
    assert list(watch(server, submit(server, solve_request(tiny()))))[-1].result.scheme.routes


def test_every_stored_job_opens_and_the_unfinished_ones_finish(database_kind, database, tmp_path):
    # As if they had ended long ago, and a worker were the first to open them.
    old = "UPDATE public.turnback_jobs SET ended_ms = ended_ms / 2"
    old = old.replace("public.", "") if database_kind == "sqlite" else old
    restore(f"format-1.{database_kind}.sql", database[1], old)
    with (
        working(tmp_path, *database),
        serving(tmp_path, *database, "--workers", 0, "--retention-days", 0) as server,
    ):
        check_jobs(server)
        started = (stored(server, each).start_time.ToNanoseconds() for each in ("urgent", "queued"))
        assert next(started) < next(started)
        assert stored(server, "plan").result.plan.alternatives[0].timetable.trips
        assert stored(server, "day").result.day_plan.alternatives[0].trips


@pytest.mark.exhaustive
def test_a_database_from_before_callers_took_turns_opens(compiled, tmp_path):
    restore("format-1.sql", f"sqlite:///{tmp_path}/jobs.sqlite")
    with serving(tmp_path, "--retention-days", 0) as server:
        check_jobs(server)


def test_a_newer_format_is_refused(tmp_path):
    url = f"sqlite:///{tmp_path}/jobs.sqlite"
    restore("format-1.sql", url, f"UPDATE turnback_format SET version = {FORMAT_VERSION + 1}")
    run = turnback("worker", "--database", url)
    assert (run.returncode, "from a newer release" in run.stderr) == (2, True)
