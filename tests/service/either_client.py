"""Runs one test on both clients."""

import asyncio
import inspect
from contextlib import ExitStack, closing

import pytest

from turnback_service.client import AsyncClient, Client


class Awaited:
    """An `AsyncClient` behind `Client`'s interface."""

    def __init__(self, runner: asyncio.Runner, *arguments, **settings):
        async def make():
            return AsyncClient(*arguments, **settings)

        self._run = runner.run
        self._client = self._run(make())

    def __getattr__(self, name):
        def call(*arguments, **keywords):
            outcome = getattr(self._client, name)(*arguments, **keywords)
            return self._each(outcome) if inspect.isasyncgen(outcome) else self._run(outcome)

        return call

    def __repr__(self):
        return repr(self._client)

    def _each(self, items):
        async def following():
            return await anext(items, None)

        while (item := self._run(following())) is not None:
            yield item


@pytest.fixture(params=["sync", "async"])
def connect(request):
    with asyncio.Runner() as runner, ExitStack() as clients:

        def connected(*arguments, **settings):
            if request.param == "sync":
                return clients.enter_context(Client(*arguments, **settings))
            return clients.enter_context(closing(Awaited(runner, *arguments, **settings)))

        yield connected
