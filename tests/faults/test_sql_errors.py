"""Statements that fail for a while, and the jobs that they leave behind."""

from tests.faults.checks import QUICK, await_success, submit_patiently
from tests.service.harness import cancel, job, long_request, serving, submit, wait_for
from turnback.v1.job_pb2 import JOB_STATE_FAILED, JOB_STATE_RUNNING

# A timeout, a failure to serialize, a missing privilege and an internal error.
SQLSTATES = ("57014", "40001", "42501", "XX000")


def test_every_job_ends_though_a_fifth_of_all_writes_fail(postgres, tmp_path):
    with serving(tmp_path, "--database", postgres.url, "--workers", 2) as server:
        await_success(server, submit(server, QUICK))
        postgres.install_errors()
        ids = []
        for sqlstate in SQLSTATES:
            with postgres.failing(sqlstate, 0.2):
                ids += [submit_patiently(server, f"{sqlstate}-{n}") for n in range(5)]
                await_success(server, ids[-5])
        await_success(server, *ids)
        assert {job(server, job_id).attempts for job_id in ids} == {1}


def test_a_claim_whose_answer_was_lost_is_put_right_and_an_unreadable_job_fails(postgres, tmp_path):
    with serving(tmp_path, "--database", postgres.url) as server:
        worker_id = server.await_entry("worker started")["worker_id"]
        blocker = submit(server, long_request())
        claimed = submit(server, QUICK)
        postgres.sql(
            f"UPDATE turnback_jobs SET state = {JOB_STATE_RUNNING}, worker_id = '{worker_id}' "
            f"WHERE id = '{claimed}'"
        )
        unreadable = submit(server, QUICK)
        postgres.sql(
            "UPDATE turnback_job_payloads SET request = 'not a message' FROM turnback_jobs "
            f"WHERE job_number = number AND id = '{unreadable}'"
        )
        cancel(server, blocker)

        await_success(server, claimed)
        wait_for(lambda: job(server, unreadable).state == JOB_STATE_FAILED)
        assert server.metric("turnback_recoveries_total", cause="stranded") == 1
