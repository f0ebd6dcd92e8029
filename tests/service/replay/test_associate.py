"""Detections with no track id."""

import json
import math
import random
from collections import Counter
from uuid import uuid4

import pytest

POSITION = json.dumps({"sensor": {"type": "position", "std": [2, 2]}})
RADAR = json.dumps({"sensor": {"type": "radar", "range_std": 10, "bearing_std": 0.1}})


def scene(scans=25, sensors=("radar",)):
    """Two boats and a false detection in each scan. `track` is the truth."""
    noise, lines = random.Random(5), ["track,time,sensor,x,y\n"]
    for time in range(scans):
        for sensor in sensors:
            for truth, y in (("a", 0), ("b", 400)):
                x = 5 * time + noise.gauss(0, 2)
                lines.append(f"{truth},{time},{sensor},{x:.1f},{y + noise.gauss(0, 2):.1f}\n")
            far = [noise.uniform(-3000, 3000) for _ in range(2)]
            lines.append(f"false,{time},{sensor},{far[0]:.1f},{far[1]:.1f}\n")
    return lines


def tracks_of(rows, truth):
    return Counter(row["track"] for row in rows if row["input_track"] == truth)


@pytest.fixture
def associate(replay):
    def run(lines, *flags, config=POSITION, speed=10, **rest):
        fixed = ["--associate", "--max-speed", speed, "--config", config, "--keep"]
        return replay("".join(lines), *fixed, *flags, **rest)

    return run


@pytest.mark.parametrize("sensors", [("radar",), ("radar", "lidar")])
def test_each_row_ends_up_in_its_track_from_the_first(associate, tmp_path, sensors):
    lines = scene(sensors=sensors)
    lines[1:] = reversed(lines[1:])
    done = associate(lines, "--plot", tmp_path / "scene.png")
    assert [row["input_track"] for row in done.rows] == [line.split(",")[0] for line in lines[1:]]
    (a,), (b,) = tracks_of(done.rows, "a"), tracks_of(done.rows, "b")
    assert {a, b} == {"track-1", "track-2"}
    assert {(r["track"], r["status"]) for r in done.rows if r["input_track"] == "false"} == {
        ("", "clutter")
    }
    first = [row["status"] for row in done.rows if row["input_track"] == "a"][-len(sensors) :]
    assert "tentative" in first
    assert float(done.rows[1]["speed"]) == pytest.approx(5, abs=1.5)
    assert f"in {25 * len(sensors)} scans" in done.stderr
    assert (tmp_path / "scene.png").read_bytes().startswith(b"\x89PNG")


def test_empty_scans_count_and_bad_rows_cost_only_themselves(associate):
    lines = scene(10) + [f",{time},radar,,\n" for time in range(10, 20)]
    lines += ["half,5,radar,3,\n", "text,5,radar,far,1\n"]
    done = associate(lines)
    assert [row["status"] for row in done.rows[-3:]] == ["clutter", "invalid", "invalid"]
    assert "in 20 scans" in done.stderr
    assert len(tracks_of(done.rows, "a")) == 1


@pytest.mark.parametrize("flags", [["--scan-period", 4], []])
def test_plots_with_their_own_times_are_grouped_by_the_antennas_turn(associate, flags):
    noise, lines = random.Random(6), ["track,time,range,bearing\n"]
    for turn in range(30):
        for truth, y in (("a", 9000), ("b", -7000), ("c", 30_000)):
            x = 600 * turn - 9000
            bearing = math.degrees(math.atan2(x, y)) % 360
            distance = math.hypot(x, y) + noise.gauss(0, 10)
            time = 4 * turn + 4 * ((bearing + 90) % 360) / 360
            lines.append(f"{truth},{time:.3f},{distance:.1f},{bearing:.3f}\n")
    done = associate(lines, *flags, config=RADAR, speed=300)
    rows = done.rows
    assert "in 30 scans" in done.stderr or "in 31 scans" in done.stderr
    assert {*tracks_of(rows, "a"), *tracks_of(rows, "b"), *tracks_of(rows, "c")} == {
        "track-1",
        "track-2",
        "track-3",
    }


def test_smoothing_improves_a_trackers_tracks(associate):
    def error(*flags):
        rows = [r for r in associate(scene(), *flags).rows if r["input_track"] == "a" and r["x"]]
        return sum(math.hypot(float(r["x"]) - 5 * float(r["time"]), float(r["y"])) for r in rows)

    assert error("--smooth") < 0.9 * error()


def test_a_tracker_is_continued_only_on_request(associate):
    prefix, (header, *lines) = uuid4().hex, scene()
    associate([header, *lines[:45]], "--prefix", prefix)
    assert "--append" in associate([header, *lines[45:]], "--prefix", prefix, exits=1).stderr
    rows = associate([header, *lines[45:]], "--prefix", prefix, "--append").rows
    assert {row["status"] for row in rows if row["input_track"] == "a"} == {"updated"}


def test_only_clutter_is_a_result_too(associate, tmp_path):
    lines = [line for line in scene(8) if not line.startswith(("a", "b"))]
    done = associate(lines, "--plot", tmp_path / "none.png")
    assert [row["status"] for row in done.rows] == ["clutter"] * 8
    assert (tmp_path / "none.png").exists()


def test_the_noise_is_measured_in_runs_of_nearest_detections(associate):
    said = associate(scene(60), config="{}").stderr
    config = json.loads(said.split("--config '")[1].split("'")[0])
    assert 2 < config["sensor"]["std"][0] < 4.5


def test_the_top_speed_is_asked_for(replay):
    assert "--max-speed" in replay("".join(scene(2)), "--associate", exits=1).stderr
