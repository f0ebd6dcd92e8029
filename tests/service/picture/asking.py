"""Short ways to make fleets and ask about them."""

import csv
import io
import json

from tests.support.api import new_id, new_profile, ok, push_rows

GPS = {"type": "geodetic", "std": [5, 5]}


def fleet(server, paths, **config):
    """Makes a track of each list of measurements. Returns what their ids start with."""
    prefix = new_id() + ":"
    rows = [row | {"track": prefix + str(name)} for name, path in paths.items() for row in path]
    answers = push_rows(server, rows, profile=new_profile(server, **config))
    assert [each for each in answers if each["status"] == "invalid"] == []
    return prefix


def paged(server, path, key, **params):
    items, cursor = [], ""
    while cursor is not None:
        page = ok(server.http.get(path, params=params | {"cursor": cursor}))
        assert page["next"] is None or len(page[key]) == params.get("limit", len(page[key]))
        items += page[key]
        cursor = page["next"]
    return items


def listed(server, prefix, **params):
    tracks = paged(server, "/v1/tracks", "tracks", prefix=prefix, **params)
    return sorted(track["id"].removeprefix(prefix) for track in tracks)


def picture(server, prefix, **params):
    estimates = paged(server, "/v1/picture", "estimates", prefix=prefix, **params)
    by_name = {each["track"].removeprefix(prefix): each for each in estimates}
    assert len(by_name) == len(estimates)
    return by_name


def download(server, path, prefix, **params):
    response = server.http.get(path, params={"prefix": prefix} | params)
    assert response.status_code == 200, response.text
    return response


def exported(server, prefix, **params):
    text = download(server, "/v1/export", prefix, format="ndjson", **params).text
    return [json.loads(line) for line in text.splitlines()]


def table(response):
    return list(csv.DictReader(io.StringIO(response.text, newline="")))


def patch(server, track, body):
    return server.http.patch(f"/v1/tracks/{track}", json=body)


def corners(*numbers):
    return ",".join(map(repr, map(float, numbers)))


def at(lon, lat, time=0):
    return {"time": time, "lon": lon, "lat": lat}


def straight(times, x=0, y=0, vx=10, vy=0):
    return [{"time": time, "x": x + vx * time, "y": y + vy * time} for time in times]
