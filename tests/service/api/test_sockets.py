import contextlib
import json
import socket as sockets
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from tests.support.api import (
    RANDOM_WALK,
    create,
    fix,
    fixes,
    metric,
    new_id,
    new_profile,
    open_socket,
    post,
    push,
    receive,
    send,
    seqs,
)
from tests.support.processes import eventually


def close_code(socket):
    with pytest.raises(ConnectionClosed) as closed:
        receive(socket)
    return closed.value.rcvd.code


def test_a_frame_is_answered_as_its_post_would_be_and_only_once(server):
    track, twin = create(server), create(server)
    with open_socket(server, f"/v1/tracks/{track}/stream") as socket:
        for body in (fix(0), fixes([1, 2]), fix(2), fix(1.5), [], fix(3)):
            send(socket, body)
            expected = post(server, twin, body).text.replace(twin, track)
            assert receive(socket) == json.loads(expected)


def test_a_bad_frame_is_answered_and_the_socket_stays_open(server):
    with open_socket(server, f"/v1/tracks/{create(server)}/stream") as socket:
        for frame in ("{", "", b"\x00", "[" * 200_000, json.dumps([fix(0), {"time": 1}])):
            socket.send(frame)
            answer = receive(socket)
            assert (answer["status"], answer["error"]["status"]) == ("invalid", 422)
        send(socket, fix(5))
        assert receive(socket)["seq"] == 1


def test_an_oversized_frame_closes_the_socket(server):
    with open_socket(server, f"/v1/tracks/{create(server)}/stream") as socket:
        with contextlib.suppress(ConnectionClosed):
            socket.send(" " * (2**20 + 1))
        with pytest.raises(ConnectionClosed):
            receive(socket)


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("/v1/tracks/nobody/stream", 404),
        ("/v1/stream?profile=nobody", 404),
        ("/v1/tracks/nobody/stream?after=x", 422),
        ("/v1/stream?tracks=" + ",".join(map(str, range(1001))), 422),
    ],
    ids=["track", "profile", "after", "too many"],
)
def test_a_bad_handshake_is_a_problem(server, path, status):
    with pytest.raises(InvalidStatus) as refused:
        open_socket(server, path)
    assert json.loads(refused.value.response.body)["status"] == status


def test_pipelined_frames_keep_their_order(server):
    ids = [new_id() for _ in range(7)]
    rows = [fix(time, track=each) for time in range(600) for each in ids]
    frames = [*rows[:700], rows[700:3500], *rows[3500:]]
    with open_socket(server, f"/v1/stream?profile={new_profile(server)}", max_queue=None) as socket:
        for frame in frames:
            send(socket, frame)
        answers = receive(socket, len(frames))
    answers[700:701] = answers[700]
    assert [(a["track"], a["seq"]) for a in answers] == [(r["track"], r["time"] + 1) for r in rows]


@pytest.mark.parametrize("path", ["/v1/tracks/{}/stream", "/v1/stream?tracks=x,{}"])
def test_own_and_others_estimates_arrive_once_and_in_order(server, path):
    track = create(server, **RANDOM_WALK)
    row = {"values": [1]} | ({"track": track} if "?" in path else {})
    with open_socket(server, path.format(track)) as socket, ThreadPoolExecutor(4) as pool:
        others = [pool.submit(push, server, track, {"values": [2]}) for _ in range(150)]
        for future in others:
            send(socket, row)
            future.result()
        assert seqs(receive(socket, 300)) == list(range(1, 301))
        push(server, track, {"values": [3]})
        assert receive(socket)["seq"] == 301


