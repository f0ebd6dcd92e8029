"""A replay harms neither files nor a service that others use, however it ends."""

import re
import signal
import subprocess
import time
from contextlib import nullcontext
from uuid import uuid4

import pytest

from service.replay import filtering, target
from tests.service.client.bad_network import BadNetwork


def positions(times):
    return "track,time,x\n" + "".join(f"a,{time},{time}\n" for time in times)


@pytest.fixture
def network(replay, server):
    with BadNetwork(server.url) as network:
        replay.url = network.url
        yield network


def assert_no_profile_is_left(server, network):
    (path,) = set(re.findall(r"PUT (/v1/profiles/\S+)", "\n".join(network.requests)))
    assert server.http.get(path).status_code == 404


def test_existing_tracks_are_continued_only_on_request(replay, server, network):
    prefix = uuid4().hex
    replay(positions([0, 1]), "--prefix", prefix)
    assert_no_profile_is_left(server, network)
    assert "--append" in replay(positions([2]), "--prefix", prefix, exits=1).stderr
    (row,) = replay(positions([2]), "--prefix", prefix, "--append").rows
    assert row["status"] == "updated"
    assert server.http.get(f"/v1/tracks/{prefix}a").json()["estimate"]["seq"] == 3


def test_speed_holds_each_row_until_its_time(replay):
    started = time.monotonic()
    assert len(replay(positions([0, 100, 200]), "--speed", "100").rows) == 3
    assert time.monotonic() - started >= 2


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interruption_keeps_the_old_output(replay, server, network, tmp_path, stop):
    output = tmp_path / "old.csv"
    output.write_text("old")
    command = replay.command(positions([0, 60]), "--speed", "1", "--output", output)
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while process.poll() is None and not any("POST" in line for line in network.requests):
            time.sleep(0.02)
        process.send_signal(stop)
        assert process.stderr.read().endswith("Interrupted.\n")
    assert process.returncode == 130
    assert output.read_text() == "old"
    assert set(tmp_path.iterdir()) == {output, replay.file}
    assert_no_profile_is_left(server, network)


def test_a_closed_pipe_ends_it_quietly(replay, server, network):
    command = replay.command(positions(range(5000)))
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert b"pipe" not in process.stderr.read().lower()
    assert process.returncode == 141
    assert_no_profile_is_left(server, network)


def test_the_input_is_never_the_output(replay, tmp_path):
    content = positions([0])
    link = tmp_path / "link.csv"
    link.symlink_to(replay.file)
    assert "overwrite the input" in replay(content, "--output", link, exits=1).stderr
    with replay.file.open("a") as appended:
        assert "overwrite the input" in replay(content, stdout=appended, exits=1).stderr
    assert replay.file.read_text() == content


@pytest.mark.parametrize(("kept", "left"), [(2, 0), (3, 3)])
def test_its_own_service_is_rid_of_finished_tracks_once_they_are_many(
    replay, server, monkeypatch, kept, left
):
    monkeypatch.setattr(target, "service_url", lambda job: nullcontext(server.url))
    monkeypatch.setattr(filtering, "_TRACKS_KEPT", kept)
    tracks = [uuid4().hex for _ in range(3)]
    rows = "".join(f"{track},{time},{time}\n" for time in range(20) for track in tracks)
    statuses = [row["status"] for row in replay("track,time,x\n" + rows, own_service=True).rows]
    assert statuses == ["started"] * 3 + ["updated"] * 57
    assert sum(server.http.get(f"/v1/tracks/{track}").is_success for track in tracks) == left


def test_escape_codes_in_a_file_do_not_reach_the_terminal(replay):
    done = replay(positions([0]) + "\x1b[2Jb,0,0\n")
    assert [row["status"] for row in done.rows] == ["started", "invalid"]
    assert "\x1b" not in done.stdout + done.stderr
