"""The part of each track's log that covers a period."""

from collections.abc import Sequence
from typing import NamedTuple

from service.store.commits import epoch_of
from service.store.keys import Address
from service.store.router import Call
from service.store.scripts import script
from service.store.tracks import Store

_SPAN = script("span")
_ENTRY_BYTES = 1 << 20  # in all; the store serves nobody else while it copies them


class Log(NamedTuple):
    address: Address
    version: bytes
    entry_bytes: int  # before its extras
    estimate_at: int  # the offset of an entry's estimate


class Span(NamedTuple):
    """From the last entry before the period to the first after it, as far as there are such."""

    first_seq: int
    last_seq: int
    entries: list[bytes]  # empty where there was no room for them


async def spans(store: Store, logs: Sequence[Log], start: float, end: float) -> list[Span | None]:
    """None for a log that is empty, or gone."""
    groups = store.by_slot([log.address for log in logs])
    calls = []
    for bucket, places in groups:
        own = [logs[place] for place in places]
        keys = [key for log in own for key in log.address[:2]]
        each = [value for log in own for value in (epoch_of(log.version), *log[2:])]
        shared = (repr(start).encode(), repr(end).encode(), _ENTRY_BYTES * len(own) // len(logs))
        calls.append(Call(bucket, (b"EVALSHA", _SPAN, len(keys), *keys, *shared, *each)))
    found: list[Span | None] = [None] * len(logs)
    for (_, places), replies in zip(groups, await store.run(calls), strict=True):
        for place, reply in zip(places, replies, strict=True):
            found[place] = reply and Span(*reply)
    return found
