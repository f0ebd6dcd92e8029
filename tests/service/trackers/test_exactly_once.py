"""Every answer and every track equals an undisturbed run's."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from service.store import trackers as stored
from service.store.scripts import COMMIT as TRACKS_COMMIT
from tests.service.trackers.harbour import (
    CONFIG,
    histories,
    new_tracker,
    post,
    push,
    read,
    scan,
    scans,
)
from tests.support.api import open_socket, present, receive, refusal, statuses
from tests.support.cluster import Cluster
from tests.support.processes import Server, eventually
from tests.support.proxy import Relay


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with closing(Cluster(tmp_path_factory.mktemp("cluster"), "cluster-secret")) as cluster:
        cluster.form()
        yield cluster


@pytest.fixture(scope="module")
def services(cluster, tmp_path_factory):
    def start():
        return closing(Server(tmp_path_factory.mktemp("service"), "--redis-url", cluster.url))

    with start() as one, start() as other:
        yield one, other


def as_applied(answers):
    return [answer | {"status": "applied"} for answer in answers]


def test_a_scan_that_is_cut_short_anywhere_applies_whole(server, start_valkey, start_server):
    name, store = new_tracker(server), start_valkey()
    with closing(Relay(store.port)) as relay:
        shaken = start_server("--redis-url", f"redis://127.0.0.1:{relay.port}")
        new_tracker(shaken, name)
        assert push(shaken, name, scans(range(8))) == push(server, name, scans(range(8)))

        def cut_short(step, sent):
            relay.lose_replies(step, 2)
            refusal(post(shaken, name, sent), 503)

        for start, step in ((8, stored.COMMIT), (16, TRACKS_COMMIT), (24, stored.DELIVERED)):
            # More boats each time, so that the scans start tracks too.
            sent = scans(range(start, start + 8), boats=start // 2)
            cut_short(step, sent)
            again = push(shaken, name, sent)
            assert statuses(again) == ["duplicate"] * 8
            assert as_applied(again) == push(server, name, sent)

        # Nobody sends these again: they are finished by the worker, and by one that replaces it.
        cut_short(stored.COMMIT, scan(32, boats=12))
        eventually(lambda: present(shaken, f"{name}-1")["time"] == 32)
        cut_short(stored.COMMIT, scan(33, boats=12))
        shaken.kill()
        shaken.start()
        eventually(lambda: present(shaken, f"{name}-1")["time"] == 33)
        push(server, name, scans([32, 33], boats=12))
        assert histories(shaken, name) == histories(server, name)
        assert read(shaken, name) == read(server, name)


def test_workers_that_race_on_a_cluster_apply_each_scan_once(server, cluster, services):
    name, sent = new_tracker(server), scans(range(15), boats=30) + scans(range(15, 30), boats=10)
    new_tracker(services[0], name)
    expected, together = push(server, name, sent), threading.Barrier(2, timeout=60)

    def send_all(service):
        return [push(service, name, each) for each in sent if together.wait() >= 0]

    path = f"/v1/trackers/{name}/stream"
    with open_socket(services[1], path, max_queue=None) as socket, ThreadPoolExecutor() as pool:
        one, other = pool.map(send_all, services)
        assert receive(socket, len(sent)) == expected
    assert as_applied(one) == as_applied(other) == expected
    for pair in zip(one, other, strict=True):
        assert sorted(statuses(pair)) == ["applied", "duplicate"]
    assert histories(services[1], name) == histories(server, name)
    assert all(node.client.keys("*:track:*") for node in cluster.primaries)


def test_a_long_request_is_not_starved_and_holds_up_no_other(services):
    slow, quick = services
    name = new_tracker(slow, sensors=dict.fromkeys("ab", CONFIG["sensor"]))
    bystander = new_tracker(slow)
    long = [scan(second, boats=200, sensor="a") for second in range(60)]
    with ThreadPoolExecutor() as pool:
        answers, rivals = pool.submit(push, slow, name, long), 0
        while not answers.done():
            rivals += 1
            push(quick, name, {"time": 0, "sensor": "b", "detections": [{"x": rivals, "y": -900}]})
            push(slow, bystander, scan(rivals))
    assert statuses(answers.result()) == ["applied"] * 60
    assert answers.result()[0]["seq"] > 2, "no other scan got in while it was computed"


def test_a_tracker_of_a_later_release_is_left_as_it_is(server):
    name = new_tracker(server)
    with server.store() as store:
        [key] = store.keys(f"*:tracker:{name}")
        store.hset(key, "format", 99)
        before = store.hgetall(key)
        assert "cannot read" in refusal(post(server, name, scan(0)), 409)
        assert store.hgetall(key) == before
    assert server.http.delete(f"/v1/trackers/{name}").status_code == 204
