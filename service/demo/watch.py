"""Sends the bay's raw plots to a tracker, and scores the tracks that come back."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from service.demo.bay import RADAR, SITE, Bay
from service.demo.contest import UNSCORED_SCANS, Error
from service.demo.craft import SCAN_SECONDS
from steadytrack import Client

TRACKER = "bay"
MAX_SPEED = 25
# A track further than this from every free vessel is a false one.
MATCH_METRES = 100.0


@dataclass
class Tally:
    """Sums over the scored scans."""

    scans: int = 0
    plots: int = 0
    vessels: int = 0
    tracked: int = 0
    false_tracks: int = 0


class Watch:
    def __init__(self, client: Client, seed: int) -> None:
        self.scans = 0
        self.tally = Tally()
        self.error = Error()
        self._client = client
        self._bay = Bay(seed)
        sensor = RADAR.config() | {"site": SITE}
        client.put_tracker(TRACKER, {"sensor": sensor, "max_speed": MAX_SPEED})

    def sweep(self, count: int) -> None:
        scans, truths = [], []
        for number in range(self.scans + 1, self.scans + count + 1):
            scans.append({"time": number * SCAN_SECONDS, "detections": self._bay.scan()})
            truths.append([(vessel.x, vessel.y) for vessel in self._bay.vessels])
        for answer, truth in zip(self._client.push_scans(TRACKER, scans), truths, strict=True):
            self.scans += 1
            if self.scans > UNSCORED_SCANS:
                self.tally.scans += 1
                self.tally.plots += len(answer["assignments"])
                self._score([track["state"][:2] for track in answer["tracks"]], truth)

    def _score(self, tracks: list[list[float]], truth: list[tuple[float, float]]) -> None:
        distances = cdist(np.reshape(tracks, (-1, 2)), truth)
        paired = distances[linear_sum_assignment(np.minimum(distances, MATCH_METRES))]
        matched = paired[paired < MATCH_METRES]
        self.tally.vessels += len(truth)
        self.tally.tracked += len(matched)
        self.tally.false_tracks += len(tracks) - len(matched)
        for distance in matched:
            self.error.add(distance)
