import asyncio
import json
import time

import numpy as np
import pytest

from filters import ConstantVelocity, Position, TrackFilter
from service.store import Store, search
from service.store.embedded import socket_path
from service.tracking import places
from tests.service.picture.asking import GPS, at, corners, fleet, listed, picture, straight
from tests.service.tracking.sample import SAMPLES, restore
from tests.support.api import RANDOM_WALK, create, ok, push, refusal
from tests.support.processes import eventually


def near(server, layer, *rectangle):
    """What the index alone gives, since a route would fall back on a walk of all tracks."""

    async def ask():
        store = Store(f"unix://{socket_path(server.data_dir.resolve())}", "steadytrack")
        try:
            return await search.ids_near(store, layer, 0.5, [rectangle])
        finally:
            await store.router.close()

    return asyncio.run(ask())


def wanderers(rng, scale, centre, count=120, steps=12):
    """Still, slow and fast targets, which change their pace."""
    speeds = rng.choice([0, 0.1, 3, 30], (count, 1, 1)) * rng.normal(size=(count, 1, 2))
    moves = speeds * rng.choice([0, 1, 1], (count, steps, 1)) + rng.normal(size=(count, steps, 2))
    points = centre + scale * (rng.uniform(-1000, 1000, (count, 1, 2)) + moves.cumsum(axis=1))
    return {
        name: [{"time": time, "x": x, "y": y} for time, (x, y) in enumerate(path)]
        for name, path in enumerate(points.tolist())
    }


def test_the_moves_add_up_to_cells_that_hold_each_track():
    rng, tf = np.random.default_rng(3), TrackFilter(ConstantVelocity(), [Position(std=[1, 1])])
    paths = wanderers(rng, 1, 0, count=40, steps=60)
    memories, table = np.tile(tf.blank_memory(), (40, 1)), np.zeros((40, places.SIZE))
    scores, owners = np.zeros((40, 2)), np.arange(40).repeat(3)
    for start in range(0, 60, 3):
        rows = np.full((len(owners), tf.row_size), np.nan)
        fixes = [fix for path in paths.values() for fix in path[start : start + 3]]
        rows[:, :4] = [(fix["time"], 0, fix["x"], fix["y"]) for fix in fixes]
        estimates, _ = tf.advance(memories, owners, rows)
        for owner, move in places.follow(tf, table, owners, estimates).items():
            scores[owner] = np.where(np.frombuffer(move) == -2, scores[owner], np.frombuffer(move))
        assert scores.tobytes() == b"".join(places.scores_of(tf, place, None) for place in table)
        in_cells = estimates[2::3, tf.layout.state][:, :2] / table[:, [places.SIDE]]
        assert abs(in_cells - table[:, [places.COLUMN, places.ROW]] - 0.5).max() < 1


@pytest.mark.parametrize(("scale", "centre"), [(1e-7, 0), (1, 0), (0.01, 5e6), (1e7, -1e11)])
def test_a_box_gives_just_the_tracks_in_it_at_any_scale(server, scale, centre):
    rng = np.random.default_rng(7)
    sensor = {"type": "position", "std": [scale, scale]}
    prefix = fleet(server, wanderers(rng, scale, centre), sensor=sensor)
    moments = [{"time": 11}, {"time": 4.5}, {"time": 40}, {"time": 400, "max_age": 500}]
    everything = [picture(server, prefix, **moment) for moment in moments]
    found = 0
    for _ in range(8):
        low = centre + scale * rng.uniform(-1200, 600, 2)
        high = low + scale * rng.uniform(0, 1000, 2)
        inside = [
            sorted(
                n
                for n, e in each.items()
                if all(low <= e["state"][:2]) and all(high >= e["state"][:2])
            )
            for each in everything
        ]
        box = corners(*low, *high)
        assert listed(server, prefix, box=box, limit=7) == inside[0]
        assert [sorted(picture(server, prefix, box=box, **m)) for m in moments] == inside
        found += len(inside[0])
    assert found > 20


def test_the_index_narrows_a_box_down(server):
    grid = {
        f"{i},{j}": straight(range(9), 1e9 + 5e4 * i, 5e4 * j) for i in range(20) for j in range(20)
    }
    prefix = fleet(server, grid)
    for layer in (places.NOW, places.EVER):
        ids = eventually(lambda: near(server, layer, 1e9 + 1e5, 1e5, 1e9 + 1.1e5, 1.1e5))  # noqa: B023
        ours = {each for each in ids if each.startswith(prefix)}
        assert prefix + "2,2" in ours
        assert len(ours) < 40


PLACES = {
    "fiji": at(179.9, -17),
    "samoa": at(-172, -14),
    "on the line": at(180, -16),
    "greenwich": at(0.001, 51.5),
    "pole": at(33, 90),
    "near the pole": at(-120, 89.99),
    "vostok": at(106.8, -78.5),
}


