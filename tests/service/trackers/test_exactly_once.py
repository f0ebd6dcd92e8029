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
from tests.support.api import open_socket, present, receive, refusal, send, statuses
from tests.support.cluster import Cluster
from tests.support.processes import Server, Valkey, eventually
from tests.support.proxy import Relay


def two_services(store, tmp_path_factory):
    def start():
        return closing(Server(tmp_path_factory.mktemp("service"), "--redis-url", store.url))

    with start() as one, start() as other:
        yield one, other


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with closing(Cluster(tmp_path_factory.mktemp("cluster"), "cluster-secret")) as cluster:
        cluster.form()
        yield cluster


@pytest.fixture(scope="module")
def services(cluster, tmp_path_factory):
    yield from two_services(cluster, tmp_path_factory)


@pytest.fixture(scope="module")
def node(tmp_path_factory):
    with closing(Valkey(tmp_path_factory.mktemp("node"))) as node:
        yield node


@pytest.fixture(scope="module")
def neighbours(node, tmp_path_factory):
    yield from two_services(node, tmp_path_factory)


def as_applied(answers):
    return [answer | {"status": "applied"} for answer in answers]


def test_a_scan_that_is_cut_short_anywhere_applies_whole(server, start_valkey, start_server):
    name, store = new_tracker(server), start_valkey()
    with closing(Relay(store.port)) as relay:
        shaken = start_server("--redis-url", f"redis://127.0.0.1:{relay.port}")
        new_tracker(shaken, name)
        for sent in (scans(range(7), boats=250), scans([7])):  # loads every script
            assert push(shaken, name, sent) == push(server, name, sent)

        def cut_short(step, sent):
            relay.lose_replies(step, 2)
            refusal(post(shaken, name, sent), 503)

        # A short request is one script, and a long one has three steps, as any has on a cluster.
        steps = {stored.AT_ONCE: 5, stored.COMMIT: 160, TRACKS_COMMIT: 165, stored.DELIVERED: 170}
        for number, (step, boats) in enumerate(steps.items(), 1):
            # More boats each time, so that the scans start tracks too.
            sent = scans(range(10 * number - 2, 10 * number + 8), boats)
            cut_short(step, sent)
            again = push(shaken, name, sent)
            assert statuses(again) == ["duplicate"] * 10
            assert as_applied(again) == push(server, name, sent)

        # Nobody sends these again: they are finished by the worker, and by one that replaces it.
        unanswered = scans(range(48, 64), boats=170)
        cut_short(stored.COMMIT, unanswered[:8])
        eventually(lambda: present(shaken, f"{name}-1")["time"] == 55)
        cut_short(stored.COMMIT, unanswered[8:])
        shaken.kill()
        shaken.start()
        eventually(lambda: present(shaken, f"{name}-1")["time"] == 63)
        push(server, name, unanswered)

        # The worker sends this one again by itself.
        relay.lose_replies(stored.AT_ONCE, 1)
        assert push(shaken, name, scan(64, boats=170)) == push(server, name, scan(64, boats=170))
        assert not relay.replies_to_lose
        assert histories(shaken, name) == histories(server, name)
        assert read(shaken, name) == read(server, name)


@pytest.mark.parametrize("workers", ["services", "neighbours"])
def test_workers_that_race_apply_each_scan_once(server, request, workers):
    services = request.getfixturevalue(workers)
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
    if workers == "services":
        assert all(n.client.keys("*:track:*") for n in request.getfixturevalue("cluster").primaries)


def test_a_worker_does_not_answer_from_what_another_has_changed(server, neighbours):
    one, other = neighbours
    name = new_tracker(one)
    new_tracker(server, name)
    turns = [one] * 6 + [other] + [one] * 3 + [other, one, other, other]
    for second, service in enumerate(turns):
        assert push(service, name, scan(second)) == push(server, name, scan(second))
    assert histories(one, name) == histories(server, name)

    def replaced(**config):
        push(one, name, scan(20))
        push(one, name, scan(21))
        other.http.delete(f"/v1/trackers/{name}")
        new_tracker(other, name, **config)

    # To the tracker that was deleted, these would be a duplicate, and invalid.
    replaced()
    assert push(one, name, scan(21))["seq"] == 1
    replaced(sensors={"a": CONFIG["sensor"]})
    assert push(one, name, scan(0, sensor="a"))["seq"] == 1
    other.http.delete(f"/v1/trackers/{name}")
    refusal(post(one, name, scan(1, sensor="a")), 404)


def test_a_live_scan_takes_one_call_of_the_store(node, neighbours):
    service = neighbours[0]
    name = new_tracker(service)
    push(service, name, scans(range(8)))
    path = f"/v1/trackers/{name}/stream"
    with open_socket(service, path) as socket, node.client.monitor() as monitor:
        for second in range(8, 28):
            send(socket, scan(second))
            assert receive(socket)["status"] == "applied"
        node.client.echo("the end")
        commands = (each["command"] for each in monitor.listen())
        calls = [each for each in iter(commands.__next__, "ECHO the end") if "EVALSHA" in each]
    assert sum(stored.AT_ONCE.decode() in call for call in calls) == 20
    assert sum(name in call for call in calls) < 30  # sweeps and catching up go by the clock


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
