import random
import re

import pytest

from tests.support.api import (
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
    present,
    push,
    receive,
    seqs,
    statuses,
)

GIVEN = {"type": "constant_velocity", "process_noise": 0.5}


def spiky(rng, time):
    return fix(time, x=100 * time + rng.gauss(0, 10) + (rng.random() < 0.15) * 900)


def parked(rng, time):
    return {"time": 60 * time, "x": rng.gauss(0, 10), "y": rng.gauss(0, 10), "accuracy": 20}


def on_earth(rng, time):
    place = {"lat": 60 + time * 1e-3, "lon": rng.gauss(10, 1e-4), "alt": rng.choice([None, 90])}
    return {"time": 20 * time} | place


def steered(rng, time):
    return {"time": time, "values": [rng.gauss(0, 1)], "F": [[rng.uniform(0.5, 1)]], "id": time}


def smoothed(server, track, **params):
    return sorted(map(belief, history(server, track, smooth=True, **params)))


@pytest.mark.parametrize(("seed", "disorder"), [*enumerate([5, 32, 100, 10_000, 10_000])])
@pytest.mark.parametrize(
    ("config", "measure"),
    [
        ({}, spiky),
        ({}, parked),
        ({"model": GIVEN, "weights": "per_component"}, spiky),
        ({"sensor": {"type": "geodetic", "std": [9, 9, 20]}}, on_earth),
        (RANDOM_WALK, steered),
    ],
)
def test_any_order_with_any_retries_ends_in_the_sorted_state(
    server, config, measure, seed, disorder
):
    rng = random.Random(seed)
    rows = [measure(rng, time) for time in range(150)]
    shuffled = [rows[i] for i in sorted(range(150), key=lambda i: i + rng.uniform(0, disorder))]
    in_order, track = create(server, **config), create(server, **config)
    expected = push(server, in_order, rows)[-1]
    while shuffled:
        size = rng.choice([1, 1, 2, 10, 40])
        request, shuffled = shuffled[:size], shuffled[size:]
        answers = push(server, track, request)
        if rng.random() < 0.3:
            assert push(server, track, request) == [a | {"status": "duplicate"} for a in answers]
    assert (answers[-1]["seq"], belief(answers[-1])) == (150, belief(expected))
    assert smoothed(server, track) == smoothed(server, in_order)
    following = [measure(rng, time) for time in range(150, 200)]
    for row in following[::7]:
        assert belief(push(server, track, row)) == belief(push(server, in_order, row))


@pytest.mark.parametrize(("length", "kept"), [(600, 256), (6000, 256), (6000, 20_000)])
def test_a_backlog_of_any_length_is_folded_in_once(server, length, kept):
    before, backlog, live = range(50), range(50, length), range(length, length + 100)
    in_order, track = create(server, history=kept), create(server, history=kept)
    expected = push(server, in_order, fixes(range(length + 100)), detail="brief")[-1]
    given = push(server, track, fixes([*before, *live]))
    answers = push(server, track, fixes(backlog), detail="brief")
    assert set(statuses(answers)) == {"late"}
    assert seqs(answers) == list(range(151, length + 101))
    assert all(each["state"] == expected["state"] for each in answers)
    again = push(server, track, fixes(backlog), detail="brief")
    assert again == [each | {"status": "duplicate"} for each in answers]
    if kept > length:
        assert history(server, track, limit=150, measurement=False) == given
    assert smoothed(server, track) == smoothed(server, in_order)


def test_a_backlog_in_many_requests_leaves_the_log_bounded(server):
    track = create(server, history=2000)
    push(server, track, fixes([0, *range(1000, 2200)]))
    for start in range(1, 60, 3):
        assert statuses(push(server, track, fixes(range(start, start + 3)))) == ["late"] * 3
    in_order = create(server, history=2000)
    push(server, in_order, fixes([*range(61), *range(1000, 2200)]))
    assert belief(present(server, track)) == belief(present(server, in_order))
    with server.store() as store:
        logs = [store.lrange(*store.keys(f"*:log:{each}"), 0, -1) for each in (track, in_order)]
    assert len(b"".join(logs[0])) < 2.1 * len(b"".join(logs[1]))


