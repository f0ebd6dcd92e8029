import math
import time

import pytest

from tests.service.picture.asking import GPS, at, download, fleet, patch, picture, straight, table
from tests.support.api import RANDOM_WALK, create, fixes, history, new_id, ok, push, refusal

FINE = {"type": "position", "std": [0.1, 0.1]}


def circle(time):
    return {"time": time, "x": 500 * math.cos(time / 50), "y": 500 * math.sin(time / 50)}


def test_at_an_estimates_time_it_is_that_estimate(server):
    prefix = fleet(server, {"a": fixes(range(100))})
    past = history(server, prefix + "a")
    for second in (0, 1, 37, 98, 99):
        seen = picture(server, prefix, time=second, detail="full", measurement=True)["a"]
        assert seen == past[second] | {"name": None, "age": 0}


def test_after_the_latest_it_is_the_forecast_until_max_age(server):
    prefix = fleet(server, {"a": fixes(range(10))})
    forecast = ok(server.http.get(f"/v1/tracks/{prefix}a/forecast?time=69"))
    assert picture(server, prefix, time=69, detail="full")["a"] == forecast | {
        "name": None,
        "age": 60,
    }
    assert picture(server, prefix, time=69.01) == {}
    assert list(picture(server, prefix, time=200, max_age=200)) == ["a"]
    assert picture(server, prefix, time=-1) == {}


def test_between_estimates_it_follows_a_turn(server):
    prefix = fleet(server, {"a": [circle(t) for t in range(0, 300, 10)]}, sensor=FINE)
    for second in (152, 155, 159.9):
        seen, truth = picture(server, prefix, time=second)["a"], circle(second)
        assert (seen["time"], seen["seq"], seen["status"]) == (second, 16, "coasted")
        # The chord is 2.5 m off at its middle, and the tangent 10 m at its end.
        assert math.dist(seen["state"][:2], (truth["x"], truth["y"])) < 1.5


def test_a_ship_that_sailed_in_silence_is_on_its_way_at_a_speed_to_match(server):
    moored = straight(range(0, 1801, 180), vx=0)
    prefix = fleet(server, {"a": [*moored, {"time": 2200, "x": 400, "y": 0}]})
    before, middle, after = (
        picture(server, prefix, time=time, max_age=400)["a"] for time in (1999, 2000, 2001)
    )
    x, _, vx, _ = middle["state"]
    # It may have left at once, or at the last moment.
    assert 80 < x < 200
    assert middle["std"][0] > 20
    assert (after["state"][0] - before["state"][0]) / 2 == pytest.approx(vx, rel=0.01)


def test_a_silence_in_the_past_leaves_the_track_out(server):
    prefix = fleet(server, {"a": straight([0, 1, 2, 1000, 1001])})
    assert picture(server, prefix, time=30)["a"]["age"] == 28
    assert picture(server, prefix, time=500) == {}


def test_a_box_means_where_tracks_were_then(server):
    paths = {"left": straight(range(200), vx=100), "came": straight(range(200), 20_000, vx=-100)}
    prefix = fleet(server, paths)
    assert list(picture(server, prefix, time=2.5, box="0,-99,500,99")) == ["left"]
    assert list(picture(server, prefix, time=198, box="0,-99,500,99")) == ["came"]
    assert picture(server, prefix, time=100, box="0,-99,500,99") == {}


def test_late_measurements_take_their_places(server):
    on_time = [circle(t) for t in range(0, 200, 10)]
    late = on_time[:5] + on_time[12:] + on_time[5:12]
    prefix = fleet(server, {"sorted": on_time, "late": late[:13]}, sensor=FINE)
    push(server, prefix + "late", late[13:])
    for second in (45, 80, 115, 150):
        seen = picture(server, prefix, time=second, max_age=9)
        assert seen["late"]["state"] == pytest.approx(seen["sorted"]["state"])


