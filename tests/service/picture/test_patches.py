from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.service.picture.asking import fleet, paged, patch, straight
from tests.support.api import (
    POSITION,
    RADAR,
    create,
    fix,
    fixes,
    history,
    new_id,
    ok,
    present,
    push,
    refusal,
    seqs,
)
from tests.support.processes import eventually


def read(server, track):
    return ok(server.http.get(f"/v1/tracks/{track}"))


def lifetimes(server, track):
    with server.store() as store:
        return [store.ttl(key) for key in store.keys(f"*{track}")]


def test_meta_is_given_at_creation_merged_and_deleted_with_the_track(server):
    track = create(server, meta={"name": "Ñandú", "crew": {"cook": "Al", "mate": "Bo"}})
    estimate = push(server, track, fix(0))
    patched = ok(patch(server, track, {"meta": {"crew": {"cook": None}, "flags": [None]}}))
    assert patched["meta"] == {"name": "Ñandú", "crew": {"mate": "Bo"}, "flags": [None]}
    assert (patched, patched["estimate"]) == (read(server, track), estimate)
    assert paged(server, "/v1/tracks", "tracks", prefix=track)[0]["meta"] == patched["meta"]
    assert ok(patch(server, track, {"meta": None}))["meta"] == {}
    ok(patch(server, track, {"meta": {"name": "again"}}))
    server.http.delete(f"/v1/tracks/{track}")
    assert lifetimes(server, track) == []
    refusal(patch(server, track, {}), 404)


def test_meta_has_at_most_four_kibibytes(server):
    track = create(server, meta={"a": "x" * 4088})
    assert "4,096" in refusal(patch(server, track, {"meta": {"b": 1}}))
    too_large = {"sensor": POSITION, "meta": {"a": "é" * 2045}}
    assert "4,098 bytes" in refusal(server.http.post("/v1/tracks", json=too_large))


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ("[]", "body: "),
        ('{"meta": "x"}', "meta: "),
        ('{"meta": {"a": NaN}}', "meta: "),
        ('{"meta": ' + '{"a":' * 900 + "1" + "}" * 901, "nesting"),
        ('{"meta": {"a": 1}, "ttl": -1}', "ttl: "),
        ('{"histroy": 1}', "histroy: unknown"),
        ('{"histroy": null}', "histroy: unknown"),
        ('{"id": "b"}', "id: "),
        ('{"algorithm": "1a"}', "algorithm: "),
        ('{"sensor": {"range_std": -1}}', "sensor.range_std: "),
        ('{"sensor": {"range_std": null}}', "sensor.range_std: "),
        ('{"sensor": {"elevation_std": 1}}', "sensor.elevation_std: "),
        ('{"sensor": {"position": [1, 2]}}', "sensor.position: "),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_patch_is_refused_by_name_and_changes_nothing(server, body, named):
    track = create(server, sensor=RADAR)
    before = read(server, track)
    assert named in refusal(server.http.patch(f"/v1/tracks/{track}", content=body))
    assert read(server, track) == before


def test_new_noise_applies_from_the_next_measurement(server):
    config = {"model": {"type": "constant_velocity", "process_noise": 1}, "kernel": "none"}
    track, twin = create(server, **config), create(server, **config)
    for each in (track, twin):
        push(server, each, fixes(range(5)))
    before = present(server, track)
    whole = read(server, track)["config"] | {"sensor": {"std": [70, 3]}}
    assert ok(patch(server, track, whole))["estimate"] == before
    expected = push(server, twin, fix(5, std=[70, 3]))
    assert push(server, track, fix(5)) == expected | {"track": track}


def test_a_named_sensors_noise_changes_alone(server):
    track = create(server, sensors={"a": RADAR, "b": RADAR})
    sensors = ok(patch(server, track, {"sensors": {"b": {"range_std": 7}}}))["config"]["sensors"]
    assert [sensors[name]["range_std"] for name in "ab"] == [50, 7]
    assert "sensors.a: " in refusal(patch(server, track, {"sensors": {"a": None}}))


def test_history_shrinks_at_once_and_grows_from_then_on(server):
    track = create(server)
    for start in range(0, 200, 50):
        push(server, track, fixes(range(start, start + 50)))
    ok(patch(server, track, {"history": 3}))
    assert seqs(history(server, track)) == [198, 199, 200]
    assert push(server, track, fix(150))["status"] == "duplicate"
    ok(patch(server, track, {"history": 1000}))
    for start in range(200, 600, 50):
        push(server, track, fixes(range(start, start + 50)))
    assert seqs(history(server, track)) == list(range(137, 601))


def test_a_ttl_is_set_kept_and_taken_away_for_all_of_a_track(server):
    track = create(server)
    push(server, track, fix(0))
    ok(patch(server, track, {"ttl": 1000}))
    ok(patch(server, track, {"meta": {"name": "a"}}))
    assert {900 < each <= 1000 for each in lifetimes(server, track)} == {True}
    ok(patch(server, track, {"ttl": None}))
    push(server, track, fix(1))
    assert set(lifetimes(server, track)) == {-1}
    patch(server, track, {"ttl": 0.05})
    eventually(lambda: lifetimes(server, track) == [])


def test_racing_patches_and_measurements_all_apply(server):
    track = create(server)

    def change(number):
        ok(patch(server, track, {"meta": {str(number): number}, "history": 100 + number}))
        push(server, track, fix(number))

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(change, range(30)))
    found = read(server, track)
    assert (len(found["meta"]), found["estimate"]["seq"]) == (30, 30)


def test_many_tracks_are_patched_at_once(server):
    prefix = fleet(server, {number: straight([0]) for number in range(300)})
    patches = {f"{prefix}{number}": {"meta": {"name": number}} for number in range(301)}
    answer = ok(server.http.patch("/v1/tracks", json=patches | {prefix + "0": 5}))
    statuses = {track: problem["status"] for track, problem in answer["errors"].items()}
    assert (answer["patched"], statuses) == (299, {prefix + "0": 422, prefix + "300": 404})
    assert read(server, prefix + "299")["meta"] == {"name": 299}
    refusal(server.http.patch("/v1/tracks", json={str(n): {} for n in range(1001)}), 413)


def test_profiles_are_listed_by_name(server):
    stem = new_id()
    names = [stem + each for each in ("*", "a", "b}:profile:c", "é")]
    configs = [ok(server.http.put(f"/v1/profiles/{n}", json={"sensor": RADAR})) for n in names]
    create(server, id=f"{stem}}}:profile:{stem}track")
    profiles = [p for p in paged(server, "/v1/profiles", "profiles", limit=20) if stem in p["name"]]
    assert profiles == [{"name": n, "config": c} for n, c in zip(names, configs, strict=True)]
