import json
import time

import pytest

from steadytrack import ServiceError, Unreachable
from tests.service.client.bad_network import LOSE_REPLY, reply

CONFIG = {"sensor": {"type": "position", "std": [1]}, "model": "constant_acceleration"}
UNTIMED = {"model": "paper_radar"}


def test_a_measurement_without_a_time_is_applied_once(client, network, name):
    client.create(UNTIMED, id=name)
    measurement = {"values": [1000, 0.1]}
    network.faults += [LOSE_REPLY, None, LOSE_REPLY, None]
    assert client.push(name, measurement)["seq"] == 1
    assert [each["seq"] for each in client.bulk([{"track": name, **measurement}] * 2)] == [2, 3]
    assert client.push(name, measurement)["seq"] == 4
    assert measurement == {"values": [1000, 0.1]}


def test_a_create_whose_reply_was_lost_makes_one_track(client, network):
    before = {track["id"] for track in client.tracks()}
    network.faults.append(LOSE_REPLY)
    created = client.create(CONFIG)
    assert {track["id"] for track in client.tracks()} - before == {created["id"]}


@pytest.mark.parametrize(("faults", "config"), [([], CONFIG), ([LOSE_REPLY], UNTIMED)])
def test_another_track_of_that_id_is_still_a_conflict(client, network, name, faults, config):
    client.create(CONFIG, id=name)
    network.faults += faults
    with pytest.raises(ServiceError) as refusal:
        client.create(config, id=name)
    assert refusal.value.status == 409


def test_a_delete_whose_reply_was_lost_succeeds_but_a_second_one_fails(client, network, name):
    client.create(CONFIG, id=name)
    network.faults.append(LOSE_REPLY)
    client.delete(name)
    with pytest.raises(ServiceError) as refusal:
        client.delete(name)
    assert refusal.value.status == 404


def test_a_service_that_is_starting_is_waited_for(client, network):
    network.faults += [reply(502), None, reply(503), reply(503)]
    client.wait_until_alive()
    client.wait_until_ready()
    assert len(network.requests) == 5
    assert "# TYPE steadytrack_" in client.metrics()


def test_retry_after_is_waited_for(client, network):
    network.faults.append(reply(503, headers="Retry-After: 1\r\n"))
    started = time.monotonic()
    client.create(CONFIG)
    assert time.monotonic() - started >= 1
    assert len(network.requests) == 2


@pytest.mark.parametrize(
    ("status", "headers"),
    [
        (503, "Retry-After: 3600\r\n"),
        (503, "Retry-After: Fri, 01 Jan 2100 00:00:00 GMT\r\n"),
        (507, ""),
        (200, ""),
    ],
)
def test_what_will_not_pass_in_time_is_not_repeated(client, network, status, headers):
    network.faults.append(reply(status, "<h1>A proxy's page</h1>", headers))
    with pytest.raises(ServiceError) as refusal:
        client.create(CONFIG)
    assert (refusal.value.status, len(network.requests)) == (status, 1)


def test_retries_end(connect, network):
    network.go_down()
    with connect(network.url, retry_for=0.2) as client:
        with pytest.raises(Unreachable, match=r"127\.0\.0\.1"):
            client.get("a1")
        with pytest.raises(Unreachable):
            next(client.watch())


def test_only_the_rows_that_met_a_store_failure_are_sent_again(client, network, name):
    client.create(CONFIG, id=name)
    refused, failed = ({"status": "invalid", "error": {"status": code}} for code in (422, 503))
    network.faults.append(reply(200, json.dumps([refused, failed])))
    first, second = client.bulk([{"track": name, "time": time, "x": 0} for time in (1, 2)])
    assert first == refused
    assert (second["seq"], second["time"]) == (1, 2)
