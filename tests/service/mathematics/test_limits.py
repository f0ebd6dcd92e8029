"""Never worse than the feed: the limits of ordinary feeds and of bad sensors, through HTTP."""

import numpy as np
import pytest

from benchmarks.accuracy import bad_sensors, ordinary


def positions(new_track, run, std, **model):
    track = new_track(
        model={"type": "constant_velocity"} | model,
        sensor={"type": "position", "std": [std, std]},
        history=0,
    )
    estimates = track.send_positions(run.time, run.measured, detail="brief")
    return np.array([estimate["state"][:2] for estimate in estimates])


@pytest.mark.parametrize("name", ordinary.LIMITS)
def test_an_ordinary_feed_is_not_harmed(new_track, name):
    clean, spiky = (
        ordinary.score(name, lambda feed: positions(new_track, feed, feed.std), spikes)
        for spikes in (False, True)
    )
    limit = ordinary.LIMITS[name]
    assert clean.error <= limit.error
    assert spiky.strayed <= limit.strayed
    assert spiky.followed <= limit.followed


@pytest.mark.parametrize("name", bad_sensors.LIMITS)
def test_a_bad_sensor_is_improved_on(new_track, name):
    def error(**model):
        std = bad_sensors.NOISE_STD
        return bad_sensors.rms_error(name, lambda run: positions(new_track, run, std, **model))

    assert error() <= bad_sensors.LIMITS[name].auto
    assert error(process_noise=bad_sensors.PROCESS_NOISE) <= bad_sensors.LIMITS[name].given
