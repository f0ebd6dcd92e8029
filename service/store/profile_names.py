"""Lists profiles. They are few and seldom listed, so they have no index: the keys are scanned."""

import heapq
import re

from service.store.router import Call
from service.store.tracks import Store

_KEYS_AT_ONCE = 2000  # about a millisecond of the store's time


async def profile_names_after(store: Store, last: str | None, limit: int) -> list[str]:
    """The first `limit` names that sort after `last`."""
    prefix = store.keys.profile(b"").partition(b":{")[0]
    pattern = re.sub(rb"[][*?\\]", rb"\\\g<0>", prefix) + b":{*}:profile:*"
    # The pattern also fits a track whose id holds "}:profile:".
    profile_key = re.compile(re.escape(prefix) + rb":{\d+}:profile:(.+)", re.DOTALL)
    names: list[str] = []
    for bucket in store.router.primaries().values():
        cursor = b"0"
        while True:
            scan = Call(bucket, (b"SCAN", cursor, b"MATCH", pattern, b"COUNT", _KEYS_AT_ONCE))
            [(cursor, keys)] = await store.run([scan])
            found = {match[1].decode() for match in map(profile_key.fullmatch, keys) if match}
            names = heapq.nsmallest(limit, {*names, *(n for n in found if n > (last or ""))})
            if cursor == b"0":
                break
    return names
