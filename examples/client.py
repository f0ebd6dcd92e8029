"""Tracks a target through a false plot, and follows it as another program would.

Usage: python client.py [URL]
"""

import sys

from steadytrack import Client

url = sys.argv[1] if len(sys.argv) > 1 else "http://127.0.0.1:8000"

with Client(url) as client:
    radar = {"type": "radar", "range_std": 50, "bearing_std": 0.15}
    track = client.create({"sensor": radar})["id"]

    # The target flies north-east at 100 m/s. The plot at 24 s is 5 km off.
    for time in range(0, 40, 4):
        distance = 9000 + 100 * time + (5000 if time == 24 else 0)
        estimate = client.push(track, {"time": time, "range": distance, "bearing": 45})
        print(f"{time:2} s  {estimate['status']:8} weight {estimate['weight']:.2f}")

    x, y, *_ = client.forecast(track, time=60)["state"]
    print(f"At 60 s it will be {x:.0f} m east and {y:.0f} m north.")

    # A subscription replays what came after `after`, then waits for more. It reconnects by itself.
    with client.subscribe(track, after=9) as estimates:
        print("A subscriber received:", next(estimates))

    client.delete(track)
