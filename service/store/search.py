"""Finds tracks: by the start of their ids, by their places, and by numbers in their records."""

import struct
from collections import defaultdict
from collections.abc import AsyncIterator, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from service.store.keys import BUCKETS, bucket_of
from service.store.router import Call
from service.store.scripts import script
from service.store.tracks import Store

Rectangles = Sequence[Sequence[float]]

_WITHIN, _SIFT, _PLACE = script("within"), script("sift"), script("place")
_INCOMPLETE, _TOO_MANY = -1, 0
_MOST_NEARBY = 16_000  # past this, enough tracks match for a walk of the index to be as quick
_NO_LAYER = -2
_INDEXES_AT_ONCE = 32
_SIEVE = struct.Struct("<H5I3d")


class Sieve(NamedTuple):
    """Tests of a record's head. Offsets are in bytes, and a NaN in the record passes."""

    format: int  # a record of another passes
    length: int
    heard_at: int
    time_at: int
    low_at: int  # x and y of two corners, of a rectangle that must touch one of those given
    high_at: int
    heard_since: float
    time_since: float
    stretch: float  # first widen it on each side by this much of its size


def index_order(track_id: str) -> tuple[int, bytes]:
    name = track_id.encode()
    return bucket_of(name), name


async def ids_after(store: Store, last: str | None, limit: int, prefix: str = "") -> list[str]:
    """The next ids in the index, which is ordered by bucket and then by id."""
    lowest, end = b"[" + prefix.encode(), b"(" + prefix.encode() + b"\xff"  # no UTF-8 has 0xff
    bucket, name = (0, b"") if last is None else index_order(last)
    start = b"(" + name if name >= prefix.encode() else lowest
    ids: list[str] = []
    width = 1
    while bucket < BUCKETS and len(ids) < limit:
        calls = []
        for each in range(bucket, min(bucket + width, BUCKETS)):
            page = (start, end, b"LIMIT", 0, limit - len(ids))
            calls.append(Call(each, (b"ZRANGEBYLEX", store.keys.index(each), *page)))
            start = lowest
        ids += [name.decode() for names in await store.run(calls) for name in names]
        bucket, width = bucket + width, min(2 * width, _INDEXES_AT_ONCE)
    return ids[:limit]


async def ids_near(store: Store, layer: int, reach: float, areas: Rectangles) -> set[str] | None:
    """The tracks whose cells touch an area. None where the places cannot narrow them down."""
    sets = _place_sets(store)
    # Buckets get uneven shares.
    most = _MOST_NEARBY if len(sets) == 1 else 3 * _MOST_NEARBY // len(sets)
    replies = await _within(store, (layer, repr(reach).encode(), most, *_edges(areas)))
    if _INCOMPLETE in replies or _TOO_MANY in replies:
        return None
    return {_id_of(member) for members in replies for member in members}


async def sift(store: Store, ids: Sequence[str], sieve: Sieve, areas: Rectangles) -> list[str]:
    """The ids that may pass, in their order."""
    addresses = list(map(store.address, ids))
    groups = store.by_slot(addresses)
    arguments = (_SIEVE.pack(*sieve), *_edges(areas))
    calls = [
        Call(bucket, (b"EVALSHA", _SIFT, len(at), *[addresses[p][0] for p in at], *arguments))
        for bucket, at in groups
    ]
    replies = zip(groups, await store.run(calls), strict=True)
    return [ids[place] for place in sorted(at[i] for (_, at), passed in replies for i in passed)]


async def has_every_place(store: Store) -> bool:
    return _INCOMPLETE not in await _within(store, (_NO_LAYER, 0, 0))


async def placed_ids(store: Store) -> AsyncIterator[set[str]]:
    for key, buckets in _place_sets(store).items():
        cursor = b"0"
        while True:
            scan = Call(buckets[0], (b"ZSCAN", key, cursor, b"COUNT", 1000))
            [(cursor, members_and_scores)] = await store.run([scan])
            yield set(map(_id_of, members_and_scores[::2]))
            if cursor == b"0":
                break


async def settle_places(store: Store, scores: Mapping[str, bytes]) -> None:
    """Gives these scores to the tracks that have no place, and takes deleted tracks' away."""
    by_bucket = defaultdict[int, list[bytes | int]](list)
    for track_id, pair in scores.items():
        bucket, name = index_order(track_id)
        by_bucket[bucket] += (name, *map(int, struct.unpack("<2d", pair)))
    calls = []
    for bucket, arguments in by_bucket.items():
        keys = (_place_key(store, bucket), store.keys.index(bucket))
        calls.append(Call(bucket, (b"EVALSHA", _PLACE, 2, *keys, *arguments), True))
    await store.run(calls)


async def _within(store: Store, arguments: tuple[bytes | int, ...]) -> list[Any]:
    calls = []
    for key, buckets in _place_sets(store).items():
        keys = (key, *map(store.keys.index, buckets))
        calls.append(Call(buckets[0], (b"EVALSHA", _WITHIN, len(keys), *keys, *arguments)))
    return await store.run(calls)


def _place_sets(store: Store) -> dict[bytes, list[int]]:
    """Each set of places, with its buckets: one for each on a cluster, and else one for all."""
    sets = defaultdict(list)
    for bucket in range(BUCKETS):
        sets[_place_key(store, bucket)].append(bucket)
    return sets


def _place_key(store: Store, bucket: int) -> bytes:
    return store.keys.places(bucket, store.router.is_cluster)


def _id_of(member: bytes) -> str:
    return member.removesuffix(b"/").decode()


def _edges(areas: Iterable[Sequence[float]]) -> list[bytes]:
    return [repr(float(edge)).encode() for area in areas for edge in area]