def test_only_followed_tracks_are_heard(server):
    followed, other, later = create(server), create(server), new_id() + ",x"
    with (
        open_socket(server, f"/v1/stream?tracks={followed}&track={later}") as some,
        open_socket(server, "/v1/stream?tracks=*&measurement=true") as every,
    ):
        create(server, id=later)
        answers = [push(server, each, fix(0), detail="brief") for each in (other, followed, later)]
        assert receive(some, 2) == answers[1:]
        assert receive(every, 3) == [each | {"measurement": fix(0)} for each in answers]
        send(every, fix(1, track=other))
        assert receive(every)["seq"] == 2
        push(server, followed, fix(1))
        assert receive(every)["track"] == followed


def test_after_replays_history_and_goes_on_live(server):
    track = create(server)
    answers = push(server, track, fixes(range(10)))
    with open_socket(server, f"/v1/tracks/{track}/stream?after=4") as socket:
        answers += push(server, track, fixes([10, 11]))
        assert receive(socket, 8) == answers[4:]


@pytest.mark.parametrize(("after", "following"), [(2, 16), (99, 21)])
def test_what_cannot_be_replayed_is_a_gap(server, after, following):
    track = create(server, history=5)
    push(server, track, fixes(range(20)))
    with open_socket(server, f"/v1/tracks/{track}/stream?after={after}") as socket:
        push(server, track, fix(20))
        assert receive(socket) == {
            "status": "gap",
            "track": track,
            "after": after,
            "next": following,
        }
        assert seqs(receive(socket, 22 - following)) == list(range(following, 22))


@pytest.mark.parametrize("kept", [256, 100_000])
@pytest.mark.parametrize("path", ["/v1/tracks/{}/stream?detail=brief", "/v1/stream?tracks=*"])
def test_a_commit_too_large_to_publish_still_arrives_whole(server, path, kept):
    track = create(server, history=kept)
    with open_socket(server, path.format(track)) as socket:
        answers = push(server, track, fixes(range(20_000)), detail="brief")
        assert receive(socket, 20_000) == answers


def test_deletion_closes_a_tracks_socket_and_restarts_its_seq_on_others(server):
    track = create(server)
    with (
        open_socket(server, f"/v1/tracks/{track}/stream") as own,
        open_socket(server, f"/v1/stream?tracks={track}") as many,
    ):
        push(server, track, fixes([0, 1]))
        assert seqs(receive(own, 2)) == seqs(receive(many, 2)) == [1, 2]
        server.http.delete(f"/v1/tracks/{track}")
        push(server, create(server, id=track), fix(0))
        assert close_code(own) == 4404
        assert receive(many)["seq"] == 1


@contextlib.contextmanager
def mute_subscriber(server, track):
    """Without a library that would read, and answer pings."""
    with sockets.create_connection(("127.0.0.1", server.port)) as connection:
        connection.sendall(
            f"GET /v1/tracks/{track}/stream HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\n"
            "Connection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
            "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n".encode()
        )
        assert b" 101 " in connection.recv(4096)
        yield


def test_a_vanished_subscriber_is_dropped_and_an_idle_one_is_not(start_server):
    server = start_server()
    track = create(server)
    with open_socket(server, f"/v1/tracks/{track}/stream") as idle, mute_subscriber(server, track):
        assert metric(server, "steadytrack_sockets ") == 2
        eventually(lambda: time.sleep(0.5) or metric(server, "steadytrack_sockets ") == 1, 60)
        assert metric(server, "steadytrack_sockets_dropped_total") == 1
        assert push(server, track, fix(0)) == receive(idle)


def test_a_subscriber_that_never_reads_is_dropped_and_others_go_on(start_server):
    server = start_server()
    track = create(server)
    with (
        open_socket(server, f"/v1/tracks/{track}/stream?detail=brief") as reader,
        mute_subscriber(server, track),
    ):
        for start in range(0, 60_000, 1000):
            answers = push(server, track, fixes(range(start, start + 1000)), detail="brief")
            assert receive(reader, 1000) == answers
            if metric(server, "steadytrack_sockets_dropped_total"):
                break
        assert metric(server, "steadytrack_sockets_dropped_total") == 1
        eventually(lambda: metric(server, "steadytrack_sockets ") == 1)
