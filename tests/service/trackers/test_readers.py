"""A confirmed track is an ordinary track to every reader."""

import pytest

from tests.service.trackers.harbour import CONFIG, ids, new_tracker, push, scan, scans
from tests.support import api
from tests.support.api import history, ok, open_socket, present, receive, refusal, seqs


def without_existence(estimate):
    return {name: value for name, value in estimate.items() if name != "existence"}


@pytest.fixture
def name(server):
    return new_tracker(server)


def test_reading_history_smoothing_and_forecast(server, name):
    answers = push(server, name, scans(range(40)), detail="full", measurement=True)
    track = answers[-1]["assignments"][1]
    given = [without_existence(t) for a in answers for t in a["tracks"] if t["track"] == track]
    assert history(server, track) == given
    assert given[-1]["measurement"] == {"time": 39} | scan(39)["detections"][1]
    found = ok(server.http.get(f"/v1/tracks/{track}", params={"measurement": True}))
    assert (found["estimate"], found["config"]["tracker"]) == (given[-1], name)

    smoothed = history(server, track, smooth=True)
    assert seqs(smoothed) == seqs(given)
    assert smoothed[0]["std"][2] < given[0]["std"][2] / 2
    assert smoothed[0]["state"][2:] == pytest.approx([10, 0], abs=1)

    x, y, vx, vy = given[-1]["state"]
    ahead = ok(server.http.get(f"/v1/tracks/{track}/forecast", params={"time": 49}))
    assert ahead["state"] == pytest.approx([x + 10 * vx, y + 10 * vy, vx, vy])
    assert ahead["std"][0] > given[-1]["std"][0]


def test_tracks_on_the_earth_are_forecast_and_found_by_place(server):
    name = new_tracker(server, sensor={"type": "geodetic", "std": [2, 2]})
    for second in range(10):
        boats = [{"lat": lat + second / 1e4, "lon": 179.9} for lat in (-60, 60)]
        south, north = push(server, name, {"time": second, "detections": boats})["assignments"]
    for track, lat in ((south, -60), (north, 60)):
        geo = ok(server.http.get(f"/v1/tracks/{track}/forecast", params={"time": 20}))["geo"]
        assert (geo["lat"], geo["lon"]) == pytest.approx((lat + 20 / 1e4, 179.9), abs=1e-4)
    where = {"bbox": "179,59,-179,61", "prefix": name, "active": 600}
    assert [t["id"] for t in ok(server.http.get("/v1/tracks", params=where))["tracks"]] == [north]
    [seen] = ok(server.http.get("/v1/picture", params=where | {"time": 6.5}))["estimates"]
    assert (seen["track"], seen["geo"]["lat"]) == (north, pytest.approx(60.00065, abs=2e-5))


def test_subscribers_hear_each_estimate(server, name):
    first = push(server, name, scans(range(8)))[-1]["tracks"][0]
    with open_socket(server, f"/v1/tracks/{first['track']}/stream?after=0&detail=brief") as socket:
        answers = push(server, name, scans(range(8, 11)))
        heard = receive(socket, first["seq"] + 3)
    assert heard[-3:] == [without_existence(answer["tracks"][0]) for answer in answers]


def test_a_name_given_to_a_track_outlasts_its_next_scans(server, name):
    track = ids(push(server, name, scans(range(8)))[-1])[0]
    ok(server.http.patch(f"/v1/tracks/{track}", json={"meta": {"name": "Pilot"}}))
    push(server, name, scan(8))
    found = ok(server.http.get(f"/v1/tracks/{track}"))
    assert (found["meta"], found["estimate"]["time"]) == ({"name": "Pilot"}, 8)


def test_a_measurement_for_a_trackers_track_is_refused(server, name):
    track = ids(push(server, name, scans(range(8)))[-1])[0]
    before = present(server, track)
    assert name in refusal(api.post(server, track, api.fix(20)), 409)
    [answer] = api.push_rows(server, [api.fix(20, track=track)])
    assert answer["error"]["status"] == 409
    assert present(server, track) == before


def test_smoothing_holds_where_two_sensors_scans_cross(server):
    name = new_tracker(server, sensors=dict.fromkeys("ab", CONFIG["sensor"]))
    looks = [("a", 0), ("b", 0.4)]
    push(server, name, [scan(t - lag, sensor=each) for t in range(1, 30) for each, lag in looks])
    smoothed = history(server, f"{name}-1", smooth=True)
    expected = [10 * each["time"] for each in smoothed]
    assert [each["state"][0] for each in smoothed] == pytest.approx(expected, abs=3)
