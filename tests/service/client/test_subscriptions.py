import threading
from itertools import islice

import pytest

from steadytrack import Client, ServiceError

CONFIG = {"sensor": {"type": "position", "std": [1]}}


@pytest.fixture
def sender(server):
    with Client(server.url) as sender:
        yield sender


def send(sender, track, times):
    sender.push_many(track, [{"time": time, "x": 0} for time in times])


def seqs(estimates, count):
    return [estimate["seq"] for estimate in islice(estimates, count)]


def test_each_estimate_arrives_once_across_breaks(client, network, sender, name):
    sender.create(CONFIG, id=name)
    send(sender, name, [1, 2])
    with client.subscribe(name) as estimates:
        for times in ([3, 4], [5], [6, 7, 8]):
            network.go_down()
            send(sender, name, times)
            threading.Timer(0.1, setattr, (network, "is_down", False)).start()
            assert seqs(estimates, len(times)) == times


def test_what_history_has_forgotten_is_a_gap(client, network, sender, name):
    sender.create(CONFIG | {"history": 2}, id=name)
    send(sender, name, range(10))
    with client.subscribe(name, after=3) as estimates:
        assert next(estimates) == {"status": "gap", "track": name, "after": 3, "next": 9}
        assert seqs(estimates, 2) == [9, 10]


def test_a_break_in_watching_is_a_gap(client, network, sender, name):
    sender.create(CONFIG, id=name)
    with client.watch(name) as estimates:
        network.go_down()
        network.is_down = False
        assert next(estimates) == {"status": "gap", "track": None, "after": None, "next": None}
        send(sender, name, [1])
        assert seqs(estimates, 1) == [1]


@pytest.mark.parametrize("while_away", [False, True])
def test_deleting_the_track_ends_its_subscription(client, network, sender, name, while_away):
    sender.create(CONFIG, id=name)
    with client.subscribe(name) as estimates:
        if while_away:
            network.go_down()
        sender.delete(name)
        network.is_down = False
        assert list(estimates) == []


@pytest.mark.parametrize("after", [None, 0])
def test_an_unknown_track_is_refused(client, name, after):
    with pytest.raises(ServiceError) as refusal:
        next(client.subscribe(name, after=after))
    assert refusal.value.status == 404


def test_a_subscription_outlives_the_service(start_server):
    server = start_server()
    with Client(server.url) as client:
        client.create(CONFIG, id="a1")
        with client.subscribe("a1") as estimates:
            send(client, "a1", [1])
            server.stop()
            server.start()
            send(client, "a1", [2, 3])
            assert seqs(estimates, 3) == [1, 2, 3]
            threading.Timer(0.1, estimates.close).start()
            assert list(estimates) == []
