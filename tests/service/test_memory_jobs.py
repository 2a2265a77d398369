import asyncio
from contextlib import closing

import pytest

from tests.service.harness import long_request
from turnback_service.jobs import memory
from turnback_service.jobs.interface import QueueFullError, ShuttingDownError, UnknownJobError


def test_queued_and_ended_jobs_are_bounded(monkeypatch):
    monkeypatch.setattr(memory, "MAX_QUEUED_JOBS", 1)
    monkeypatch.setattr(memory, "MAX_ENDED_JOBS", 1)
    request = long_request()

    async def overfill():
        with closing(memory.MemoryJobs(workers=1)) as jobs:
            running, queued = await jobs.submit(request), await jobs.submit(request)
            with pytest.raises(QueueFullError):
                await jobs.submit(request)

            for job_id in (queued, running):
                await jobs.cancel(job_id)
                assert [event async for event in jobs.watch(job_id)][-1].HasField("result")
            with pytest.raises(UnknownJobError):
                await jobs.cancel(queued)
            await jobs.cancel(running)

            jobs.drain()
            with pytest.raises(ShuttingDownError):
                await jobs.submit(request)

    asyncio.run(overfill())
