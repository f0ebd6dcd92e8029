import numpy as np
import orjson
import pytest


class Track:
    """One track on the shared server. Takes NumPy arrays wherever JSON takes lists."""

    def __init__(self, http, config):
        self.http = http
        self.created = self._post("/v1/tracks", config)

    @property
    def path(self):
        assert self.created.status_code == 201, self.created.text
        return f"/v1/tracks/{self.created.json()['id']}"

    def post(self, body, detail="full"):
        return self._post(f"{self.path}/measurements?detail={detail}", body)

    def send(self, body, detail="full"):
        return _accepted(self.post(body, detail))

    def send_positions(self, times, positions, detail="full"):
        rows = [{"time": t, "x": x, "y": y} for t, (x, y) in zip(times, positions, strict=True)]
        return self.send(rows, detail)

    def get(self, route="", **query):
        return _accepted(self.http.get(self.path + route, params=query))

    def _post(self, path, body):
        if not isinstance(body, bytes):
            body = orjson.dumps(body, default=lambda array: array.tolist())
        return self.http.post(path, content=body, headers={"content-type": "application/json"})


def _accepted(response):
    assert response.status_code == 200, response.text
    return orjson.loads(response.content)  # refuses NaN and Infinity


@pytest.fixture
def new_track(server):
    return lambda **config: Track(server.http, config)


@pytest.fixture
def rng():
    return np.random.default_rng(7)
