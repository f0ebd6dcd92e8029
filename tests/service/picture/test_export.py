import json
from xml.etree import ElementTree

import pytest

from tests.service.picture.asking import GPS, at, download, exported, fleet, patch, straight, table
from tests.support.api import RANDOM_WALK, create, fixes, history, ok, push, refusal

GPX = {"": "http://www.topografix.com/GPX/1/1"}
NAME = '=HYPERLINK("x"),\r\n</name>&amp;\x00 é'


def times(estimates):
    return [each["time"] for each in estimates]


@pytest.mark.parametrize("smooth", [False, True])
def test_it_holds_each_tracks_history(server, smooth):
    prefix = fleet(server, {"short": fixes(range(3)), "long": fixes(range(3500))}, history=3000)
    create(server, id=prefix + "unborn")
    asked = {"smooth": smooth, "detail": "full", "measurement": True}
    whole = exported(server, prefix, **asked)
    assert len(whole) == 3003
    for track in (prefix + "short", prefix + "long"):
        past = [each | {"name": None} for each in history(server, track, smooth=smooth)]
        assert [each for each in whole if each["track"] == track] == past
    assert exported(server, prefix, **asked, **{"from": 2000, "to": 2010.5}) == past[1500:1511]


def test_a_period_includes_its_ends_and_limit_counts_for_each_track(server):
    prefix = fleet(server, {name: straight(range(10)) for name in "ab"})
    assert times(exported(server, prefix, **{"from": 3, "to": 4})) == [3, 4, 3, 4]
    assert times(exported(server, prefix, **{"from": 7.5}, limit=1)) == [8, 8]
    assert times(exported(server, prefix, to="1970-01-01T00:00:00Z")) == [0, 0]
    assert exported(server, prefix, **{"from": 3.1, "to": 3.9}) == []


@pytest.mark.parametrize("smooth", [False, True])
def test_late_measurements_come_at_their_own_times(server, smooth):
    prefix = fleet(server, {"a": straight([0, 1, 5, 6])})
    push(server, prefix + "a", straight([3, 2, 7]))
    assert times(exported(server, prefix, smooth=smooth)) == [0, 1, 2, 3, 5, 6, 7]
    assert times(exported(server, prefix, smooth=smooth, **{"from": 2, "to": 3})) == [2, 3]


def test_a_box_picks_the_tracks_that_were_in_it_during_the_period(server):
    prefix = fleet(server, {"through": straight(range(30)), "past": straight(range(30), y=900)})
    box = "95,-50,125,50"
    assert [e["track"] for e in exported(server, prefix, box=box)] == [prefix + "through"] * 30
    assert exported(server, prefix, box=box, **{"from": 20}) == []


def test_csv_has_one_header_for_tracks_of_every_kind(server):
    prefix = fleet(server, {"ship": [at(-1, 50)]}, sensor=GPS)
    push(server, create(server, id=prefix + "cart", meta={"name": NAME}), straight([2]))
    push(server, create(server, id=prefix + "walk", **RANDOM_WALK), {"values": [3]})
    rows = table(download(server, "/v1/export", prefix, measurement=True))
    ship, cart, walk = (
        next(r for r in rows if r["track"] == prefix + n) for n in ("ship", "cart", "walk")
    )
    assert (float(ship["lat"]), float(ship["std_x"])) == pytest.approx((50, 5))
    assert (cart["name"], cart["lat"], float(cart["x"])) == ("'" + NAME, "", 20)
    assert json.loads(walk["state"]) == pytest.approx([2])
    assert (walk["x"], walk["time"], json.loads(walk["measurement"])["values"]) == ("", "", [3])


def test_gpx_has_a_named_track_for_each_on_the_earth(server):
    paths = {name: [at(180, 1e-7, 1e9 + t) | {"alt": 12} for t in range(400)] for name in "a&"}
    prefix = fleet(server, paths, sensor={"type": "geodetic", "std": [5, 5, 5]}, history=400)
    push(server, create(server, id=prefix + "local"), straight([0]))
    ok(patch(server, prefix + "a", {"meta": {"name": NAME}}))
    root = ElementTree.fromstring(download(server, "/v1/export", prefix, format="gpx").content)
    tracks = {each.findtext("name", None, GPX): each for each in root}
    assert set(tracks) == {prefix + "&", NAME.replace("\0", "\ufffd")}
    for track in tracks.values():
        points = track.findall("trkseg/trkpt", GPX)
        assert len(points) == 400
        assert points[0].attrib == {"lat": "0.000000100", "lon": "-180.000000000"}
        assert [each.text for each in points[0]] == ["12.000", "2001-09-09T01:46:40.000Z"]


def test_geojson_has_points_or_lines_cut_at_the_antimeridian(server):
    crossing = [at((179.9975 + t / 1000 + 180) % 360 - 180, 10, 10 * t) for t in range(6)]
    prefix = fleet(server, {"crossing": crossing, "once": [at(1, 2)]}, sensor=GPS)
    points = download(server, "/v1/export", prefix, format="geojson").json()["features"]
    assert [each["geometry"]["type"] for each in points] == ["Point"] * 7
    lines = download(server, "/v1/export", prefix, format="geojson", geometry="lines").json()
    parts = {f["properties"]["track"]: f["geometry"]["coordinates"] for f in lines["features"]}
    west, east = parts[prefix + "crossing"]
    assert (len(west), len(east), west[-1][0], east[0][0]) == (4, 4, 180, -180)
    assert west[-1][1] == east[0][1] == pytest.approx(10)
    assert parts[prefix + "once"] == [[pytest.approx([1, 2])] * 2]


def test_an_export_of_nothing_is_a_valid_file(server):
    def nothing(**params):
        return download(server, "/v1/export", "no such prefix", **params)

    assert nothing().text.startswith("track,name,seq,time,")
    assert nothing(format="ndjson").text == ""
    assert len(ElementTree.fromstring(nothing(format="gpx").content)) == 0
    for geometry in ("points", "lines"):
        assert nothing(format="geojson", geometry=geometry).json()["features"] == []


@pytest.mark.parametrize("query", ["from=dawn", "to=1&from=2", "format=gpx&box=0,0,1,1"])
def test_a_bad_question_is_refused_by_name(server, query):
    assert refusal(server.http.get(f"/v1/export?{query}")).startswith(query.split("=")[0] + ": ")
