from datetime import UTC, datetime
from decimal import Decimal

import numpy as np
import pytest

from steadytrack import Client, ServiceError

CONFIG = {"sensor": {"type": "position", "std": [1, 1]}}


def fix(time):
    return {"time": time, "x": 10 * time, "y": 0}


def test_the_life_of_a_track(client, name):
    assert client.create(CONFIG, id=name)["estimate"] is None
    assert client.push(name, fix(0))["status"] == "started"
    *_, last = client.push_many(name, map(fix, range(1, 20)))
    assert client.get(name)["estimate"]["state"] == last["state"]
    assert [each["seq"] for each in client.history(name, after=2, limit=2)] == [3, 4]
    assert client.history(name, smooth=True)[0]["state"][2] == pytest.approx(10, abs=0.5)
    assert client.forecast(name, 30)["state"][0] == pytest.approx(300, abs=2)
    assert name in [track["id"] for track in client.tracks()]
    client.delete(name)
    with pytest.raises(ServiceError) as refusal:
        client.get(name)
    assert refusal.value.status == 404
    assert name in str(refusal.value)


def test_bulk_creates_tracks_from_a_profile_and_marks_bad_rows(client, name):
    client.put_profile(name, CONFIG)
    assert client.get_profile(name)["sensor"]["std"] == [1, 1]
    rows = [{"track": name, **fix(0)}, {"track": name, "time": 1, "x": "far", "y": 0}]
    good, bad = client.bulk(rows, profile=name)
    assert (good["status"], bad["status"], bad["error"]["status"]) == ("started", "invalid", 422)
    client.delete_profile(name)
    with pytest.raises(ServiceError):
        client.get_profile(name)


def test_bulk_and_listing_go_on_past_one_request(start_server):
    with Client(start_server().url) as client:
        client.put_profile("many", CONFIG)
        rows = [{"track": str(track), **fix(time)} for time in range(10) for track in range(1001)]
        answers = client.bulk(iter(rows), profile="many")
        assert [(a["track"], a["time"]) for a in answers] == [(r["track"], r["time"]) for r in rows]
        assert sorted(int(track["id"]) for track in client.tracks()) == list(range(1001))


@pytest.mark.parametrize("id", ["..", "a b?c#d%2F", "海,{1}"])
def test_any_id_reaches_its_own_track(client, id):
    client.create(CONFIG, id=id)
    with client.watch(id) as estimates:
        assert client.push(id, fix(0))["track"] == id == next(estimates)["track"]
    client.delete(id)


def test_arrays_and_datetimes_are_sent_as_they_are(client, name):
    client.create({"sensor": {"type": "position", "std": np.ones(4)[::2]}}, id=name)
    moment = datetime(2024, 3, 14, tzinfo=UTC)
    estimate = client.push(name, {"time": moment, "x": np.float32(2), "y": np.int64(3)})
    assert (estimate["time"], estimate["state"][:2]) == (moment.timestamp(), [2, 3])


def test_values_from_data_frames_and_databases_are_sent_as_they_are(client, name):
    class Timestamp(datetime):
        pass

    client.create(CONFIG, id=name)
    moment = Timestamp(2024, 3, 14, tzinfo=UTC)
    estimate = client.push(name, {"time": moment, "x": Decimal("2.5"), "y": 3})
    assert (estimate["time"], estimate["state"][:2]) == (moment.timestamp(), [2.5, 3])


def test_the_key_opens_requests_and_sockets(start_server):
    url = start_server("--api-key", "a-key-of-some-length").url
    with Client(url) as stranger:
        for call in (lambda: stranger.create(CONFIG), lambda: next(stranger.watch())):
            with pytest.raises(ServiceError) as refusal:
                call()
            assert refusal.value.status == 401
    with Client(url, api_key="a-key-of-some-length") as client, client.watch() as estimates:
        client.push(client.create(CONFIG)["id"], fix(0))
        assert next(estimates)["status"] == "started"