@pytest.mark.parametrize(
    ("bbox", "expected"),
    [
        ("170,-20,-170,0", ["fiji", "on the line", "samoa"]),
        ("170,-20,190,0", ["fiji", "on the line", "samoa"]),
        ("-190,-20,-175,0", ["fiji", "on the line"]),
        ("170,-20,180,0", ["fiji", "on the line"]),
        ("-180,-20,-170,0", ["on the line", "samoa"]),
        ("-170,-60,170,60", ["greenwich"]),
        ("-180,89,180,90", ["near the pole", "pole"]),
        ("100,89,110,90", ["pole"]),
        ("0,-90,360,-70", ["vostok"]),
        ("-180,-90,180,90", sorted(PLACES)),
        ("10,10,10,10", []),
    ],
)
def test_boxes_cross_the_antimeridian_and_reach_the_poles(server, bbox, expected):
    prefix = fleet(server, {name: [fix] for name, fix in PLACES.items()}, sensor=GPS)
    assert listed(server, prefix, bbox=bbox) == expected
    assert sorted(picture(server, prefix, bbox=bbox, time=0)) == expected


@pytest.mark.parametrize(("time", "max_age"), [(50, 60), (900, 1000)])
def test_a_forecast_is_found_over_the_antimeridian_and_the_pole(server, time, max_age):
    ahead = time / 2000
    paths = {
        "east": [at(180 - ahead - (9 - t) / 1000, 10, t) for t in range(10)],
        "north": [at(20, 90 - ahead - (9 - t) / 1000, t) for t in range(10)],
    }
    prefix, asked = fleet(server, paths, sensor=GPS), {"time": time, "max_age": max_age}
    assert list(picture(server, prefix, bbox="-180,9,-179,11", **asked)) == ["east"]
    assert list(picture(server, prefix, bbox="-170,89,-150,90", **asked)) == ["north"]


def test_each_kind_of_box_has_its_own_tracks(server):
    prefix = fleet(server, {"local": [{"time": 0, "x": 1, "y": 1}]})
    push(server, create(server, id=prefix + "earth", sensor=GPS), at(1, 1))
    line = create(server, id=prefix + "line", sensor={"type": "position", "std": [1]})
    push(server, line, {"time": 0, "x": 1})
    push(server, create(server, id=prefix + "no place", **RANDOM_WALK), {"values": [1]})
    create(server, id=prefix + "unborn")
    assert listed(server, prefix, box="2,2,-2,-2") == ["line", "local"]
    assert listed(server, prefix, bbox="-2,-2,2,2") == ["earth"]
    assert len(listed(server, prefix)) == 5


def test_a_box_follows_late_rows_and_deletions(server):
    prefix = fleet(server, {"a": straight([0, 1, 2, 500]), "b": straight(range(3))})
    push(server, prefix + "a", straight([3]))
    assert listed(server, prefix, box="-50,-50,100,50") == ["b"]
    assert listed(server, prefix, box="4900,-50,5100,50") == ["a"]
    server.http.delete(f"/v1/tracks/{prefix}a")
    assert listed(server, prefix, box="4900,-50,5100,50") == []


def test_a_prefix_is_plain_text(server):
    names = ["é", "é*", "éé", "é\U0010ffff", "ê", "e"]
    prefix = fleet(server, {name: straight([0]) for name in names})
    assert listed(server, prefix + "é", limit=1) == ["", "*", "é", "\U0010ffff"]
    assert listed(server, prefix + "é*") == [""]


def test_active_goes_by_the_servers_clock(server):
    prefix = fleet(server, {"quiet": straight([time.time() + 1000]), "busy": straight([0])})
    create(server, id=prefix + "unborn")
    quiet = ok(server.http.get(f"/v1/tracks/{prefix}quiet"))["heard"]
    assert listed(server, prefix, active=600) == ["busy", "quiet"]
    time.sleep(0.3)

    def only_the_busy_one():
        push(server, prefix + "busy", straight([time.time() - 1e9], vx=0))
        return listed(server, prefix, active=time.time() - quiet - 0.1) == ["busy"]

    eventually(only_the_busy_one)


@pytest.mark.parametrize(
    "query",
    ["bbox=1,2,3", "bbox=0,10,1,5", "bbox=0,0,1,91", "box=0,0,nan,1", "box=a", "active=-1"],
)
@pytest.mark.parametrize("path", ["tracks", "picture", "export"])
def test_a_bad_filter_is_refused_by_name(server, path, query):
    assert refusal(server.http.get(f"/v1/{path}?{query}")).startswith(query.split("=")[0] + ": ")


def test_what_the_released_version_stored_is_found_before_and_after_it_is_placed(start_server):
    server = start_server()
    sample = json.loads((SAMPLES / "format-1.json").read_text(encoding="utf-8"))
    with server.store() as store:
        restore(store, sample["keys"])
        store.zadd("steadytrack:{3560}:all-places", {"stray": 5, "stray/": 5})

    def check():
        assert listed(server, "", bbox="2,41,3,42") == ["earth {1}"]
        assert listed(server, "", box="3000,-1000,4000,1000") == ["automatic"]
        assert list(picture(server, "", time=30.5, box="3000,-100,3100,100")) == ["automatic"]

    check()
    assert eventually(lambda: near(server, places.NOW + places.ON_EARTH, 2, 41, 3, 42)) == {
        "earth {1}"
    }
    check()
    profiles = ok(server.http.get("/v1/profiles"))["profiles"]
    assert [each["name"] for each in profiles] == ["harbour"]
