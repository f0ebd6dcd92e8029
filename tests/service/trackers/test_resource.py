from urllib.parse import quote

import pytest

from tests.service.trackers.harbour import CONFIG, ids, new_tracker, post, push, read, scan, scans
from tests.support.api import create, fix, history, metric, new_id, ok, present, refusal
from tests.support.api import push as measure
from tests.support.processes import eventually


def test_the_life_of_a_tracker(server):
    name = new_id()
    path = f"/v1/trackers/{name}"
    created = server.http.put(path, json=CONFIG)
    assert created.headers["location"] == path
    assert ok(created, 201) == read(server, name)
    new = created.json()
    assert (new["seq"], new["time"], new["tracks"], new["scan"]) == (0, None, [], None)
    assert new["config"]["ttl"] > 0 and 0 < new["config"]["confirm"] < 1

    last = push(server, name, scans(range(30)))[-1]
    found = read(server, name)
    assert (found["seq"], found["time"], found["scan"]) == (30, 29, last)
    assert found["tracks"] == [f"{name}-{number}" for number in (1, 2, 3)]
    assert found["learned"]["clutter"] == pytest.approx(1, abs=0.5)

    assert ok(server.http.put(path, json=CONFIG)) == found
    assert ok(server.http.put(path, json=found["config"])) == found
    assert "max_speed" in refusal(server.http.put(path, json=CONFIG | {"max_speed": 5}), 409)

    assert server.http.delete(path).status_code == 204
    for response in (server.http.get(path), server.http.delete(path), post(server, name, scan(40))):
        assert name in refusal(response, 404)
    assert present(server, found["tracks"][0])["time"] == 29


def test_trackers_are_listed_by_name_a_page_at_a_time(server):
    stem = new_id()
    names = [f"{stem} {{{letter}}}?é" for letter in "abcde"]
    for name in reversed(names):
        new_tracker(server, quote(name, safe=""))
    listed, cursor = [], ""
    while cursor is not None:
        page = ok(server.http.get("/v1/trackers", params={"cursor": cursor, "limit": 2}))
        assert len(page["trackers"]) <= 2
        listed, cursor = listed + [each["name"] for each in page["trackers"]], page["next"]
    assert [name for name in listed if name.startswith(stem)] == names


@pytest.mark.parametrize(
    ("config", "field"),
    [
        ({"sensor": CONFIG["sensor"]}, "max_speed: required"),
        ({"max_speed": 5}, "sensor: required"),
        (CONFIG | {"max_speed": 0}, "max_speed"),
        (CONFIG | {"max_speed": 1e300}, "max_speed"),
        (CONFIG | {"confirm": 1}, "confirm"),
        (CONFIG | {"sensors": {"a": CONFIG["sensor"]}}, "sensors"),
        (CONFIG | {"sensor": {"type": "linear", "H": [[1]], "R": [[1]]}}, "sensor"),
        (CONFIG | {"sensor": {"type": "radar", "range_std": 5}}, "sensor.bearing_std"),
        (CONFIG | {"top_speed": 5}, "top_speed: unknown"),
    ],
)
def test_a_bad_configuration_is_refused_by_its_field(server, config, field):
    path = f"/v1/trackers/{new_id()}"
    assert refusal(server.http.put(path, json=config)).startswith(field)
    assert server.http.get(path).status_code == 404


def test_a_name_leaves_room_for_its_tracks_numbers(server):
    assert "100" in refusal(server.http.put("/v1/trackers/" + "n" * 101, json=CONFIG))
    name = new_tracker(server, new_id().ljust(100, "n"))
    assert present(server, ids(push(server, name, scans(range(8)))[-1])[0])["time"] == 7


def test_ids_pass_over_a_users_tracks_and_those_of_a_deleted_namesake(server):
    name = new_tracker(server)
    own = create(server, id=f"{name}-2")
    before = measure(server, own, fix(0))
    first = ids(push(server, name, scans(range(8)))[-1])
    assert first == [f"{name}-{number}" for number in (1, 3, 4)]
    assert present(server, own) == before

    for path in (f"trackers/{name}", *(f"tracks/{track}" for track in first)):
        server.http.delete(f"/v1/{path}").raise_for_status()
    new_tracker(server, name)
    assert ids(push(server, name, scans(range(8)))[-1]) == [f"{name}-{n}" for n in (5, 6, 7)]


def test_a_deleted_track_comes_back_unless_a_user_has_taken_its_id(server):
    name = new_tracker(server)
    deleted, taken, _ = ids(push(server, name, scans(range(8)))[-1])
    for track in (deleted, taken):
        server.http.delete(f"/v1/tracks/{track}").raise_for_status()
    before = measure(server, create(server, id=taken), fix(0))
    push(server, name, scan(8))
    after = push(server, name, scan(9))
    assert after["ended"] == [taken]
    assert ids(after) == [deleted, f"{name}-3", f"{name}-4"]
    assert (after["tracks"][-1]["status"], after["tracks"][-1]["seq"]) == ("started", 1)
    assert present(server, taken) == before
    assert [each["time"] for each in history(server, deleted)] == [8, 9]


def test_a_track_expires_once_it_has_ended(server):
    name = new_tracker(server, ttl=1, max_coast=2)
    answers = push(server, name, scans(range(10)) + scans(range(10, 15), boats=2))
    [gone] = [track for answer in answers for track in answer["ended"]]
    assert gone == answers[9]["assignments"][2] and gone not in ids(answers[-1])
    eventually(lambda: server.http.get(f"/v1/tracks/{gone}").status_code == 404)


def test_scans_and_detections_are_counted(server):
    samples = ('steadytrack_scans_total{status="duplicate"}', "steadytrack_detections_total")
    before = [metric(server, sample) for sample in samples]
    push(server, new_tracker(server), scans([0, 1, 1]))
    assert [metric(server, sample) for sample in samples] == [before[0] + 1, before[1] + 8]
