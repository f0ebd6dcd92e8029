"""Several workers on one store. Two services stand for two workers where a test must choose."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import httpx
import pytest

from tests.support.api import (
    RADAR,
    RANDOM_WALK,
    belief,
    create,
    fix,
    fixes,
    history,
    metric,
    new_id,
    new_profile,
    open_socket,
    post,
    push,
    push_rows,
    receive,
    refusal,
    seqs,
)
from tests.support.processes import Server, Valkey


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pair")
    with (
        closing(Valkey(folder / "store")) as store,
        closing(Server(folder / "a", "--redis-url", store.url)) as one,
        closing(Server(folder / "b", "--redis-url", store.url, "--cache-mb", 0)) as other,
    ):
        yield one, other


def test_32_clients_on_one_track_lose_nothing(pair):
    track = create(pair[0], **RANDOM_WALK, history=1000)

    def client(number):
        return [push(pair[number % 2], track, {"values": [20 * number + n]}) for n in range(20)]

    with open_socket(pair[1], f"/v1/tracks/{track}/stream") as socket:
        with ThreadPoolExecutor(32) as pool:
            answers = [each for run in pool.map(client, range(32)) for each in run]
        assert receive(socket, 640) == sorted(answers, key=lambda each: each["seq"])
    kept = history(pair[0], track)
    assert seqs(kept) == list(range(1, 641))
    assert sorted(each["measurement"]["values"][0] for each in kept) == list(range(640))
    alone = push(pair[0], create(pair[0], **RANDOM_WALK), [each["measurement"] for each in kept])
    assert belief(alone[-1]) == belief(kept[-1])
    assert sum(metric(each, "steadytrack_conflicts_total") for each in pair) > 0


def test_a_large_request_is_not_starved_by_small_ones(pair):
    track, stop = create(pair[0], **RANDOM_WALK), threading.Event()

    def pester():
        while not stop.is_set():
            push(pair[0], track, {"values": [0]})

    with ThreadPoolExecutor() as pool:
        pestering = pool.submit(pester)
        try:
            numbers = seqs(push(pair[1], track, [{"values": [1]}] * 10_000, detail="brief"))
        finally:
            stop.set()
    pestering.result()
    assert numbers == list(range(numbers[0], numbers[0] + 10_000))


def test_a_cached_track_never_revives_after_deletion_elsewhere(pair):
    one, other = pair
    track = create(one)
    push(one, track, fixes([0, 1]))
    other.http.delete(f"/v1/tracks/{track}")
    refusal(post(one, track, fix(1)), 404)
    refusal(post(one, track, fix(2)), 404)

    create(one, id=track)
    push(one, track, fixes([0, 1]))
    other.http.delete(f"/v1/tracks/{track}")
    push(other, create(other, id=track), [fix(0, y=5000), fix(1, y=5000)])
    assert push(one, track, fix(2, y=5000))["state"][1] == pytest.approx(5000)

    other.http.delete(f"/v1/tracks/{track}")
    create(other, id=track, sensor=RADAR)
    assert push(one, track, {"time": 0, "range": 900, "bearing": 3})["status"] == "started"


def test_workers_that_create_one_track_at_once_agree(pair):
    profile, ids = new_profile(pair[0], **RANDOM_WALK), [new_id() for _ in range(200)]
    rows = [{"track": each, "values": [1]} for each in ids]
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(lambda server: push_rows(server, rows, profile=profile), pair)
    assert all({a["seq"], b["seq"]} == {1, 2} for a, b in zip(first, second, strict=True))


def test_metrics_are_summed_over_workers_and_name_no_track(start_server):
    server = start_server("--workers", 2)
    track = create(server)
    url = f"{server.url}/v1/tracks/{track}/measurements"
    for body in [*fixes(range(20)), fix(19), {"x": True}]:
        httpx.post(url, json=body, trust_env=False)
    counted = 'steadytrack_measurements_total{{status="{}"}}'.format
    with open_socket(server, "/v1/stream"), open_socket(server, "/v1/stream"):
        assert metric(server, "steadytrack_sockets ") == 2
    expected = {"started": 1, "updated": 19, "duplicate": 1, "invalid": 1}
    assert {status: metric(server, counted(status)) for status in expected} == expected
    assert metric(server, 'steadytrack_request_seconds_count{code="200",operation="push"}') == 21
    assert track not in server.http.get("/metrics").text
