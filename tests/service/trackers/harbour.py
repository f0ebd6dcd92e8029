"""A small scene, and short ways to say the usual requests about a tracker."""

import numpy as np

from tests.support.api import history, new_id, ok

CONFIG = {"sensor": {"type": "position", "std": [2, 2]}, "max_speed": 20}


def places(time, boats=3):
    """Boats that sail east at 10 m/s, 500 m apart."""
    return np.array([(10.0 * time, 500.0 * boat) for boat in range(boats)]).reshape(-1, 2)


def scan(time, boats=3, **more):
    """The boats, and last a false detection. The noise depends on the time alone."""
    rng = np.random.default_rng(int(1000 * time))
    seen = np.vstack([places(time, boats) + rng.normal(0, 2, (boats, 2)), rng.uniform(3e3, 9e3, 2)])
    return {"time": time, "detections": [{"x": x, "y": y} for x, y in seen.tolist()]} | more


def scans(times, boats=3):
    return [scan(time, boats) for time in times]


def new_tracker(server, name=None, **config):
    name = name or new_id()
    config = {key: value for key, value in CONFIG.items() if key + "s" not in config} | config
    ok(server.http.put(f"/v1/trackers/{name}", json=config), 201)
    return name


def post(server, name, body, **params):
    return server.http.post(f"/v1/trackers/{name}/scans", json=body, params=params)


def push(server, name, body, **params):
    return ok(post(server, name, body, **params))


def read(server, name, **params):
    return ok(server.http.get(f"/v1/trackers/{name}", params=params))


def ids(answer):
    return [track["track"] for track in answer["tracks"]]


def histories(server, name):
    return {track: history(server, track) for track in read(server, name)["tracks"]}


def anonymous(value, name):
    """For comparing what two trackers gave."""
    return repr(value).replace(name, "").replace("'duplicate'", "'applied'")
