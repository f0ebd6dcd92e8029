"""Native recordings take the same path as tables."""

import gzip
from collections import Counter
from uuid import uuid4

import pytest

from tests.service.feeds.made import NOON, block, plot, radar_turns, system_track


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


@pytest.mark.parametrize("local", [4, 20])
def test_local_tracks_and_those_on_the_earth_are_replayed_together(replay, tmp_path, local):
    radar = (block(48, plot(4 * at, 20_000 + 300 * at, number=5)) for at in range(local))
    system = (block(62, system_track(1 + 4 * at, 9, 48 + at / 300)) for at in range(12))
    picture = tmp_path / "tracks.png"
    rows = replay(b"".join([*radar, *system]), "--smooth", "--plot", picture).rows
    assert Counter(row["track"] for row in rows) == {"5": local, "9@062-1-9": 12}
    assert (round(float(rows[0]["x"]), -2), rows[0]["z"], rows[0]["lat"]) == (20_000, "", "")
    assert float(rows[-1]["lat"]) == pytest.approx(48 + 11 / 300, abs=1e-3)
    assert picture.read_bytes().startswith(b"\x89PNG")
