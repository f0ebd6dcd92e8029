"""Several runs of bytes as one: their count and their lengths as uint32, then each of them."""

import struct
from itertools import accumulate, pairwise


def joined(*parts: bytes) -> bytes:
    return b"".join([struct.pack(f"<{1 + len(parts)}I", len(parts), *map(len, parts)), *parts])


def split(data: bytes) -> list[bytes]:
    [count] = struct.unpack_from("<I", data)
    ends = accumulate(struct.unpack_from(f"<{count}I", data, 4), initial=4 + 4 * count)
    return [data[start:end] for start, end in pairwise(ends)]