def test_a_fix_whose_clock_ran_ahead_is_passed_over(server):
    misdated = straight([20])[0] | {"time": 1e6}
    prefix = fleet(server, {"a": [*straight(range(20)), misdated, *straight(range(21, 30))]})
    ages = [picture(server, prefix, time=time)["a"]["age"] for time in (19, 19.5, 20.5, 21, 21.5)]
    assert ages == [0, 0.5, 1.5, 0, 0.5]


def test_only_the_kept_history_is_used(server):
    prefix = fleet(server, {"a": straight(range(20))}, history=5)
    assert [bool(picture(server, prefix, time=t)) for t in (14.5, 15, 25)] == [False, True, True]


def test_a_model_that_does_not_step_by_time_shows_its_last_estimate(server):
    prefix = fleet(server, {"a": [{"time": t, "values": [t]} for t in (0, 4, 8)]}, **RANDOM_WALK)
    push(server, create(server, id=prefix + "timeless", **RANDOM_WALK), {"values": [1]})
    seen = picture(server, prefix, time=5)
    assert {name: (e["seq"], e["time"], e["age"]) for name, e in seen.items()} == {"a": (2, 4, 1)}


def test_pages_share_the_instant_that_the_first_chose(server):
    prefix = fleet(server, {n: straight([time.time() - 1]) for n in range(30)})
    seen = picture(server, prefix, limit=4)
    assert len(seen) == 30
    [moment] = {each["time"] for each in seen.values()}
    assert moment == pytest.approx(time.time(), abs=50)


def test_csv_and_geojson_hold_all_tracks_or_a_page(server):
    prefix = fleet(server, {n: [at(n / 100, 50, 1e9)] for n in range(1010)}, sensor=GPS)
    push(server, create(server, id=prefix + "local"), straight([1e9]))
    ok(patch(server, prefix + "7", {"meta": {"name": "=Seven"}}))
    asked = {"time": "2001-09-09T01:46:41Z"}
    rows = {
        r["track"]: r for r in table(download(server, "/v1/picture", prefix, format="csv", **asked))
    }
    assert len(rows) == 1011
    seven = rows[prefix + "7"]
    assert (seven["name"], seven["age"], seven["utc"]) == (
        "'=Seven",
        "1.0",
        "2001-09-09T01:46:41.000Z",
    )

    whole = download(server, "/v1/picture", prefix, format="geojson", **asked).json()["features"]
    [seven] = [each for each in whole if each["properties"]["name"]]
    assert seven["geometry"]["coordinates"] == pytest.approx([0.07, 50])
    first = download(server, "/v1/picture", prefix, format="geojson", limit=1000, **asked)
    cursor = first.headers["steadytrack-next"]
    rest = download(server, "/v1/picture", prefix, format="geojson", limit=1000, cursor=cursor)
    assert first.json()["features"] + rest.json()["features"] == whole
    assert (len(whole), "steadytrack-next" in rest.headers) == (1010, False)


@pytest.mark.parametrize(
    "query", ["time=noon", "max_age=-1", "cursor=PmE", "format=gpx", "format=geojson&box=0,0,1,1"]
)
def test_a_bad_question_is_refused_by_name(server, query):
    assert refusal(server.http.get(f"/v1/picture?{query}")).startswith(query.split("=")[0] + ": ")


def test_a_trackers_track_is_like_any_other_but_for_its_settings(server):
    name = new_id()
    ok(server.http.put(f"/v1/trackers/{name}", json={"sensor": FINE, "max_speed": 15}), 201)
    scans = [{"time": t, "detections": [{"x": 10 * t, "y": 0}]} for t in range(20)]
    ok(server.http.post(f"/v1/trackers/{name}/scans", json=scans[:10]))
    ok(patch(server, f"{name}-1", {"meta": {"name": "Tug"}}))
    assert name in refusal(patch(server, f"{name}-1", {"history": 5}), 409)
    ok(server.http.post(f"/v1/trackers/{name}/scans", json=scans[10:]))
    for second in (15.5, 22):
        box = f"{10 * second - 1},-1,{10 * second + 1},1"
        assert picture(server, name, time=second, box=box)["-1"]["name"] == "Tug"
