from itertools import islice

import pytest

from steadytrack import Client, ServiceError
from tests.service.client.bad_network import LOSE_REPLY
from tests.service.trackers.harbour import CONFIG, scan, scans
from tests.support.api import seqs


def test_the_life_of_a_tracker_whose_replies_are_lost(client, network, name):
    network.faults += [LOSE_REPLY, None] * 3
    assert client.put_tracker(name, CONFIG)["seq"] == 0
    assert seqs(client.push_scans(name, iter(scans(range(8))))) == list(range(1, 9))
    last = client.push_scan(name, scan(8), candidates=True)
    assert (last["seq"], last["status"], len(last["candidates"])) == (9, "duplicate", 4)
    assert client.get_tracker(name)["tracks"] == sorted(last["assignments"][:3])
    assert name in [tracker["name"] for tracker in client.trackers()]
    client.delete_tracker(name)
    with pytest.raises(ServiceError) as refusal:
        client.get_tracker(name)
    assert refusal.value.status == 404


def test_each_answer_arrives_once_across_a_break(client, network, server, name):
    with Client(server.url) as sender:
        sender.put_tracker(name, CONFIG)
        sender.push_scan(name, scan(0))
        with client.subscribe_tracker(name, detections=True) as answers:
            sender.push_scan(name, scan(1))
            assert len(next(answers)["detections"]) == 4
            network.go_down()
            sender.push_scans(name, scans([2, 3]))
            network.is_down = False
            assert seqs(islice(answers, 2)) == [3, 4]
            sender.delete_tracker(name)
            assert list(answers) == []
