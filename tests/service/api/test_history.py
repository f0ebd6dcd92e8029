import csv
import io

import pytest

from tests.support.api import (
    RANDOM_WALK,
    belief,
    create,
    fix,
    fixes,
    history,
    new_id,
    ok,
    present,
    push,
    refusal,
    seqs,
)

GPS = {"type": "geodetic", "std": [5, 5, 9]}


def test_history_holds_the_answers_with_their_measurements(server):
    track = create(server, history=10)
    rows = [*fixes(range(99)), fix(99, y=None, id="last", std=[1, 2])]
    answers = push(server, track, rows)
    kept = [answer | {"measurement": row} for answer, row in zip(answers, rows, strict=True)][-10:]
    assert history(server, track) == kept
    assert history(server, track, after=93, limit=2) == kept[3:5]
    assert history(server, track, after=100) == []


def test_the_log_does_not_outgrow_the_history(server):
    track = create(server, history=70)
    for start in range(0, 600, 20):
        push(server, track, fixes(range(start, start + 20)))
    with server.store() as store:
        assert 102 <= store.llen(store.keys(f"*:log:{track}")[0]) <= 118


def test_a_long_history_is_whole(server):
    track = create(server, history=100_000)
    push(server, track, fixes(range(9000)), detail="brief")
    assert seqs(history(server, track, detail="brief", after=5)) == list(range(6, 9001))


def test_a_steps_own_matrices_are_in_its_measurement(server):
    track, row = create(server, **RANDOM_WALK), {"time": None, "values": [1], "R": [[9]]}
    push(server, track, row)
    assert history(server, track)[0]["measurement"] == row


def test_csv_keeps_numbers_exact_and_formulas_as_text(server):
    track = create(server, id=f"=SUM({new_id()})")
    answers = push(server, track, [fix(0, x=-5), fix(1, y=None)])
    response = server.http.get(f"/v1/tracks/{track}/history?format=csv")
    rows = list(csv.DictReader(io.StringIO(response.text)))
    assert response.headers["content-type"].startswith("text/csv")
    assert [row["track"] for row in rows] == ["'" + track] * 2
    assert [float(row["x"]) for row in rows] == [each["state"][0] for each in answers]
    assert (rows[0]["measured_x"], rows[1]["measured_y"]) == ("-5.0", "")


def test_geojson_is_longitude_first_and_needs_the_earth(server):
    track = create(server, sensor=GPS)
    push(server, track, {"time": 0, "lat": 41, "lon": 2, "alt": 100})
    collection = ok(server.http.get(f"/v1/tracks/{track}/history?format=geojson"))
    [feature] = collection["features"]
    assert collection["type"] == "FeatureCollection"
    assert feature["geometry"]["coordinates"] == pytest.approx([2, 41, 100])
    assert feature["properties"]["seq"] == 1
    local = server.http.get(f"/v1/tracks/{create(server)}/history?format=geojson")
    assert "geodetic" in refusal(local)


def test_a_forecast_is_a_coast_that_changes_nothing(server):
    track = create(server)
    path = f"/v1/tracks/{track}/forecast"
    assert "no estimate" in refusal(server.http.get(path + "?time=5"), 409)
    last = push(server, track, fixes(range(10)))[-1]
    ahead = ok(server.http.get(path + "?time=1970-01-01T02:00:30+02:00"))
    for query in ("", "?time=3", "?time=nan", "?time=soon"):
        assert refusal(server.http.get(path + query)).startswith("time: ")
    assert present(server, track) == last
    assert belief(ahead) == belief(push(server, track, fix(30, x=None, y=None)))


def test_a_model_without_time_forecasts_by_steps(server):
    track = create(server, **RANDOM_WALK)
    [[variance]] = push(server, track, {"values": [1]})["covariance"]
    ahead = ok(server.http.get(f"/v1/tracks/{track}/forecast?steps=3"))
    assert ahead["covariance"] == [[pytest.approx(variance + 3)]]
