"""A job keeps every plan whose cost it has shown, whatever happens to its workers."""

import os
import signal

import pytest
from google.protobuf.json_format import Parse

from tests.service.harness import (
    cancel,
    job,
    long_line,
    serving,
    solve_request,
    submit,
    tiny,
    turnback,
    wait_for,
    watch,
    working,
)
from tests.service.test_days import with_periods
from turnback.v1 import job_pb2, solve_pb2
from turnback.v1.service_pb2 import GetJobRequest

KINDS = pytest.mark.parametrize("kind", ["plan", "day_plan"])


def plan_request(kind, seconds=600):
    """Its middle is so busy that short turns or expresses soon beat the all-stop route."""
    problem = long_line(24)
    for station in problem["line"]["stations"][8:17:8]:
        station["turnback"] = {"start_capacity": 30, "end_capacity": 30}
    problem["demand"]["flows"].append({"origin": "S8", "destination": "S16", "trips_per_hour": 9e3})
    options = {"time_limit_seconds": seconds, "threads": 1, "study": {kind: {}}}
    return solve_request(with_periods(problem, (0.5, 1)), **options)


def alternatives(result):
    return result.plan.alternatives or result.day_plan.alternatives


def shown_and_kept(server, job_id):
    latest = server.stub.GetJob(GetJobRequest(job_id=job_id, include_best_so_far=True)).job
    if latest.progress.HasField("best_cost"):
        assert alternatives(latest.best_so_far)[-1].cost.total == latest.progress.best_cost
    return latest.best_so_far


def until_several_plans(server, job_id):
    wait_for(lambda: len(alternatives(shown_and_kept(server, job_id))) > 1)


@KINDS
@pytest.mark.exhaustive
def test_a_job_cancelled_between_workers_gives_the_plans_that_it_showed(compiled, tmp_path, kind):
    with serving(tmp_path, "--workers", 0) as server:
        job_id = submit(server, plan_request(kind))
        with working(tmp_path) as worker:
            until_several_plans(server, job_id)
            worker.process.terminate()
            wait_for(lambda: job(server, job_id).state == job_pb2.JOB_STATE_QUEUED)
        kept, ended = shown_and_kept(server, job_id), cancel(server, job_id)
    assert ended.result.stop_reason == solve_pb2.STOP_REASON_CANCELLED
    assert list(alternatives(ended.result)) == list(alternatives(kept))
    assert ended.progress.best_cost == alternatives(kept)[-1].cost.total
    assert not any("was found that" in each.reason for each in getattr(kept, kind).omitted)


@KINDS
@pytest.mark.exhaustive
def test_a_resumed_job_ends_with_plans_as_good_as_it_showed(database, tmp_path, kind):
    with serving(tmp_path, *database, "--workers", 0) as server:
        job_id = submit(server, plan_request(kind, seconds=15))
        with working(tmp_path, *database, "--worker-timeout", 2):
            until_several_plans(server, job_id)
            wait_for(lambda: job(server, job_id).progress.elapsed_seconds > 3)
        kept = shown_and_kept(server, job_id)
        with working(tmp_path, *database):
            *events, last = watch(server, job_id)
        assert job(server, job_id).attempts == 2
    costs = [event.progress.best_cost for event in events if event.HasField("progress")]
    assert costs == pytest.approx(sorted(costs, reverse=True), rel=1e-12)
    for each in alternatives(kept):
        as_simple = [own.cost.total for own in alternatives(last.result) if own.kind <= each.kind]
        assert min(as_simple) <= each.cost.total * (1 + 1e-12)


@pytest.mark.exhaustive
def test_a_failed_job_keeps_its_best_plan(compiled, tmp_path):
    with serving(tmp_path, "--workers", 0) as server, working(tmp_path) as worker:
        job_id = submit(server, plan_request("plan"))
        until_several_plans(server, job_id)
        for attempt in (1, 2, 3):
            wait_for(lambda n=attempt: job(server, job_id).attempts == n)
            later = watch(server, job_id, job(server, job_id).progress.sequence)
            next(event for event in later if event.HasField("progress"))
            os.kill(worker.solver_pids()[-1], signal.SIGKILL)
        run = turnback("watch", job_id, "--server", server.address, "--json")
        assert run.returncode == 1
        assert Parse(run.stdout, solve_pb2.Result()) == shown_and_kept(server, job_id)


def test_an_ended_job_is_listed_with_its_results_figures(server):
    job_id = submit(server, solve_request(tiny()))
    *_, last = watch(server, job_id)
    assert job(server, job_id).progress.gap == last.result.gap
    listing = turnback("jobs", "--server", server.address).stdout
    (row,) = (line for line in listing.splitlines() if job_id in line)
    assert " 28,315 " in row
    assert " 0.00% " in row


def test_a_job_keeps_the_what_ifs_that_it_has_planned(server):
    request = plan_request("plan")
    request.options.work_limit = 2000
    request.options.study.plan.what_ifs.extend(f"demand_scale=0.{n}" for n in range(1, 9))
    job_id = submit(server, request)

    def first_what_if():
        kept = server.stub.GetJob(GetJobRequest(job_id=job_id, include_best_so_far=True)).job
        return any(
            each.plan.alternatives for each in [*kept.best_so_far.what_ifs, *kept.result.what_ifs]
        )

    wait_for(first_what_if)
    ended = cancel(server, job_id)
    assert [each.name for each in ended.result.what_ifs] == request.options.study.plan.what_ifs
    assert ended.result.what_ifs[0].plan.alternatives[0].cost.total < ended.progress.best_cost
