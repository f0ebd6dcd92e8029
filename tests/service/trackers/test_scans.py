import time

import numpy as np
import pytest

from tests.service.trackers.harbour import (
    anonymous,
    histories,
    ids,
    new_tracker,
    places,
    post,
    push,
    read,
    scan,
    scans,
)
from tests.support.api import history, refusal, seqs, statuses

RADAR = {"type": "radar", "range_std": 3, "bearing_std": 0.1}


def test_tracks_start_take_their_detections_and_coast(server):
    name = new_tracker(server)
    answers = [push(server, name, each) for each in scans(range(10))]
    assert seqs(answers) == list(range(1, 11))
    assert (answers[0]["tracks"], answers[0]["assignments"]) == ([], [None] * 4)
    last = answers[-1]
    assert (last["tracker"], last["time"], last["status"]) == (name, 9, "applied")
    assert sorted(last["assignments"][:3]) == ids(last) and last["assignments"][3] is None
    by_id = {track["track"]: track for track in last["tracks"]}
    for track, place in zip(last["assignments"], places(9), strict=False):
        assert by_id[track]["state"] == pytest.approx([*place, 10, 0], abs=6)
        assert by_id[track]["existence"] > 0.9
        own = [each for answer in answers for each in answer["tracks"] if each["track"] == track]
        assert statuses(own) == ["started"] + ["updated"] * (len(own) - 1)
        assert seqs(own) == list(range(1, len(own) + 1))
    empty = push(server, name, {"time": 10, "detections": []})
    assert (statuses(empty["tracks"]), empty["assignments"]) == (["coasted"] * 3, [])


def test_an_array_gives_what_its_scans_give_one_by_one(server):
    whole, single = new_tracker(server), new_tracker(server)
    sent = scans(range(12)) + scans(range(12, 40), boats=1)
    answers = push(server, whole, sent, detail="full")
    assert sum(len(answer["ended"]) for answer in answers) == 2
    expected = [push(server, single, each, detail="full") for each in sent]
    assert anonymous(answers, whole) == anonymous(expected, single)
    assert anonymous(histories(server, whole), whole) == anonymous(
        histories(server, single), single
    )
    assert push(server, whole, []) == []


def test_a_retry_gets_its_first_answer_and_changes_nothing(server):
    name = new_tracker(server)
    sent = scans(range(80))
    first = push(server, name, sent)
    before = histories(server, name)
    assert push(server, name, sent) == [answer | {"status": "duplicate"} for answer in first]
    assert push(server, name, sent[70]) == first[70] | {"status": "duplicate"}
    assert histories(server, name) == before
    mixed = push(server, name, scans([79, 80, 80, 81]))
    assert statuses(mixed) == ["duplicate", "applied", "duplicate", "applied"]
    assert seqs(mixed) == [80, 81, 81, 82]


def test_an_id_marks_a_retry_whose_time_has_changed(server):
    name = new_tracker(server)
    first = push(server, name, scan(0, id=7))
    assert push(server, name, scan(1, id=7)) == first | {"status": "duplicate"}


def test_a_forgotten_or_older_scan_is_too_late(server):
    name = new_tracker(server)
    for each in scans(range(40)):
        push(server, name, each)
    before = read(server, name)
    assert push(server, name, scan(8))["status"] == "duplicate"
    for late in scans([7, 38.5]):
        answer = push(server, name, late)
        assert (answer["status"], answer["seq"], answer["time"]) == ("too_late", 40, late["time"])
        assert (answer["tracks"], answer["assignments"]) == ([], [None] * 4)
    assert read(server, name) == before


@pytest.mark.parametrize("wrong", [[1e6], [1e6, 1e6 + 1, 1e6 + 2]])
def test_times_far_ahead_do_not_stop_the_tracker(server, wrong):
    name = new_tracker(server)
    answers = push(server, name, scans([*range(10), *wrong, *range(10, 20)]))
    assert set(statuses(answers)) == {"applied"}
    assert statuses(answers[-1]["tracks"]) == ["updated"] * 3


def test_a_candidate_leads_from_a_first_detection_to_its_track(server):
    name = new_tracker(server)
    answers = push(server, name, scans(range(8)), candidates=True, detections=True)
    tracks = {track["candidate"]: track["track"] for track in answers[-1]["tracks"]}
    for answer in answers:
        assert [tracks.get(each) for each in answer["candidates"]] == answers[-1]["assignments"]
    assert answers[3]["detections"] == [{"time": 3} | each for each in scan(3)["detections"]]
    assert read(server, name, candidates=True, detections=True)["scan"] == answers[-1]


