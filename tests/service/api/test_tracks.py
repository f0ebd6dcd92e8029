from urllib.parse import quote

import pytest

from tests.support.api import (
    RADAR,
    RANDOM_WALK,
    all_ids,
    create,
    fix,
    fixes,
    history,
    new_id,
    new_profile,
    ok,
    post,
    present,
    push,
    push_rows,
    refusal,
    seqs,
)
from tests.support.processes import eventually


def test_a_new_track_has_its_defaults_and_no_estimate(server):
    response = server.http.post("/v1/tracks", json={"sensor": RADAR})
    track = ok(response, 201)
    assert ok(server.http.get(response.headers["location"])) == track
    config = track["config"]
    assert track["estimate"] is None
    assert config["model"]["type"] == "constant_velocity"
    assert config["kernel"] == {"type": "adaptive", "patience": 3}
    assert (config["algorithm"], config["weights"]) == ("1b", "scalar")
    assert (config["history"], config["ttl"], config["max_future"]) == (256, None, 3600)
    assert ok(server.http.post("/v1/tracks", json=config), 201)["config"] == config


def test_a_taken_id_is_a_conflict_that_changes_nothing(server):
    track = create(server)
    estimate = push(server, track, fix(0))
    assert track in refusal(
        server.http.post("/v1/tracks", json={"id": track, "sensor": RADAR}), 409
    )
    assert present(server, track) == estimate


@pytest.mark.parametrize("name", ["007", "{a}b", "}{", "a b?#%", "Ñandú ✈", "<i>", "x" * 128, "*"])
def test_ids_stay_text(server, name):
    assert create(server, id=name) == name
    assert push(server, quote(name), fix(0))["track"] == name
    assert name in all_ids(server, 1000)
    assert server.http.delete(f"/v1/tracks/{quote(name)}").status_code == 204


def test_an_integer_id_is_read_as_text(server):
    assert create(server, id=424242424242) == "424242424242"


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ({"id": "a/b"}, "id: "),
        ({"id": "a\n"}, "id: "),
        ({"id": ""}, "id: "),
        ({"id": True}, "id: "),
        ({"id": "x" * 129}, "id: "),
        ({"histroy": 3}, "histroy: unknown field"),
        ({"history": 100_001}, "history: got 100001"),
        ({"sensor": None}, "sensor: required"),
        ({"sensor": "radar"}, "sensor.range_std: required"),
        ({"sensor": RADAR | {"range_std": -1}}, "sensor.range_std: got -1"),
        ({"sensor": {"type": "sonar"}}, "sonar"),
        ({"sensors": {"a": RADAR}}, "sensors: got both"),
        ({"sensor": None, "sensors": {"a": RADAR | {"x": 1}}}, "sensors.a.x: unknown"),
        ({"kernel": "none"}, "process_noise"),
        ({"model": {"type": "linear", "F": [[1.0] * 65] * 65, "Q": [[1]]}}, "model.F"),
        ({"sensor": {"type": "linear", "H": [[1]] * 33, "R": [[1]]}}, "sensor.H"),
        (RANDOM_WALK | {"initial": None}, "initial"),
        (
            RANDOM_WALK | {"initial": {"state": [0], "covariance": [[1]], "time": 9e11}},
            "initial.time",
        ),
    ],
)
def test_a_bad_configuration_is_refused_by_name(server, change, named):
    assert named in refusal(server.http.post("/v1/tracks", json={"sensor": RADAR} | change))


def test_a_deleted_track_is_gone_and_its_namesake_starts_afresh(server):
    track = create(server)
    push(server, track, fixes(range(5)))
    assert server.http.delete(f"/v1/tracks/{track}").status_code == 204
    for path in ("", "/history", "/forecast?time=9"):
        assert track in refusal(server.http.get(f"/v1/tracks/{track}{path}"), 404)
    refusal(server.http.delete(f"/v1/tracks/{track}"), 404)
    refusal(post(server, track, fix(9)), 404)
    refusal(post(server, track, []), 404)
    create(server, id=track)
    assert push(server, track, fix(2))["status"] == "started"
    assert seqs(history(server, track)) == [1]


def test_pages_hold_each_track_once(server):
    ids = [new_id() for _ in range(300)]
    push_rows(server, [fix(0, track=each) for each in ids], profile=new_profile(server))
    listed = all_ids(server, 37)
    assert len(listed) == len(set(listed))
    assert set(ids) <= set(listed)
    assert "cursor" in refusal(server.http.get("/v1/tracks?cursor=nonsense"))
    assert "limit" in refusal(server.http.get("/v1/tracks?limit=0"))


def test_a_silent_track_expires_and_leaves_nothing(server):
    track = create(server, ttl=1)
    push(server, track, fix(0))
    eventually(lambda: server.http.get(f"/v1/tracks/{track}").status_code == 404)
    refusal(post(server, track, fix(1)), 404)
    assert track not in all_ids(server, 1000)
    with server.store() as store:
        assert store.keys(f"*{track}") == []
        assert not any(store.zrank(key, track) is not None for key in store.keys("*:index"))


@pytest.mark.parametrize("rows", [1, 6000])
def test_a_track_without_a_ttl_never_expires(server, rows):
    track = create(server)
    push(server, track, fixes(range(rows)))
    with server.store() as store:
        assert [store.ttl(key) for key in store.keys(f"*{track}")] == [-1] * 3
        assert not store.keys("*:staged:*")


@pytest.mark.parametrize("rows", [1, 6000])
def test_a_measurement_renews_the_ttl(server, rows):
    track = create(server, ttl=1000)
    with server.store() as store:
        store.expire(store.keys(f"*{track}")[0], 100)
        push(server, track, fixes(range(rows)))
        assert [store.ttl(key) > 900 for key in store.keys(f"*{track}")] == [True] * 3


def test_profiles_are_kept_replaced_and_deleted(server):
    path = f"/v1/profiles/{new_id()}"
    refusal(server.http.get(path), 404)
    ok(server.http.put(path, json={"sensor": RADAR}))
    config = ok(server.http.put(path, json={"sensor": RADAR, "history": 7}))
    assert ok(server.http.get(path)) == config
    assert config["history"] == 7
    assert "id: unknown" in refusal(server.http.put(path, json={"sensor": RADAR, "id": "a"}))
    assert server.http.delete(path).status_code == 204
    refusal(server.http.delete(path), 404)


def test_unknown_routes_and_methods_are_problems(server):
    assert "/v2" in refusal(server.http.get("/v2"), 404)
    response = server.http.put("/v1/tracks")
    assert "PUT" in refusal(response, 405)
    assert response.headers["allow"] == "GET, HEAD, PATCH, POST"
