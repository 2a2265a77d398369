import asyncio

from turnback.v1.scheme_pb2 import Route, Scheme
from turnback.v1.solve_pb2 import PHASE_QUEUED, Progress, Result
from turnback_service.jobs import feed as feeds


def test_a_slow_watcher_skips_reports_but_not_the_best_scheme_or_the_result():
    async def watch_slowly():
        feed = feeds.Feed("job")
        stream = feed.watch()
        first = await anext(stream)
        for frequency in (1, 2, 3):
            feed.report(Progress(scheme=Scheme(routes=[Route(frequency=frequency)])))
        feed.report(Progress())
        second = await anext(stream)
        feed.report(Progress())
        feed.end(Result(work=7))
        return [first, second, *[event async for event in stream]]

    *reports, last = asyncio.run(watch_slowly())
    assert [event.progress.sequence for event in reports] == [1, 5, 6]
    assert [event.progress.HasField("scheme") for event in reports] == [False, True, False]
    assert reports[1].progress.scheme.routes[0].frequency == 3
    assert last.result.work == 7


def test_a_silent_job_sends_heartbeats(monkeypatch):
    monkeypatch.setattr(feeds, "HEARTBEAT_SECONDS", 0.001)

    async def first_three():
        stream = feeds.Feed("job").watch()
        return [(await anext(stream)).progress for _ in range(3)]

    assert asyncio.run(first_three()) == [
        Progress(sequence=sequence, phase=PHASE_QUEUED) for sequence in (1, 2, 3)
    ]
