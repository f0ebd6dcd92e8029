"""Native recordings take the same path as tables."""

import gzip
from collections import Counter
from uuid import uuid4

from tests.service.feeds.made import NOON, block, plot, radar_turns


def test_a_recording_is_known_by_its_content_and_names_its_tracks(replay, server):
    prefix = uuid4().hex
    done = replay(gzip.compress(b"".join(radar_turns(8, 2))), "--prefix", prefix, "--keep")
    assert Counter(row["track"] for row in done.rows) == {"A00000": 8, "A00001": 8}
    assert float(done.rows[0]["alt"]) == 6096
    assert 47 < float(done.rows[0]["lat"]) < 49
    assert server.http.get(f"/v1/tracks/{prefix}A00001").json()["meta"] == {"name": "TEST1"}


def test_plots_go_to_a_tracker_beside_the_reports_that_have_ids(replay):
    plots = (block(48, plot(NOON + 4 * turn + 3.9, 20_000 + 300 * turn, 351)) for turn in range(12))
    content = b"".join([*radar_turns(12, 2), *plots])
    rows = replay(content, "--config", '{"model": "constant_acceleration"}').rows
    assert Counter(row["track"] for row in rows) == {"A00000": 12, "A00001": 12, "track-1": 12}
    assert (rows[-1]["ax"], round(float(rows[-1]["speed"]) / 25)) == ("", 3)


def test_associate_ignores_a_recordings_ids(replay):
    rows = replay(b"".join(radar_turns(12, 2)), "--associate", "--keep").rows
    pairs = {(row["input_track"], row["track"]) for row in rows}
    assert {track for _, track in pairs} == {"track-1", "track-2"}
    assert len(pairs) == 2
