"""Endless scans for the fault run, in which tracks keep starting and ending."""

import itertools
from typing import Any

import httpx
import numpy as np

_CONFIG = {
    "sensor": {"type": "position", "std": [3, 3]},
    "max_speed": 20,
    "history": 100_000,
    "ttl": None,
}
_TARGETS, _CLUTTER, _REACH = 4, 3, 1000.0
_LIFETIME = 60  # scans


class Scans:
    def __init__(self, number: int, seed: int) -> None:
        self._name = f"tracker{number}"
        self._path = f"/v1/trackers/{self._name}"
        self._rng = np.random.default_rng([seed, number])
        self._times = itertools.count()
        self._targets = self._new_targets(_TARGETS)

    def prepare(self, http: httpx.Client) -> None:
        http.put(self._path, json=_CONFIG).raise_for_status()

    def next_request(self) -> tuple[str, object]:
        count = self._rng.choice([1, 1, 1, 3, 10])
        scans = [self._scan() for _ in range(count)]
        return f"{self._path}/scans?candidates=true", scans if count > 1 else scans[0]

    def essence(self, answer: Any) -> object:
        """An answer without what tells a retry from a first sending."""
        if isinstance(answer, list):
            return [self.essence(each) for each in answer]
        return answer | {"status": "applied"} if answer["status"] == "duplicate" else answer

    def stored(self, http: httpx.Client) -> object:
        """The tracker, and the whole history of every track that it has had."""
        histories = []
        for number in itertools.count(1):
            response = http.get(f"/v1/tracks/{self._name}-{number}/history?detail=brief")
            if response.status_code == 404:
                break
            histories.append(response.raise_for_status().content)
        return http.get(self._path).raise_for_status().content, histories

    def _new_targets(self, count: int) -> Any:
        return self._rng.uniform(-1, 1, (count, 2, 2)) * [[_REACH], [10]]

    def _scan(self) -> dict[str, Any]:
        rng, targets = self._rng, self._targets
        gone = rng.random(_TARGETS) < 1 / _LIFETIME
        targets[gone] = self._new_targets(int(gone.sum()))
        targets[:, 0] += targets[:, 1]
        seen = targets[rng.random(_TARGETS) < 0.9, 0]
        clutter = rng.uniform(-_REACH, _REACH, (rng.poisson(_CLUTTER), 2))
        points = np.vstack([seen + rng.normal(0, 3, seen.shape), clutter]).tolist()
        return {"time": next(self._times), "detections": [{"x": x, "y": y} for x, y in points]}
