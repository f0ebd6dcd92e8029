"""Short ways to say the usual requests."""

import json
import uuid

from websockets.sync.client import connect

POSITION = {"type": "position", "std": [10, 10]}
RADAR = {"type": "radar", "range_std": 50, "bearing_std": 0.15}
RANDOM_WALK = {
    "model": {"type": "linear", "F": [[1]], "Q": [[1]]},
    "sensor": {"type": "linear", "H": [[1]], "R": [[1]]},
    "initial": {"state": [0], "covariance": [[1]]},
    "kernel": "none",
}


def new_id():
    return uuid.uuid4().hex


def fix(time, **more):
    """A point of a straight flight, with noise that depends on the time alone."""
    return {"time": time, "x": 100 * time + 7 * (time * 37 % 3 - 1), "y": time * 53 % 11} | more


def fixes(times):
    return [fix(time) for time in times]


def ok(response, status=200):
    assert response.status_code == status, response.text
    return response.json()


def refusal(response, status=422):
    """The problem's detail."""
    problem = ok(response, status)
    assert response.headers["content-type"] == "application/problem+json"
    assert problem["status"] == status
    return problem["detail"]


def create(server, **config):
    if "sensors" not in config and config.get("model") != "paper_radar":
        config.setdefault("sensor", POSITION)
    return ok(server.http.post("/v1/tracks", json=config), 201)["id"]


def new_profile(server, **config):
    name = new_id()
    ok(server.http.put(f"/v1/profiles/{name}", json={"sensor": POSITION} | config))
    return name


def post(server, track, body, **params):
    return server.http.post(f"/v1/tracks/{track}/measurements", json=body, params=params)


def push(server, track, body, **params):
    return ok(post(server, track, body, **params))


def push_rows(server, rows, **params):
    return ok(server.http.post("/v1/measurements", json=rows, params=params))


def present(server, track):
    return ok(server.http.get(f"/v1/tracks/{track}"))["estimate"]


def history(server, track, **params):
    return ok(server.http.get(f"/v1/tracks/{track}/history", params=params))["estimates"]


def all_ids(server, limit=100):
    ids, cursor = [], ""
    while cursor is not None:
        page = ok(server.http.get("/v1/tracks", params={"cursor": cursor, "limit": limit}))
        assert len(page["tracks"]) <= limit
        ids += [track["id"] for track in page["tracks"]]
        cursor = page["next"]
    return ids


def belief(estimate):
    return estimate["time"], estimate["state"], estimate["cholesky"]


def seqs(estimates):
    return [estimate["seq"] for estimate in estimates]


def statuses(estimates):
    return [estimate["status"] for estimate in estimates]


def open_socket(server, path, **options):
    return connect(server.ws_url + path, proxy=None, max_size=None, **options)


def send(socket, body):
    socket.send(json.dumps(body))


def receive(socket, count=None):
    if count is None:
        return json.loads(socket.recv(30))
    return [receive(socket) for _ in range(count)]


def metric(server, sample, **options):
    lines = server.http.get("/metrics", **options).text.splitlines()
    return sum(float(line.rpartition(" ")[2]) for line in lines if line.startswith(sample))
