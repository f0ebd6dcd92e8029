"""Places where angles wrap or coordinates are singular."""

import numpy as np
import pytest
from pyproj import Geod

RADAR = {"type": "radar", "range_std": 10, "bearing_std": 0.2}
WGS84 = Geod(ellps="WGS84")

pytestmark = pytest.mark.parametrize(
    "model",
    ["constant_velocity", {"type": "constant_velocity", "process_noise": 0.5}],
    ids=["automatic", "given"],
)


def plots(positions):
    east, north = np.transpose(positions)
    polar = zip(np.hypot(east, north), np.degrees(np.arctan2(east, north)) % 360, strict=True)
    return [{"time": t, "range": r, "bearing": b} for t, (r, b) in enumerate(polar)]


def positions_of(estimates):
    return np.array([estimate["state"][:2] for estimate in estimates])


@pytest.mark.parametrize(("before", "after"), [(359, 1), (-1, 1), (359, 361), (-1, 361)])
def test_a_bearing_across_north_is_a_small_step(new_track, model, before, after):
    truth = np.c_[np.arange(-10.5, 10) * 70, np.full(21, 2000)]  # 2° a scan, from 359° to 1°
    rows = plots(truth)
    for row in rows:
        row["bearing"] += before - 359 if row["bearing"] > 180 else after - 1
    estimates = new_track(model=model, sensor=RADAR).send(rows)
    assert {estimate["status"] for estimate in estimates[1:]} == {"updated"}
    np.testing.assert_allclose(positions_of(estimates), truth, atol=2)


@pytest.mark.parametrize("miss", [0, 3, 30])
def test_a_track_holds_over_the_antenna(new_track, model, rng, miss):
    truth = np.c_[np.arange(-30, 31) * 50.0, np.full(61, miss)]
    rows = plots(truth)
    for row in rows:
        if row["range"] > 0:
            row["range"] = abs(row["range"] + rng.normal(0, 10))
            row["bearing"] += rng.normal(0, 0.2)
    estimates = new_track(model=model, sensor=RADAR).send(rows)
    assert np.hypot(*(positions_of(estimates) - truth)[5:].T).max() < 30
    assert "recovered" not in {estimate["status"] for estimate in estimates}
    np.testing.assert_allclose(estimates[-1]["state"][2:], [50, 0], atol=5)


def test_a_track_can_start_at_range_zero(new_track, model):
    truth = np.outer(np.arange(15), [30.0, -40.0])
    estimates = new_track(model=model, sensor=RADAR).send(plots(truth))
    np.testing.assert_allclose(estimates[-1]["state"], [*truth[-1], 30, -40], atol=1)


@pytest.mark.parametrize(
    ("lat", "lon", "course", "speed", "interval", "count"),
    [
        pytest.param(12, 179.9951, 90, 21.8, 1, 50, id="antimeridian eastward"),
        pytest.param(-60, -179.9, 250, 200, 1, 60, id="antimeridian westward"),
        pytest.param(0.05, 30, 170, 200, 1, 60, id="equator"),
        pytest.param(89.95, 20, 0, 200, 1, 60, id="north pole"),
        pytest.param(-89.95, -70, 178, 200, 1, 60, id="beside the south pole"),
        pytest.param(52, 5, 60, 250, 20, 401, id="2,000 km"),
    ],
)
def test_speed_and_course_are_right_all_over_the_earth(
    new_track, model, lat, lon, course, speed, interval, count
):
    times = np.arange(count) * float(interval)
    lons, lats, back = WGS84.fwd(*np.broadcast_arrays(lon, lat, course, speed * times))
    track = new_track(model=model, sensor={"type": "geodetic", "std": [5, 5]}, history=count)
    filtered = track.send(
        [{"time": t, "lat": a, "lon": o} for t, a, o in zip(times, lats, lons, strict=True)]
    )
    assert {estimate["status"] for estimate in filtered[1:]} == {"updated"}

    smoothed = track.get("/history", smooth=True)["estimates"]
    for estimates, settled in [(filtered, 5), (smoothed, 0)]:
        geo = {name: np.array([e["geo"][name] for e in estimates]) for name in filtered[0]["geo"]}
        assert WGS84.inv(geo["lon"], geo["lat"], lons, lats)[2][settled:].max() < 1
        assert np.abs(geo["speed"] - speed)[settled:].max() < 0.1
        assert np.abs((geo["course"] - back) % 360 - 180)[settled:].max() < 0.1
