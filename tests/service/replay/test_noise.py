import random

import pytest

from service.replay.noise import assumed_sensor


@pytest.mark.parametrize("std", [0.05, 3, 400])
def test_assumed_noise_follows_the_scatter_at_any_scale(std):
    noise = random.Random(2)
    times = sorted(noise.uniform(0, 500) for _ in range(500))
    rows = [{"track": "a", "time": time, "x": noise.gauss(30 * time, std)} for time in times]
    sensor, from_scatter = assumed_sensor("position", ["x"], rows)
    assert from_scatter
    assert std < sensor["std"][0] < 2 * std


def test_bearings_either_side_of_north_are_close():
    noise = random.Random(3)
    rows = [
        {"time": time, "range": noise.gauss(9000, 20), "bearing": noise.gauss(0, 0.2) % 360}
        for time in range(300)
    ]
    sensor, _ = assumed_sensor("radar", ["range", "bearing"], rows)
    assert 0.2 < sensor["bearing_std"] < 0.4


def test_a_few_rows_get_typical_noise():
    rows = [{"time": time, "lat": 50, "lon": time} for time in range(5)]
    expected = {"type": "geodetic", "std": [10, 10]}
    assert assumed_sensor("geodetic", ["lat", "lon"], rows) == (expected, False)
