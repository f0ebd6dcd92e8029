import gzip
import json
import zlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.api.compression import Unpacker
from tests.support.api import (
    POSITION,
    create,
    fixes,
    new_id,
    new_profile,
    ok,
    present,
    refusal,
    seqs,
)

MIB = 2**20


def upload(server, path, data, coding="gzip"):
    return server.http.post(path, content=data, headers={"Content-Encoding": coding})


@pytest.mark.parametrize(
    ("pack", "coding"),
    [(gzip.compress, "gzip"), (gzip.compress, ""), (zlib.compress, "deflate"), (bytes, "UTF-8")],
)
def test_json_and_tables_may_be_compressed(server, pack, coding):
    track, bulk = new_id(), f"/v1/measurements?profile={new_profile(server)}"
    config = json.dumps({"id": track, "sensor": POSITION}).encode()
    ok(upload(server, "/v1/tracks", pack(config), coding), 201)
    rows = json.dumps([row | {"track": track} for row in fixes(range(3000))]).encode()
    assert ok(upload(server, bulk, pack(rows), coding))[-1]["seq"] == 3000
    table = f"track,time,x,y\n{track},3000,300000,5\n".encode()
    assert seqs(ok(upload(server, bulk, pack(table), coding))) == [3001]


def test_the_limits_apply_to_what_a_body_unpacks_to(server):
    path = f"/v1/tracks/{create(server)}/measurements"
    full = b'{"time": 0, "x": 1, "y": 2}'.ljust(16 * MIB)
    assert "unpacked" in refusal(upload(server, path, gzip.compress(full + b" ", 1)), 413)
    assert ok(upload(server, path, gzip.compress(full, 1)))["seq"] == 1
    assert "rows" in refusal(upload(server, path, gzip.compress(b"[" + b"{}," * 100_001)), 413)


def test_a_body_that_does_not_unpack_changes_nothing(server):
    track = create(server)
    rows = json.dumps(fixes(range(9))).encode()
    path, packed = f"/v1/tracks/{track}/measurements", gzip.compress(rows)
    for data in (packed[:-3], packed[:-8] + bytes(8), packed + b"junk", rows, b""):
        assert "unpack" in refusal(upload(server, path, data))
    for coding in ("br", "gzip, gzip"):
        assert "Content-Encoding" in refusal(upload(server, path, packed, coding), 415)
    assert present(server, track) is None


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.lists(st.integers(0, 600_000), min_size=1, max_size=3), st.integers(1, 700))
def test_joined_files_unpack_whole_however_the_body_is_cut(lengths, size):
    texts = [bytes([65 + number]) * length for number, length in enumerate(lengths)]
    data, unpacker = b"".join(map(gzip.compress, texts)), Unpacker("")
    pieces = [
        piece
        for start in range(0, len(data), size)
        for piece in unpacker.pieces(data[start : start + size], start + size >= len(data))
    ]
    assert b"".join(pieces) == b"".join(texts)
    assert max(map(len, pieces)) <= MIB
