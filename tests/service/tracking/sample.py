"""Writes a sample of the present stored format: python -m tests.service.tracking.sample.

Run it once when the format's version changes. Earlier samples stay as they are.
"""

import base64
import json
import tempfile
from contextlib import closing
from pathlib import Path

from service.tracking.record import FORMAT
from tests.support.api import POSITION, RADAR, RANDOM_WALK, create, fix, fixes, history, ok, push
from tests.support.processes import Server

SAMPLES = Path(__file__).parent / "samples"
SITE = {"lat": 41.3, "lon": 2.1, "alt": 30}


def flight(time):
    if time % 2:
        return {"sensor": "gps", "time": time, "lat": 41.4 + time / 1000, "lon": 2.1}
    return {"sensor": "tower", "time": time, "range": 11_106 + 111 * time, "bearing": 0}


# Each track's configuration, its measurements, and ones that follow: in order, and late.
TRACKS = {
    "automatic": (
        {"sensor": POSITION, "history": 6},
        [*fixes(range(34)), fix(32.5, id="late"), fix(34) | {"y": 5000}],
        [fix(35), fix(33.5)],
    ),
    "earth {1}": (
        {
            "sensors": {
                "tower": RADAR | {"site": SITE},
                "gps": {"type": "geodetic", "std": [5, 5]},
            },
            "model": {"type": "constant_acceleration", "process_noise": 0.1},
            "weights": "per_component",
        },
        [flight(time) for time in (0, 1, 3)],
        [flight(4), flight(2)],
    ),
    "linear": (
        RANDOM_WALK | {"algorithm": "1a"},
        [{"time": 0, "values": [1], "id": "a"}, {"time": 2, "values": [2], "Q": [[4]]}],
        [{"time": 3, "values": [2]}, {"time": 1, "values": [1]}],
    ),
}


def _text(data):
    return base64.b64encode(data).decode()


def _keys(store):
    for key in sorted(store.keys()):
        kind = store.type(key).decode()
        read = {"string": lambda k: [store.get(k)], "list": lambda k: store.lrange(k, 0, -1)}
        values = read.get(kind, lambda k: store.zrange(k, 0, -1))(key)
        yield {"key": key.decode(), "type": kind, "values": [_text(value) for value in values]}


def restore(store, keys):
    for each in keys:
        key, values = each["key"], [base64.b64decode(value) for value in each["values"]]
        if each["type"] == "string":
            store.set(key, *values)
        elif each["type"] == "list":
            store.rpush(key, *values)
        else:
            store.zadd(key, dict.fromkeys(values, 0))


def _sample(server, store):
    profile = ok(server.http.put("/v1/profiles/harbour", json={"sensor": RADAR, "ttl": 600}))
    for track, (config, measurements, _) in TRACKS.items():
        push(server, create(server, id=track, **config), measurements)
    tracks = {
        track: {
            "config": ok(server.http.get(f"/v1/tracks/{track}"))["config"],
            "history": history(server, track),
            "last": measurements[-1],
            "following": following,
        }
        for track, (_, measurements, following) in TRACKS.items()
    }
    keys = list(_keys(store))
    for track, facts in tracks.items():
        facts["answers"] = push(server, track, facts["following"])
    return {"keys": keys, "profiles": {"harbour": profile}, "tracks": tracks}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, closing(Server(folder)) as running:
        sample = _sample(running, running.store())
    with (SAMPLES / f"format-{FORMAT}.json").open("x", encoding="utf-8") as file:
        print(json.dumps(sample, separators=(",", ":")), file=file)
