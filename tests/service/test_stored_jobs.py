"""Databases that releases wrote. They are never edited: a new format adds a new one."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.service.harness import serving, solve_request, submit, tiny, turnback, watch
from turnback.v1 import job_pb2
from turnback.v1 import service_pb2 as pb
from turnback_service.jobs.tables import FORMAT_VERSION

STORED = Path(__file__).with_name("stored")


def restore(version, folder, *statements):
    with closing(sqlite3.connect(folder / "jobs.sqlite")) as database:
        database.executescript((STORED / f"format-{version}.sql").read_text("utf-8"))
        database.executescript(";".join(statements))


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_every_stored_job_opens_and_the_unfinished_ones_finish(compiled, tmp_path, version):
    """Each database holds a job in each state, labelled with it. The running one's worker died."""
    restore(version, tmp_path)
    with serving(tmp_path, "--retention-days", 0) as server:

        def stored(state):
            (summary,) = server.stub.ListJobs(
                pb.ListJobsRequest(filter={"labels": {"was": state}})
            ).jobs
            if state in ("queued", "running"):
                list(watch(server, summary.id))
            return server.stub.GetJob(pb.GetJobRequest(job_id=summary.id, include_problem=True)).job

        succeeded = stored("succeeded")
        assert succeeded.result.evaluation.cost.total == pytest.approx(28_315, abs=1)
        assert (succeeded.problem.name, succeeded.priority) == ("Tiny line", 5)
        retry = pb.SolveRequest(problem=succeeded.problem, options=succeeded.options)
        fields = {"request_id": "kept", "priority": 5, "labels": succeeded.labels}
        assert submit(server, retry, **fields) == succeeded.id

        assert stored("cancelled").state == job_pb2.JOB_STATE_CANCELLED
        assert "MB of memory" in stored("failed").failure
        assert stored("queued").result.scheme == succeeded.result.scheme
        assert (stored("running").attempts, stored("running").state) == (2, succeeded.state)
        assert list(watch(server, submit(server, solve_request(tiny()))))[-1].result.scheme.routes


def test_a_newer_format_is_refused(tmp_path):
    restore(1, tmp_path, f"UPDATE turnback_format SET version = {FORMAT_VERSION + 1}")
    run = turnback("worker", "--database", f"sqlite:///{tmp_path}/jobs.sqlite")
    assert (run.returncode, "from a newer release" in run.stderr) == (2, True)
