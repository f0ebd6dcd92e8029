"""Made-up files in the shapes of real exports, through the command and through HTTP."""

import gzip
import json
from pathlib import Path
from uuid import uuid4

import pytest

CASES = Path(__file__).parents[1] / "files" / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
ANSWERS = {"x_y_in_degrees.csv": ["--column", "lon=X", "--column", "lat=Y"]}


def assert_as_expected(name, fixes):
    """`fixes` are track, time, latitude and longitude."""
    expected = EXPECTED[name]
    times = [time for _, time, _, _ in fixes]
    assert len(fixes) == expected["rows"]
    assert len({track for track, _, _, _ in fixes}) == expected["tracks"]
    assert max(times) - min(times) == pytest.approx(expected["seconds"], abs=1e-3)
    assert fixes[0][2:] == pytest.approx(expected["first"], abs=1e-6)


@pytest.mark.parametrize("name", EXPECTED)
def test_replay_reads_it_unaided(replay, name):
    content, flags = (CASES / name).read_bytes(), ANSWERS.get(name, [])
    if flags:
        assert " ".join(flags) in replay(content, exits=1).stderr
    rows = [row for row in replay(content, *flags).rows if row["status"] != "invalid"]
    fixes = [(row["track"], *(float(row[key]) for key in ("time", "lat", "lon"))) for row in rows]
    assert_as_expected(name, fixes)


@pytest.mark.parametrize("name", [name for name in EXPECTED if name not in ANSWERS])
def test_http_reads_it_or_asks_for_its_track(server, name):
    profile = uuid4().hex
    server.http.put(f"/v1/profiles/{profile}", json={"sensor": {"type": "geodetic", "std": [9, 9]}})
    response = server.http.post(
        f"/v1/measurements?profile={profile}", content=gzip.compress((CASES / name).read_bytes())
    )
    if response.status_code == 422 and EXPECTED[name]["tracks"] == 1:
        assert "no column for track" in response.json()["detail"]
        return
    answers = response.json()
    assert_as_expected(
        name, [(a["track"], a["time"], a["geo"]["lat"], a["geo"]["lon"]) for a in answers]
    )
    for track in {answer["track"] for answer in answers}:
        server.http.delete(f"/v1/tracks/{track}")
