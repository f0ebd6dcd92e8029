"""Asks Redis Sentinels where their primary is."""

import asyncio
from collections.abc import Sequence

from redis import exceptions

from service.store.errors import Misplaced
from service.store.node import fields_of
from service.store.seeds import Seed


async def primary_name(sentinel: Seed, wanted: str | None) -> str:
    """The name need not be given where there is only one."""
    [primaries] = await sentinel.run([(b"SENTINEL", b"MASTERS")])
    if isinstance(primaries, exceptions.RedisError):
        raise primaries
    names: list[str] = sorted(fields_of(each)[b"name"].decode() for each in primaries)
    if wanted in names or (wanted is None and len(names) == 1):
        return wanted or names[0]
    raise Misplaced(
        f"is a Sentinel of {', '.join(names) or 'nothing'}; "
        "name the primary, as in redis+sentinel://host:26379/NAME"
    )


async def primary_address(sentinels: Sequence[Seed], name: str) -> tuple[str, int]:
    """Sentinels learn of a failover one by one, so the latest word is taken."""
    answers = await asyncio.gather(*(_ask(each, name.encode()) for each in sentinels))
    if not any(answers):
        raise Misplaced("has no Sentinel that names its primary")
    _, host, port = max(filter(None, answers), key=lambda answer: answer[0])
    return host, port


async def _ask(sentinel: Seed, name: bytes) -> tuple[int, str, int] | None:
    # Only the second gives the new address as soon as the replica is promoted.
    questions = [(b"SENTINEL", b"MASTER", name), (b"SENTINEL", b"GET-MASTER-ADDR-BY-NAME", name)]
    try:
        state, address = await sentinel.run(questions)
    except exceptions.RedisError:
        return None
    if not isinstance(address, list):
        return None
    return int(fields_of(state).get(b"config-epoch", 0)), address[0].decode(), int(address[1])
