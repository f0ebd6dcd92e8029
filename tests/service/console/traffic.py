"""Noiseless measurements, so that tests know where everything belongs."""

import math

RADAR = {"type": "radar", "range_std": 20, "bearing_std": 0.1}
GPS = {"type": "geodetic", "std": [5, 5]}


def plot(time, x, y):
    return {"time": time, "range": math.hypot(x, y), "bearing": math.degrees(math.atan2(x, y))}


def eastbound(times, y=5000):
    """Radar plots of a target that leaves x = 0 at 100 m/s."""
    return [plot(time, 100 * time, y) for time in times]


def moored(lat, lon, times=range(3)):
    return [{"time": time, "lat": lat, "lon": lon} for time in times]


def add_track(client, track_id, measurements, sensor=RADAR, **config):
    client.create({"sensor": sensor, **config} if sensor else config, id=track_id)
    return client.push_many(track_id, measurements)
