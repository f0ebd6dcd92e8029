"""Finds two boats among a radar's false plots.

Usage: python tracker.py [URL]
"""

import random
import sys
import uuid

from steadytrack import Client

url = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"
name = f"bay{uuid.uuid4().hex[:4]}"
random.seed(1)


def plot(distance: float, bearing: float) -> dict[str, float]:
    return {"range": random.gauss(distance, 10), "bearing": random.gauss(bearing, 0.5)}


with Client(url) as client:
    radar = {"type": "radar", "range_std": 10, "bearing_std": 0.5}
    client.put_tracker(name, {"sensor": radar, "max_speed": 15})

    # One boat leaves at 6 m/s, and one lies at anchor. Each scan has ten false plots too.
    for time in range(0, 60, 3):
        boats = [plot(900 + 6 * time, 41), plot(1500, 200)]
        clutter = [plot(random.uniform(100, 5000), random.uniform(0, 360)) for _ in range(10)]
        answer = client.push_scan(name, {"time": time, "detections": boats + clutter})
        print(f"{time:2} s  the boats' plots went to {answer['assignments'][:2]}")

    # Its tracks are ordinary tracks.
    for track in answer["tracks"]:
        x, y, *_ = client.forecast(track["track"], time=120)["state"]
        print(f"At 120 s {track['track']} will be {x:.0f} m east and {y:.0f} m north.")

    client.delete_tracker(name)
