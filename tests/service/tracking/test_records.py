"""A record leaves the filter's memory to the log, and any worker gets it back to the bit."""

import random

import pytest

from tests.support.api import RANDOM_WALK, create, fix, fixes, ok, push


def spiky(rng, time):
    return fix(time, x=100 * time + rng.gauss(0, 10) + (rng.random() < 0.15) * 900)


def steered(rng, time):
    return {"values": [rng.gauss(0, 1)], "F": [[rng.uniform(0.5, 1)]], "id": time}


def test_a_worker_without_the_cache_goes_on_exactly(server, start_server):
    with server.store() as store:
        url = f"unix://{store.connection_pool.connection_kwargs['path']}"
    other, rng = start_server("--redis-url", url), random.Random(0)
    for config, measure in (({}, spiky), (RANDOM_WALK, steered)):
        for handed_over in (1, 31, 32, 33, 63, 64, 100):
            rows = [measure(rng, time) for time in range(170)]
            track = create(server, history=0, **config)
            answers = push(server, track, rows[:handed_over])
            answers += push(other, track, rows[handed_over:105])
            for start in range(105, 170, 13):
                answers += push(rng.choice([server, other]), track, rows[start : start + 13])
            expected = push(server, create(server, **config), rows)
            assert answers == [each | {"track": track} for each in expected]


@pytest.mark.parametrize("count", [5, 40])
def test_a_cached_tracks_record_is_small_and_still_gives_forecasts(server, count):
    light, whole = create(server), create(server)
    push(server, light, fixes(range(count)))
    push(server, whole, fixes([*range(count), 0]))
    with server.store() as store:
        sizes = [store.strlen(*store.keys(f"*:track:{each}")) for each in (light, whole)]
    assert sizes[0] <= 160 < sizes[1]
    first, second = (
        ok(server.http.get(f"/v1/tracks/{each}/forecast?time=99")) for each in (light, whole)
    )
    assert first == second | {"track": light}
