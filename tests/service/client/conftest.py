import asyncio
import inspect
from uuid import uuid4

import pytest

from steadytrack import AsyncClient, AsyncSubscription, Client
from tests.service.client.bad_network import BadNetwork


class Awaited:
    """Drives an async object from a plain test, so that both clients pass the same tests."""

    def __init__(self, target, runner):
        self._target, self._runner = target, runner

    def __getattr__(self, name):
        def call(*args, **kwargs):
            result = getattr(self._target, name)(*args, **kwargs)
            if isinstance(result, AsyncSubscription) or inspect.isasyncgen(result):
                return Awaited(result, self._runner)
            return self._runner.run(_awaited(result))

        return call

    def __iter__(self):
        return self

    def __next__(self):
        try:
            return self.__anext__()
        except StopAsyncIteration:
            raise StopIteration from None

    def __enter__(self):
        self.__aenter__()
        return self

    def __exit__(self, *error):
        self.__aexit__(*error)


async def _awaited(awaitable):
    return await asyncio.wait_for(awaitable, 30)


@pytest.fixture(params=["plain", "async"])
def connect(request):
    with asyncio.Runner() as runner:
        if request.param == "plain":
            yield Client
        else:
            yield lambda *args, **kwargs: Awaited(AsyncClient(*args, **kwargs), runner)


@pytest.fixture
def network(server):
    with BadNetwork(server.url) as network:
        yield network


@pytest.fixture
def client(connect, network):
    with connect(network.url) as client:
        yield client


@pytest.fixture
def name():
    return uuid4().hex
