import re
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

from tests.support.api import (
    all_ids,
    belief,
    create,
    fix,
    fixes,
    history,
    new_profile,
    ok,
    open_socket,
    post,
    push,
    push_rows,
    receive,
    refusal,
    send,
    seqs,
    statuses,
)
from tests.support.cluster import Cluster
from tests.support.processes import eventually


@pytest.fixture
def cluster(tmp_path):
    with closing(Cluster(tmp_path, "cluster-secret")) as cluster:
        cluster.form()
        yield cluster


def test_the_whole_api_works_with_tracks_spread_evenly(cluster, start_server):
    one, other = (start_server("--redis-url", cluster.url) for _ in range(2))
    ids, profile = [f"{{same}}{number}" for number in range(900)], new_profile(one)
    with open_socket(other, "/v1/stream?tracks=*", max_queue=None) as socket:
        answers = push_rows(one, [fix(0, track=each) for each in ids], profile=profile)
        assert sorted(map(str, receive(socket, 900))) == sorted(map(str, answers))
        for node in cluster.primaries:
            assert node.client.info("commandstats")["cmdstat_spublish"]["calls"] > 0
            bus = node.client.execute_command("CLUSTER", "INFO")
            assert not re.search(rb"publish(shard)?_received:[1-9]", bus)
    shares = [len(node.client.keys("*:track:*")) for node in cluster.primaries]
    assert all(250 < share < 350 for share in shares)
    assert sorted(all_ids(other)) == sorted(ids)

    for node in cluster.primaries:
        node.client.script_flush()
    answers = push_rows(other, [fix(t, track=each) for each in ids[:50] for t in (2, 1, 0)])
    assert statuses(answers) == ["updated", "late", "duplicate"] * 50
    with open_socket(one, f"/v1/tracks/{ids[0]}/stream?after=1") as socket:
        send(socket, fix(3))
        assert seqs(receive(socket, 3)) == [2, 3, 4]
    assert len(history(one, ids[0], smooth=True)) == 4
    ok(one.http.get(f"/v1/tracks/{ids[0]}/forecast?time=9"))
    assert other.http.delete(f"/v1/tracks/{ids[0]}").status_code == 204
    assert other.http.delete(f"/v1/profiles/{profile}").status_code == 204
    assert push(one, create(one, id=ids[0]), fix(0))["seq"] == 1
    long = fixes(range(1, 6000))
    assert push(one, ids[0], long)[-1]["seq"] == 6000
    assert set(statuses(push(other, ids[0], long))) == {"duplicate"}
    assert one.is_ready()

    first, *others = cluster.primaries
    for node in cluster.nodes:
        node.client.config_set("cluster-require-full-coverage", "no")
    cluster.replicas[0].kill()
    first.kill()
    late = start_server("--redis-url", cluster.url)
    assert late.logged(f"{first.port} is unreachable")
    served = others[0].client.keys("*:track:{same}*")[-1].partition(b":track:")[2].decode()
    with open_socket(late, "/v1/stream?tracks=*") as socket:
        assert push(other, served, fix(7000), detail="brief") == receive(socket)


@contextmanager
def retrying_load(servers, ids, profile):
    """Yields the answers so far: for each scan of all tracks, the statuses of its tries."""
    stop, scans = threading.Event(), []

    def scan_after_scan():
        while not stop.is_set():
            rows, tries = [fix(len(scans), track=each) for each in ids], []
            while 200 not in tries:
                server = servers[(len(scans) + len(tries)) % len(servers)]
                response = server.http.post(f"/v1/measurements?profile={profile}", json=rows)
                tries.append(response.status_code)
                assert response.status_code in (200, 503)
                assert len(tries) < 2000
                time.sleep(0.02)
            scans.append(tries)

    with ThreadPoolExecutor() as pool:
        load = pool.submit(scan_after_scan)
        try:
            yield scans
        finally:
            stop.set()
    load.result()


def test_moving_slots_and_killing_a_primary_under_load_lose_nothing(cluster, start_server):
    servers = [start_server("--redis-url", cluster.url, "--wait-replicas", 1) for _ in range(2)]
    ids, profile = [f"t{n}" for n in range(40)], new_profile(servers[0], history=10_000)
    source, target, _ = cluster.primaries

    def more_scans(count):
        wanted = len(scans) + count
        eventually(lambda: len(scans) >= wanted, 60)

    with open_socket(servers[1], f"/v1/stream?tracks={','.join(ids)}", max_queue=None) as socket:
        with retrying_load(servers, ids, profile) as scans:
            more_scans(3)
            for slot in {cluster.slot_of(key) for key in source.client.keys("*:track:*")[:6]}:
                cluster.move_slot(slot, source, target)
                more_scans(1)
            assert all(tries == [200] for tries in scans)
            target.kill()
            eventually(lambda: cluster.replicas[1].client.info()["role"] == "master")
            # The promoted replica acknowledges again once it has a replica itself.
            target.start()
            more_scans(3)
            assert any(503 in tries for tries in scans)
        heard = receive(socket, len(ids) * len(scans))

    expected = push(servers[0], create(servers[0]), fixes(range(len(scans))))
    for track in ids:
        assert list(map(belief, history(servers[1], track))) == list(map(belief, expected))
        assert seqs(each for each in heard if each["track"] == track) == seqs(expected)
    assert "cluster-secret" not in servers[0].log


def test_waiting_for_a_replica_withholds_the_answer_until_it_has_the_write(
    start_valkey, start_server
):
    primary = start_valkey()
    replica = start_valkey("--replicaof", "127.0.0.1", primary.port)
    eventually(lambda: primary.client.wait(1, 100) and replica.follows(primary))
    server = start_server("--redis-url", primary.url, "--wait-replicas", 1)
    track = create(server)
    replica.process.send_signal(signal.SIGSTOP)
    for _ in ("first try", "retry"):
        assert "replicas" in refusal(post(server, track, fix(0)), 503)
    replica.process.send_signal(signal.SIGCONT)
    assert push(server, track, fix(0))["status"] == "duplicate"
    assert server.logged("has not copied")
    assert server.logged("enough replicas again")
