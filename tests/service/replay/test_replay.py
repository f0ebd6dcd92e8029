import json
import math
import random
import statistics

import pytest

STEADY = {"type": "constant_velocity", "process_noise": 1}
POSITION = json.dumps({"model": STEADY, "sensor": {"type": "position", "std": [5, 5]}})


def flight(count, tracks=("a",)):
    noise = random.Random(1)
    return [
        f"{track},{time},{100 * time + noise.gauss(0, 5):.2f},{noise.gauss(0, 5):.2f}\n"
        for time in range(count)
        for track in tracks
    ]


def positions(lines):
    return "track,time,x,y\n" + "".join(lines)


def error_of(rows):
    return statistics.fmean(
        math.hypot(float(row["x"]) - 100 * float(row["time"]), float(row["y"])) for row in rows
    )


def test_a_file_alone_is_enough(replay):
    lines = flight(60, ("007", "4068e1"))
    lines[80] = "007,40,4000,9000\n"
    done = replay(positions(lines), "--smooth", own_service=True)
    header = "track,time,status,weight,x,y,vx,vy,speed,course,position_std,reason"
    assert done.stdout.startswith(f"{header}\n007,0.0,started,1.0,")
    assert done.rows[80]["status"] == "outlier"
    assert error_of(done.rows) < 4
    for words in ("track=track", "position sensor", '"std": [', "120 rows, 2 tracks", "%"):
        assert words in done.stderr


def test_rows_in_any_order_give_the_same_estimates_in_that_order(replay):
    lines = flight(200, "ab")
    forwards = replay(positions(lines), "--config", POSITION).rows
    backwards = replay(positions(reversed(lines)), "--config", POSITION).rows
    assert backwards == forwards[::-1]
    assert {row["status"] for row in forwards} <= {"started", "updated", "outlier"}


def test_replay_and_http_read_a_file_alike(replay, server):
    content = "Report\nTN;Time;RHO;Theta\n" + "".join(
        f"alike;23:59:{second:02};{5 + second / 100:.2f};45,5\n".replace(".", ",")
        for second in range(0, 60, 4)
    )
    config = {"sensor": {"type": "radar", "range_std": 50, "bearing_std": 0.1}}
    flags = ["--config", json.dumps(config), "--column", "track=TN", "--unit", "range=nmi"]
    rows = replay(content.encode("utf-16"), *flags).rows
    server.http.put("/v1/profiles/alike", json=config)
    answers = server.http.post(
        "/v1/measurements?profile=alike&column=track=TN&unit=range=nmi",
        content=content.encode("utf-16"),
        headers={"Content-Type": "text/csv"},
    ).json()
    assert [float(row["x"]) for row in rows] == [answer["state"][0] for answer in answers]
    assert float(rows[0]["x"]) == pytest.approx(9260 * math.sin(math.radians(45.5)), rel=1e-4)


def test_bad_rows_keep_their_places_and_formulas_stay_text(replay):
    content = "mmsi,time,lat,lon\n=1+1,0,50,-1\nb,1,north,-1\nb,2,95,181\nb/c,3,50,-1\nb,4,50,-1\n"
    done = replay(content)
    assert [(row["track"], row["status"]) for row in done.rows] == [
        ("'=1+1", "started"),
        ("b", "invalid"),
        ("b", "invalid"),
        ("b/c", "invalid"),
        ("b", "started"),
    ]
    assert float(done.rows[4]["lon"]) == pytest.approx(-1)
    assert "line 3, column 'lat': got 'north'" in done.stderr
    assert "line 4: lat" in done.stderr


def test_smoothing_reaches_past_the_usual_history_and_covers_repeats(replay):
    lines = flight(400)
    lines.append(lines[5])
    filtered = replay(positions(lines), "--config", POSITION).rows
    smoothed = replay(positions(lines), "--config", POSITION, "--smooth").rows
    assert error_of(smoothed[:100]) < 0.7 * error_of(filtered[:100])
    assert smoothed[-1] == smoothed[5] | {"status": "duplicate"}


def test_a_file_without_tracks_or_times_is_one_track_in_its_own_order(replay, tmp_path):
    config = {
        "model": {"type": "linear", "F": [[1]], "Q": [[0]], "labels": ["level"]},
        "sensor": {"type": "linear", "H": [[1]], "R": [[1]]},
        "kernel": "none",
        "initial": {"state": [0], "covariance": [[1]]},
    }
    (tmp_path / "config.json").write_text(json.dumps(config), encoding="utf-8-sig")
    plot = tmp_path / "level.png"
    done = replay("value\n2\n2\n8\n", "--config", f"@{tmp_path}/config.json", "--plot", plot)
    assert [float(row["level"]) for row in done.rows] == pytest.approx([1, 4 / 3, 3])
    assert "one track" in done.stderr
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_ndjson_from_a_pipe_with_several_sensors(replay, tmp_path):
    radar = {"type": "radar", "range_std": 20, "bearing_std": 0.1, "site": {"lat": 0, "lon": 180}}
    config = {"sensors": {"radar": radar, "gps": {"type": "geodetic", "std": [5, 5]}}}
    rows = [
        {"track": track, "sensor": sensor, "time": time, "range": 11057, "bearing": 0}
        | {"lat": 0.1, "lon": 180, "snr": 9}
        for track in (1, "$海^$")
        for time, sensor in enumerate(["radar", "gps", "radar"])
    ]
    plot = tmp_path / "earth.png"
    lines = "\n".join(map(json.dumps, rows))
    done = replay("", "--config", json.dumps(config), "--plot", plot, input=lines, file="-")
    assert [row["status"] for row in done.rows] == ["started", "updated", "updated"] * 2
    assert "snr" in done.stderr
    assert "Warning" not in done.stderr
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("content", "flags", "words"),
    [
        ("id,time,x\na,01/02/2024,1\n", [], "--day-first"),
        ("id,time,x\na,soon,1\n", [], "No row could be filtered"),
        (positions([]), ["--config", "radar.json"], "@FILE"),
        (positions([]), ["--config", '{"kernal": "none"}'], "kernal"),
        (positions([]), ["--speed", "0"], "--speed"),
    ],
)
def test_a_mistake_gets_a_line_that_names_it(replay, content, flags, words):
    assert words in replay(content, *flags, exits=1).stderr


def test_a_line_without_its_track_is_invalid_and_no_detection(replay):
    done = replay('{"track": "a", "time": 0, "x": 1}\n{"time": 1, "x": 2}\n')
    assert [row["status"] for row in done.rows] == ["started", "invalid"]


def test_plain_seconds_that_seem_to_pass_midnight_are_pointed_out(replay):
    assert "--unit time=tod" in replay("time,x\n86398,0\n2,1\n").stderr
