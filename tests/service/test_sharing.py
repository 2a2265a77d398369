"""Callers who want more than there is."""

import copy
from contextlib import ExitStack

import pytest

from tests.service.databases import empty_database
from tests.service.harness import (
    cancel,
    job,
    long_request,
    refusal_of,
    serving,
    solve_request,
    submit,
    tiny,
    wait_for,
    watch,
)
from turnback.v1 import job_pb2
from turnback.v1 import service_pb2 as pb
from turnback_service.jobs.sharing import has_place
from turnback_service.telemetry import callers

QUICK = solve_request(tiny(), work_limit=1)
NAMES = ("ann", "bob", "cho", "dev", "eve")


class SignedStub:
    def __init__(self, stub, name):
        self._stub, self._metadata = stub, [("authorization", f"Bearer {name * 6}")]

    def __getattr__(self, rpc):
        call = getattr(self._stub, rpc)
        return lambda request, **options: call(request, metadata=self._metadata, **options)


@pytest.fixture(scope="module")
def views(database_kind, tmp_path_factory):
    """One server, as each of the callers sees it."""
    folder = tmp_path_factory.mktemp("sharing")
    (tokens := folder / "tokens").write_text("".join(f"{name}:{name * 6}\n" for name in NAMES))
    limits = "--max-queued", 50, "--max-streams", 4, "--max-streams-per-caller", 4
    with (
        empty_database(database_kind, folder) as url,
        serving(folder, "--database", url, "--tokens-file", tokens, *limits) as server,
    ):
        seen = {name: copy.copy(server) for name in NAMES}
        for name, view in seen.items():
            view.stub = SignedStub(server.stub, name)
        yield seen


def occupy_worker(view):
    job_id = submit(view, long_request())
    wait_for(lambda: job(view, job_id).state == job_pb2.JOB_STATE_RUNNING)
    return job_id


@pytest.mark.exhaustive
def test_callers_take_turns_whatever_their_backlog_and_priority(views):
    ann, bob, cho = (views[name] for name in NAMES[:3])
    blocker = occupy_worker(ann)
    anns = [submit(ann, QUICK, priority=1000) for _ in range(50)]
    assert refusal_of(lambda: submit(ann, QUICK)) == ("RESOURCE_EXHAUSTED", "QUEUE_FULL")
    low, high = submit(bob, QUICK, priority=-1000), submit(bob, QUICK, priority=-999)
    # A job that never ran does not use up a turn.
    cancel(cho, submit(cho, QUICK))
    chos = submit(cho, QUICK)

    wait_for(lambda: ann.metric("turnback_caller_jobs_queued", caller="cho") == 1)
    wait_for(lambda: ann.metric("turnback_caller_jobs_queued", caller="bob") == 2)
    assert ann.metric("turnback_caller_jobs_queued", caller="ann") == 50
    assert ann.metric("turnback_caller_jobs_running", caller="ann") == 1
    assert ann.metric("turnback_caller_jobs_submitted_total", caller="ann") == 51
    assert ann.metric("turnback_caller_refusals_total", caller="ann", reason="queue_full") == 1

    cancel(ann, blocker)
    list(watch(ann, anns[-1]))
    order = [(bob, high), (cho, chos), (ann, anns[0]), (bob, low), *((ann, j) for j in anns[1:])]
    starts = [job(view, job_id).start_time.ToMilliseconds() for view, job_id in order]
    assert starts == sorted(set(starts))
    assert ann.metric("turnback_caller_worker_seconds_total", caller="bob") > 0


def test_deleting_its_jobs_wins_a_caller_no_turn(views):
    dev, eve = views["dev"], views["eve"]
    list(watch(eve, submit(eve, QUICK)))
    list(watch(dev, served := submit(dev, QUICK)))
    dev.stub.DeleteJob(pb.DeleteJobRequest(job_id=served))
    blocker = occupy_worker(views["ann"])
    devs, eves = submit(dev, QUICK), submit(eve, QUICK)
    cancel(views["ann"], blocker)
    list(watch(dev, devs))
    assert job(eve, eves).state == job_pb2.JOB_STATE_SUCCEEDED


def test_a_caller_who_holds_every_stream_shuts_nobody_out(views):
    ann, bob = views["ann"], views["bob"]
    anns, bobs = occupy_worker(ann), submit(bob, QUICK)
    with ExitStack() as stack:
        for view, job_id, allowed, words in ((ann, anns, 4, "you have 4"), (bob, bobs, 2, "many")):
            for _ in range(allowed):
                next(stream := watch(view, job_id))
                stack.callback(stream.cancel)
            refused = watch(view, job_id)
            assert refusal_of(lambda refused=refused: next(refused))[1] == "TOO_MANY_STREAMS"
            assert words in refused.details()
        assert ann.metric("turnback_caller_open_streams", caller="bob") == 2
    wait_for(lambda: ann.metric("turnback_open_streams") == 0)
    cancel(ann, anns)


def test_any_number_of_callers_gets_at_most_twice_the_limit():
    held = {}
    for caller in map(str, range(100)):
        while has_place(caller, held, 10):
            held[caller] = held.get(caller, 0) + 1
    assert held == {"0": 10, "1": 5, "2": 4, "3": 1}


def test_metrics_name_only_so_many_callers():
    labels = [callers.label(f"caller-{number}") for number in range(1000)]
    assert len(set(labels)) <= callers.MOST_NAMED + 1
    assert (labels[0], labels[-1], callers.label("caller-0")) == (
        "caller-0",
        "(others)",
        "caller-0",
    )
