"""The simulated scenes, sent through HTTP with no setting but `sensor` and `max_speed`."""

from typing import Any
from uuid import uuid4

import httpx

from benchmarks.association.scenes import Scene, Score, score


def scans_of(scene: Scene) -> list[dict[str, Any]]:
    names = ("range", "bearing") if scene.sensor["type"] == "radar" else ("x", "y")
    return [
        {"time": time, "detections": [dict(zip(names, row, strict=True)) for row in rows.tolist()]}
        for time, rows in scene.scans
    ]


def new_tracker(http: httpx.Client, scene: Scene) -> str:
    """The path that takes its scans."""
    path = f"/v1/trackers/{uuid4().hex[:8]}"
    http.put(path, json={"sensor": scene.sensor, "max_speed": scene.max_speed}).raise_for_status()
    return f"{path}/scans"


def score_through(http: httpx.Client, scene: Scene) -> Score:
    """Each scan is a request of its own."""
    path = new_tracker(http, scene)
    answers = [http.post(path, json=scan).raise_for_status().json() for scan in scans_of(scene)]
    return score(
        scene, [[(t["track"], *t["state"][:2]) for t in answer["tracks"]] for answer in answers]
    )
