import asyncio
import json
import socket

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from starlette.requests import Request

from service.api.bodies import Body, parse_json
from service.api.json_shape import JsonShape
from service.runtime.budget import Budget
from service.schemas.limits import MAX_NESTING
from service.schemas.problems import Problem
from tests.support.api import create, fix, fixes, post, push, refusal
from tests.support.processes import eventually

MIB = 2**20


def start_upload(server, header):
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=30)
    head = f"POST /v1/measurements HTTP/1.1\r\nHost: localhost\r\n{header}\r\n\r\n"
    connection.sendall(head.encode())
    return connection


def chunk(data):
    return b"%x\r\n%s\r\n" % (len(data), data)


def test_a_declared_oversize_is_refused_before_any_of_it_is_sent(server):
    with start_upload(server, f"Content-Length: {16 * MIB + 1}") as upload:
        assert b" 413 " in upload.recv(4096)


@pytest.mark.parametrize(
    ("data", "status"),
    [(b" " * (16 * MIB + 1), 413), (b"[" + b"{}," * 100_001, 413), (b"[" * 200_000, 422)],
    ids=["bytes", "rows", "nesting"],
)
def test_a_chunked_upload_is_refused_before_its_end(server, data, status):
    with start_upload(server, "Transfer-Encoding: chunked") as upload:
        upload.sendall(chunk(data))
        assert b" %d " % status in upload.recv(4096)


def test_a_body_that_stalls_is_a_408(monkeypatch):
    monkeypatch.setattr("service.api.bodies._STALL_SECONDS", 0.01)
    request = Request({"type": "http", "headers": []}, asyncio.Queue().get)
    with Body(request, Budget(MIB, "bytes")) as body, pytest.raises(Problem) as raised:
        asyncio.run(body.read())
    assert raised.value.status == 408


@pytest.mark.parametrize("depth", [50, 900, 50_000])
def test_deep_nesting_is_refused_on_every_route(server, depth):
    body = '{"values":' + "[" * depth + "]" * depth + "}"
    refusal(server.http.post(f"/v1/tracks/{create(server)}/measurements", content=body))
    refusal(server.http.post("/v1/tracks", content=body))
    refusal(server.http.put("/v1/profiles/deep", content=body))


@pytest.mark.parametrize("shape", [b"[[%s]]", b'{"values": [%s]}', b'{"sensor": {"std": [%s]}}'])
def test_eight_million_zeros_are_refused_before_they_have_all_arrived(server, shape):
    body = shape % b",".join([b"0"] * 8_000_000)
    headers = f"Content-Type: application/json\r\nContent-Length: {len(body)}"
    with start_upload(server, headers) as upload:
        upload.sendall(body[:MIB])
        assert b" 413 " in upload.recv(4096)


@pytest.mark.parametrize("size", [1000, 77_777, 10 * MIB])
def test_each_array_and_object_is_counted_by_itself_however_the_body_is_cut(size):
    def feed(value):
        data, shape = json.dumps(value).encode(), JsonShape()
        for start in range(0, len(data), size):
            shape.feed(data[start : start + size])

    values, fields = [0] * 100_000, dict.fromkeys(range(2000), ",")
    feed([{"a": values, "b": fields, "c": values}, fields, values])
    with pytest.raises(Problem, match="100,000 values"):
        feed([{"a": [[1, 2], *values]}])
    with pytest.raises(Problem, match="2,000 fields"):
        feed([values, {"a": [1, 2]} | fields])


def test_100_000_rows_are_taken_and_one_more_is_not(server):
    track = create(server)
    text = "track,time,x,y\n" + "".join(f"{track},{n},{n},0\n" for n in range(100_001))
    assert "100,000" in refusal(server.http.post("/v1/measurements", content=text), 413)
    assert "100,000" in refusal(post(server, track, fixes(range(100_001))), 413)
    assert push(server, track, fixes(range(100_000)), detail="brief")[-1]["seq"] == 100_000


def test_the_largest_model_works_and_its_commits_are_bounded(server):
    identity = [[float(i == j) for j in range(64)] for i in range(64)]
    track = create(
        server,
        model={"type": "linear", "F": identity, "Q": identity},
        sensor={"type": "linear", "H": identity[:32], "R": [row[:32] for row in identity[:32]]},
        initial={"state": [0] * 64, "covariance": identity},
    )
    assert "at most" in refusal(post(server, track, [{"values": [1] * 32}] * 8000), 413)
    assert push(server, track, {"values": [1] * 32})["seq"] == 1


def test_overload_is_a_503_that_passes(start_server):
    server = start_server()
    track = create(server)
    uploads = [start_upload(server, "Transfer-Encoding: chunked") for _ in range(8)]
    for upload in uploads:
        upload.sendall(chunk(b" " * (16 * MIB)))
    eventually(lambda: post(server, track, []).status_code == 503)
    response = post(server, track, fix(0))
    assert "overloaded" in refusal(response, 503)
    assert response.headers["retry-after"]
    assert server.http.get("/healthz").status_code == 200
    for upload in uploads:
        upload.close()
    eventually(lambda: post(server, track, fix(0)).status_code == 200)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.text('[]{},"\\a', max_size=8), max_size=5), st.integers(1, 9), st.booleans())
def test_nesting_is_counted_outside_strings_however_the_body_is_cut(texts, size, too_deep):
    value = texts
    for _ in range(MAX_NESTING - 1 + too_deep):
        value = [*texts, value]
    data, shape, refused = json.dumps(value).encode(), JsonShape(), False
    try:
        for start in range(0, len(data), size):
            shape.feed(data[start : start + size])
    except Problem:
        refused = True
    assert refused == too_deep


@pytest.mark.parametrize("row", [{"a": 1}, {"a": "}, {" * 9}, {"a": [{}, {}, {}]}, [{}, {}]])
def test_a_long_array_is_read_as_a_short_one_is(row):
    text = json.dumps([row] * 60_000).encode()
    assert parse_json(text) == [row] * 60_000
    assert parse_json(b'{"rows": %s}' % text) == {"rows": [row] * 60_000}
    for broken in (text[:-1], text[:-1] + b",]", text[1:], text + text):
        with pytest.raises(Problem, match="not JSON"):
            parse_json(broken)
