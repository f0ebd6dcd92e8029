"""How long tracks have left to live."""

from collections.abc import Sequence

from service.store.keys import Address
from service.store.router import Call
from service.store.tracks import Store


async def milliseconds_left(store: Store, addresses: Sequence[Address]) -> list[int]:
    """At least 1, also for a track that is gone or never expires."""
    calls = [Call(bucket, (b"PTTL", record)) for record, _, _, bucket in addresses]
    return [max(1, left) for left in await store.run(calls)]