def test_two_sensors_on_a_moving_platform_may_overlap(server):
    name = new_tracker(
        server, sensors={"radar": RADAR, "lidar": {"type": "position", "std": [2, 2]}}
    )
    for second in range(1, 12):
        platform = np.array([-900 - 5.0 * second, 200])
        offsets = (places(second - 0.5) - platform) @ [1j, 1]
        plots = [{"range": abs(each), "bearing": np.angle(each, deg=True)} for each in offsets]
        looks = [
            scan(second, sensor="lidar"),
            {"time": second - 0.5, "sensor": "radar", "detections": plots}
            | {"sensor_x": platform[0], "sensor_y": platform[1]},
        ]
        lidar, radar = push(server, name, looks)
    assert statuses([lidar, radar]) == ["applied"] * 2
    assert (radar["sensor"], radar["sensor_x"]) == ("radar", platform[0])
    assert radar["assignments"] == lidar["assignments"][:3] and len(radar["tracks"]) == 3
    assert read(server, name)["learned"].keys() == {"radar", "lidar"}
    assert "sensor" in refusal(post(server, name, scan(20)))


def test_detections_keep_their_own_times_and_fields(server):
    name = new_tracker(server, sensor={"type": "geodetic", "std": [3, 3]})
    for second in range(8):
        moment = f"2024-05-01T12:00:{second:02}.25Z"
        fix = {"time": moment, "lat": 50 + second / 1e4, "lon": -1, "accuracy": 9, "id": second}
        answer = push(server, name, {"detections": [fix]})
    [track] = answer["tracks"]
    assert answer["time"] == track["time"] == 1714564807.25
    assert track["geo"]["speed"] == pytest.approx(11.1, abs=1.5)
    assert history(server, track["track"])[-1]["measurement"] == fix | {
        "time": answer["time"],
        "id": "7",
    }


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ({"time": 9}, "detections: required"),
        ({"detections": []}, "time: required"),
        ({"time": "noon", "detections": []}, "time: got"),
        ({"time": time.time() * 1000, "detections": []}, "time: got"),
        ({"time": 9, "detections": [{"x": 1, "y": 1}, {"x": 1}]}, "detections[1].y: got null"),
        ({"time": 9, "detections": [{"x": None, "y": 1}]}, "detections[0].x: got null"),
        ({"time": 9, "detections": [{"x": "1", "y": 1}]}, "detections[0].x: got"),
        ({"time": 9, "detections": [{"range": 1, "bearing": 1}]}, "detections[0].range: got"),
        ({"time": 9, "detections": [{"x": 1, "y": 1, "track": "a"}]}, "detections[0].track"),
        ({"time": 9, "detections": [{"x": 1e300, "y": 1}]}, "detections"),
        (scan(9, sensor="radar"), "sensor: got"),
        (scan(9, sensor_x=1, sensor_y=1), "sensor_x: got"),
    ],
)
def test_one_bad_scan_refuses_the_whole_array(server, bad, cause):
    name = new_tracker(server)
    assert refusal(post(server, name, bad)).startswith(cause)
    assert refusal(post(server, name, [*scans(range(8)), bad])).startswith(f"[8].{cause}")
    assert read(server, name)["seq"] == 0
    assert server.http.get(f"/v1/tracks/{name}-1").status_code == 404


def test_requests_past_a_limit_are_refused_whole(server):
    name = new_tracker(server)
    crowd = {"time": 0, "detections": [{"x": 0, "y": 0}] * 10_000}
    too_large = {
        "10,000 in a scan": crowd | {"detections": [{}] * 10_001},
        "1,000 scans": [{"time": 0, "detections": []}] * 1001,
        "100,000 detections": [crowd] * 11,
    }
    for limit, body in too_large.items():
        assert limit in refusal(post(server, name, body), 413)
    assert read(server, name)["seq"] == 0
    assert len(push(server, name, crowd)["assignments"]) == 10_000

    name = new_tracker(server)
    assert len(push(server, name, scans(range(6), boats=120))[-1]["tracks"]) == 120
    assert "100,000 estimates" in refusal(
        post(server, name, [{"time": 6, "detections": []}] * 834), 413
    )


def test_a_request_of_many_megabytes_is_kept_whole(server):
    name, sent = new_tracker(server), scans(range(40), boats=300)
    first = push(server, name, sent)
    assert push(server, name, sent) == [answer | {"status": "duplicate"} for answer in first]
    last = first[-1]["tracks"][-1]
    assert seqs(history(server, last["track"])) == list(range(1, last["seq"] + 1))


def test_a_sensor_may_measure_one_axis(server):
    name = new_tracker(server, sensor={"type": "position", "std": [1]})
    sent = [{"time": second, "detections": [{"x": 5 * second}]} for second in range(10)]
    assert push(server, name, sent)[-1]["tracks"][0]["state"] == pytest.approx([45, 5], abs=0.5)
