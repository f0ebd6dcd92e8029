import csv
import random
from uuid import uuid4

import pytest

from service.replay import smoothing
from service.replay.job import Job, Source
from service.replay.run import run

CONFIG = {
    "model": {"type": "constant_velocity", "process_noise": 0.1},
    "sensor": {"type": "position", "std": [1]},
}


def test_a_track_longer_than_any_history_is_smoothed_in_pieces(server, tmp_path, monkeypatch):
    noise = random.Random(4)
    file, output = tmp_path / "long.csv", tmp_path / "smoothed.csv"
    file.write_text("time,x\n" + "".join(f"{t},{noise.gauss(t, 1)}\n" for t in range(9000)))

    def smoothed():
        run(Job(Source(file, CONFIG), server.url, output=output, smooth=True, prefix=uuid4().hex))
        return [float(row["x"]) for row in csv.DictReader(output.read_text().splitlines())]

    whole = smoothed()
    monkeypatch.setattr(smoothing, "MAX_HISTORY", 4500)
    assert smoothed() == pytest.approx(whole, abs=1e-9)
