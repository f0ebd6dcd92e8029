"""Key names. A track's keys share a hash tag, so one script can change them on a cluster."""

from itertools import count
from zlib import crc32

from redis.crc import REDIS_CLUSTER_HASH_SLOTS, key_slot

# Part of the stored format. Tracks of one bucket share a slot, an index and a script call.
BUCKETS = 256


def _evenly_spaced_tags() -> list[bytes]:
    """A tag in each 1/256th of the slots, so that even slot ranges get even shares."""
    tags: dict[int, bytes] = {}
    candidates = (b"%d" % number for number in count())
    while len(tags) < BUCKETS:
        tag = next(candidates)
        tags.setdefault(key_slot(tag) * BUCKETS // REDIS_CLUSTER_HASH_SLOTS, tag)
    return [tags[bucket] for bucket in range(BUCKETS)]


_TAGS = _evenly_spaced_tags()
SLOTS = [key_slot(tag) for tag in _TAGS]


# The keys of a track's record, log and configuration, and their bucket.
Address = tuple[bytes, bytes, bytes, int]


def name_in(record_key: bytes) -> bytes:
    return record_key.partition(b"}:track:")[2]


def bucket_of(name: bytes) -> int:
    return crc32(name) % BUCKETS


class Keys:
    """Redis takes the first braces of a key as its tag, so braces in a name are harmless."""

    def __init__(self, prefix: str, database: int) -> None:
        self._stems = [b"%s:{%s}:" % (prefix.encode(), tag) for tag in _TAGS]
        # Channels are shared by all databases of a server.
        self.channel = f"{prefix}:updates:{database}".encode()

    def track(self, name: bytes) -> Address:
        bucket = bucket_of(name)
        stem = self._stems[bucket]
        return stem + b"track:" + name, stem + b"log:" + name, stem + b"config:" + name, bucket

    def named(self, bucket: int, kind: bytes, name: bytes) -> bytes:
        return b"%s%s:%s" % (self._stems[bucket], kind, name)

    def shard_channel(self, bucket: int) -> bytes:
        return self._stems[bucket] + b"updates"

    def places(self, bucket: int, on_cluster: bool) -> bytes:
        """The spatial index. One node needs only one, which a query reads in one go."""
        return self._stems[bucket] + b"places" if on_cluster else self._stems[0] + b"all-places"

    def profile(self, name: bytes) -> bytes:
        return self.named(bucket_of(name), b"profile", name)

    def staged(self, bucket: int, name: bytes) -> bytes:
        return self.named(bucket, b"staged", name)

    def index(self, bucket: int) -> bytes:
        return self._stems[bucket] + b"index"

    def probe(self, bucket: int) -> bytes:
        return self._stems[bucket] + b"probe"