@pytest.mark.parametrize("kept", [100, 1500])
def test_the_kept_history_is_the_limit_and_older_rows_are_counted(server, kept):
    track, count = create(server, history=kept), kept + 200
    push(server, track, fixes(range(count)))
    push(server, track, fix(count))
    too_late = 'steadytrack_measurements_total{status="too_late"}'
    counted = metric(server, too_late)
    response = post(server, track, fixes([3.5, 200.5, 201.5, 250]))
    assert statuses(response.json()) == ["too_late", "too_late", "late", "duplicate"]
    assert response.headers["steadytrack-too-late"] == "2"
    assert metric(server, too_late) == counted + 2
    assert "steadytrack-too-late" not in post(server, track, fix(count + 1)).headers


def test_rows_of_many_tracks_count_the_too_late_too(server):
    profile, ids = new_profile(server, history=0), [new_id(), new_id()]
    path = f"/v1/measurements?profile={profile}"
    server.http.post(path, json=[fix(time, track=each) for each in ids for time in range(99)])
    response = server.http.post(path, json=[fix(t, track=i) for i in ids for t in (0.5, 90.5)])
    assert statuses(response.json()) == ["too_late", "late"] * 2
    assert response.headers["steadytrack-too-late"] == "2"


def test_a_late_row_that_fails_is_refused_alone(server):
    track = create(server)
    push(server, track, fixes(range(10, 20)))
    rows = [fix(0, x=None, y=None), fix(12.5), fix(13.5, x=1e300, std=1e300), fix(20)]
    answers = server.http.post("/v1/measurements", json=[r | {"track": track} for r in rows]).json()
    assert statuses(answers)[:2] == ["invalid", "late"]
    assert answers[-1]["seq"] == 10 + sum(each["status"] != "invalid" for each in answers)


def test_ids_that_come_round_again_do_not_hide_a_backlog(server):
    track = create(server)
    for time in range(1, 201, 10):
        push(server, track, [fix(t, id=t % 200) for t in range(time, time + 10)])
    assert push(server, track, fix(0.5, id=5))["status"] == "late"


def test_smoothing_after_a_seq_includes_the_late_rows(server):
    track = create(server)
    push(server, track, fixes([*range(10), *range(60, 120)]))
    push(server, track, fixes(range(10, 60)))
    whole = history(server, track, smooth=True)
    assert seqs(whole) == list(range(1, 121))
    assert history(server, track, smooth=True, after=65, limit=20) == whole[65:85]


def test_a_subscriber_hears_each_row_of_a_backlog_once(server):
    track = create(server)
    push(server, track, fixes([0, *range(50, 90)]))
    with open_socket(server, f"/v1/tracks/{track}/stream") as socket:
        answers = push(server, track, fixes([90, *range(1, 50), 91]))
        answers.append(push(server, track, fix(92)))
        assert receive(socket, 52) == answers


def test_a_long_request_shorter_than_the_history_reaches_the_store_in_pieces(start_server):
    server = start_server()
    track = create(server, history=50_000, ttl=600)
    answers = push(server, track, fixes(range(100)), detail="brief")
    with server.store() as store:
        store.config_set("slowlog-log-slower-than", 0)
        store.config_set("slowlog-max-len", 1000)
        answers += push(server, track, fixes(range(100, 13_000)), detail="brief")
        words = b" ".join(each["command"] for each in store.slowlog_get(1000))
        assert 1000 < max(map(int, re.findall(rb"\((\d+) more arguments", words))) <= 4000
        assert not store.keys("*:staged:*")
        assert 500 < store.ttl(*store.keys("*:log:*")) <= 600
    assert history(server, track, detail="brief", measurement=False) == answers


def test_smoothing_shows_the_historys_own_seqs_when_a_late_row_is_at_its_edge(server):
    track = create(server, history=40)
    push(server, track, fixes([*range(60), 45.5, *range(60, 97)]))
    assert seqs(history(server, track, smooth=True)) == seqs(history(server, track))
    assert history(server, track, smooth=True)[2]["time"] == 45.5
