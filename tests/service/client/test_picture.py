import csv
import gzip
import io
import json
from datetime import UTC, datetime

import numpy as np
import pytest

from steadytrack import ServiceError, Unreachable
from tests.service.client.bad_network import LOSE_REPLY

CONFIG = {"sensor": {"type": "position", "std": [1, 1]}}
BROKEN_OFF = b"HTTP/1.1 200 OK\r\nConnection: close\r\nTransfer-Encoding: chunked\r\n\r\n"
BROKEN_OFF += b"4000\r\n" + b"x" * 0x4000 + b"\r\nno chunk\r\n"


@pytest.fixture
def fleet(client, name):
    """Three tracks, 100 m apart, that move east at 10 m/s."""
    client.put_profile(name, CONFIG)
    rows = [
        {"track": f"{name}-{boat}", "time": time, "x": 10 * time, "y": 100 * boat}
        for time in range(5)
        for boat in range(3)
    ]
    client.bulk(rows, profile=name)
    return name


def test_tracks_are_named_and_picked(client, network, fleet):
    assert fleet in [profile["name"] for profile in client.profiles()]
    network.faults.append(LOSE_REPLY)
    assert client.create(CONFIG, id=fleet, meta={"name": "Tug"})["meta"] == {"name": "Tug"}
    assert client.patch(fleet, {"meta": {"name": None, "berth": 4}})["meta"] == {"berth": 4}
    named = client.patch_many({f"{fleet}-{boat}": {"meta": {"name": "Ferry"}} for boat in (1, 9)})
    assert (named["patched"], list(named["errors"])) == (1, [f"{fleet}-9"])
    [found] = client.tracks(prefix=fleet, box=np.array([0.0, 50, 99, 150]), active=600)
    assert (found["id"], found["meta"]) == (f"{fleet}-1", {"name": "Ferry"})


def test_a_picture_is_gathered_from_its_pages(client, fleet, monkeypatch):
    monkeypatch.setattr("steadytrack.calls.picture.PAGE", 2)
    picture = client.picture(datetime.fromtimestamp(2.5, UTC), prefix=fleet)
    assert picture["time"] == 2.5
    assert [each["state"][0] for each in picture["estimates"]] == pytest.approx([25] * 3, abs=2)


def test_an_export_takes_its_format_from_the_suffix(client, fleet, tmp_path):
    client.export(tmp_path / "fleet.ndjson", prefix=fleet, start=1, end=2)
    lines = (tmp_path / "fleet.ndjson").read_text().splitlines()
    assert [json.loads(line)["time"] for line in lines] == [1, 2] * 3
    with pytest.raises(ServiceError):
        client.export(tmp_path / "fleet.ndjson", box=[1, 2])
    assert (tmp_path / "fleet.ndjson").read_text().splitlines() == lines


def test_a_picture_and_lines_are_saved_as_geojson(client, name, tmp_path):
    client.create({"sensor": {"type": "geodetic", "std": [5, 5]}}, id=name)
    client.push_many(name, [{"time": t, "lat": 50, "lon": t / 1000} for t in range(5)])
    path = tmp_path / "ship.geojson"

    client.export_picture(path, 2.5, prefix=name)
    [point] = json.loads(path.read_text())["features"]
    assert point["geometry"]["coordinates"] == pytest.approx([0.0025, 50], abs=1e-4)

    client.export(path, prefix=name, geometry="lines", limit=3)
    [line] = json.loads(path.read_text())["features"]
    assert (line["properties"]["from"], line["properties"]["to"]) == (0, 2)


def test_an_export_that_breaks_off_is_written_again_if_it_can_be(client, network, fleet):
    file = io.BytesIO()
    network.faults.append(BROKEN_OFF)
    client.export(file, prefix=fleet)
    assert len(list(csv.DictReader(io.StringIO(file.getvalue().decode())))) == 15
    assert b"xxx" not in file.getvalue()
    network.faults.append(BROKEN_OFF)
    with gzip.open(io.BytesIO(), "wb") as packed, pytest.raises(Unreachable):
        client.export(packed, prefix=fleet)
