"""The job RPCs, on both databases."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from google.rpc.error_details_pb2 import RetryInfo
from grpc_status import rpc_status

from tests.service.databases import empty_database
from tests.service.harness import (
    cancel,
    error_of,
    faults_of,
    job,
    long_request,
    refusal_of,
    serving,
    solve_request,
    submit,
    tiny,
    until_first_scheme,
    wait_for,
    watch,
    working,
)
from turnback.v1 import job_pb2, solve_pb2
from turnback.v1 import service_pb2 as pb

TINY = solve_request(tiny())


@pytest.fixture(scope="module")
def server(database_kind, tmp_path_factory):
    folder = tmp_path_factory.mktemp("jobs")
    with empty_database(database_kind, folder) as url, serving(folder, "--database", url) as served:
        yield served


def listed(server, **fields):
    return server.stub.ListJobs(pb.ListJobsRequest(**fields))


def test_a_job_is_stored_with_all_that_was_said_about_it(server):
    labels = {"line": "紫色线", "odd": "'; DROP TABLE turnback_jobs; --\x00%"}
    job_id = submit(server, TINY, request_id="first", priority=7, labels=labels)
    result = list(watch(server, job_id))[-1].result

    found = server.stub.GetJob(pb.GetJobRequest(job_id=job_id, include_problem=True)).job
    assert (found.request_id, found.priority, dict(found.labels)) == ("first", 7, labels)
    assert (found.state, found.status) == (job_pb2.JOB_STATE_SUCCEEDED, result.status)
    assert (found.problem, found.result, found.attempts) == (TINY.problem, result, 1)
    assert found.progress.scheme == result.scheme
    times = [
        time.ToMilliseconds() for time in (found.create_time, found.start_time, found.end_time)
    ]
    assert 0 < times[0] <= times[1] <= times[2]
    assert not job(server, job_id).HasField("problem")
    assert [each.id for each in listed(server, filter={"labels": labels}).jobs] == [job_id]


def test_a_request_id_makes_one_job_however_many_race(server):
    with ThreadPoolExecutor(8) as threads:
        ids = set(threads.map(lambda _: submit(server, TINY, request_id="race"), range(8)))
    same = pb.SolveRequest(problem=TINY.problem, options=TINY.options, request_id="race")
    assert {event.job_id for event in server.stub.Solve(same)} == ids
    other = refusal_of(lambda: submit(server, TINY, request_id="race", priority=1))
    assert other == ("ALREADY_EXISTS", "REQUEST_ID_REUSED")


def test_a_watch_resumes_after_a_sequence_number(server):
    job_id = submit(server, TINY)
    *reports, last = watch(server, job_id)
    sequence = job(server, job_id).progress.sequence
    assert reports[-1].progress.sequence == sequence
    assert list(watch(server, job_id, sequence)) == [last]
    caught_up, _ = watch(server, job_id, 1)
    assert caught_up.progress.scheme == last.result.scheme


def test_higher_priorities_start_first_then_earlier_jobs(server):
    blocker = submit(server, long_request())
    until_first_scheme(watch(server, blocker))
    low, plain, later, high = (submit(server, TINY, priority=rank) for rank in (-1, 0, 0, 1))
    # With nothing new to say, a watch still answers at once.
    assert next(watch(server, low, after_sequence=1)).HasField("heartbeat")
    cancel(server, blocker)
    list(watch(server, low))
    starts = [job(server, id_).start_time.ToMilliseconds() for id_ in (high, plain, later, low)]
    assert starts == sorted(set(starts))


def test_pages_hold_summaries_newest_first_and_ignore_later_jobs(server):
    ids = [submit(server, TINY, labels={"set": "paged", "odd": str(n % 2)}) for n in range(5)]
    list(watch(server, ids[-1]))
    wanted = {"labels": {"set": "paged"}, "states": ["JOB_STATE_SUCCEEDED", "JOB_STATE_FAILED"]}
    first = listed(server, filter=wanted, page_size=3)
    list(watch(server, submit(server, TINY, labels={"set": "paged"})))
    second = listed(server, filter=wanted, page_size=3, page_token=first.next_page_token)

    assert [each.id for each in (*first.jobs, *second.jobs)] == ids[::-1]
    assert not second.next_page_token
    summary = first.jobs[0]
    assert (summary.problem_name, summary.progress.best_cost > 0) == ("Tiny line", True)
    assert not summary.HasField("result")
    assert not summary.progress.HasField("scheme")
    assert len(listed(server, filter={"labels": {"set": "paged", "odd": "1"}}).jobs) == 2
    for token in (first.next_page_token, "nonsense", "站"):
        assert faults_of(lambda token=token: listed(server, page_token=token))[0] == ["page_token"]


def test_only_a_job_that_has_ended_can_be_deleted(server):
    job_id = submit(server, long_request(), request_id="doomed")
    delete = pb.DeleteJobRequest(job_id=job_id)
    assert refusal_of(lambda: server.stub.DeleteJob(delete))[0] == "FAILED_PRECONDITION"
    assert cancel(server, job_id).state == job_pb2.JOB_STATE_CANCELLED
    server.stub.DeleteJob(delete)
    assert refusal_of(lambda: job(server, job_id)) == ("NOT_FOUND", "JOB_NOT_FOUND")
    assert submit(server, TINY, request_id="doomed") != job_id


def test_an_id_that_no_job_could_have_is_not_found(server):
    assert refusal_of(lambda: job(server, "\x00站"))[0] == "NOT_FOUND"


def test_faults_in_a_submission_come_with_those_in_its_problem(server):
    request = solve_request(tiny() | {"train_types": []}, time_limit_seconds=3601)
    fields = {"request_id": "é", "priority": 1001, "labels": {"": "x"}}
    paths, _ = faults_of(lambda: submit(server, request, **fields))
    assert paths == [
        "problem.train_types",
        "request_id",
        "priority",
        'labels[""]',
        "options.time_limit_seconds",
    ]


def test_metrics_follow_a_solve(server):
    def solves():
        name = "turnback_solve_duration_seconds_count"
        return server.metric(name, method="auto", status="feasible")

    before, job_id = solves(), submit(server, long_request())
    wait_for(lambda: server.metric("turnback_running_solve_gap_ratio", method="auto") > 0)
    wait_for(lambda: server.metric("turnback_jobs_running") == 1)
    cancel(server, job_id)
    wait_for(lambda: solves() == before + 1)
    assert server.metric("turnback_solve_gap_ratio_sum", method="auto", status="feasible") > 0
    assert server.metric("turnback_time_to_first_scheme_seconds_count", method="auto") > 0
    assert server.metric("turnback_queue_wait_seconds_count") > 0
    assert server.metric("turnback_rpc_requests_total", rpc="CancelJob", code="OK") > 0
    wait_for(lambda: server.metric("turnback_running_solve_gap_ratio", method="auto") == 0)
    wait_for(lambda: server.http("/readyz")[0] == 200)


def test_limits_on_the_queue_streams_and_time(database, tmp_path):
    limits = "--max-queued", 2, "--max-streams", 1, "--max-time-limit", 5, "--max-message-mb", 1
    with serving(tmp_path, *database, "--workers", 0, *limits) as server:
        first, _ = submit(server, TINY, request_id="kept"), submit(server, TINY)
        error, retry = error_of(lambda: submit(server, TINY)), RetryInfo()
        assert error.code().name == "RESOURCE_EXHAUSTED"
        assert rpc_status.from_call(error).details[1].Unpack(retry)
        assert retry.retry_delay.seconds > 0
        assert submit(server, TINY, request_id="kept") == first

        stream = watch(server, first)
        next(stream)
        assert refusal_of(lambda: next(watch(server, first)))[1] == "TOO_MANY_STREAMS"
        stream.cancel()
        wait_for(lambda: server.metric("turnback_open_streams") == 0)

        whole = server.stub.GetJob(pb.GetJobRequest(job_id=first, include_problem=True)).job
        assert whole.options.time_limit_seconds == 5
        huge = solve_request(tiny() | {"name": "x" * 2**20})
        assert error_of(lambda: submit(server, huge)).code().name == "RESOURCE_EXHAUSTED"
        assert cancel(server, first).result.status == solve_pb2.SOLVE_STATUS_NO_SOLUTION_FOUND
        assert submit(server, TINY)


@pytest.mark.exhaustive
def test_each_worker_takes_as_many_jobs_as_it_has_slots(database, tmp_path):
    with (
        serving(tmp_path, *database, "--workers", 2, "--retention-days", 1e-5) as server,
        working(tmp_path, *database),
    ):
        ids = [submit(server, long_request()) for _ in range(4)]
        wait_for(lambda: server.metric("turnback_jobs_running") == 3)
        assert job(server, ids[3]).state == job_pb2.JOB_STATE_QUEUED
        assert server.metric("turnback_worker_slots") == 3

        # Retention, here under a second, counts from a job's end and spares the rest.
        cancel(server, ids[3])
        wait_for(lambda: len(listed(server).jobs) == 3)
        assert {each.id for each in listed(server).jobs} == set(ids[:3])
