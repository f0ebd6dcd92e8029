from service.schemas.config import TrackConfig
from service.tracking.cache import TrackCache
from service.tracking.record import blank_track
from service.tracking.setup import new_setup
from tests.support.api import belief, create, fix, fixes, push


def track(number, std):
    config = TrackConfig.model_validate({"sensor": {"type": "position", "std": [std]}})
    return blank_track(str(number), (b"", b"", b"", 0), new_setup(config))


def kept_of(cache, tracks):
    for each in tracks:
        cache.put(each)
    return [int(each.id) for each in tracks if cache.get(each.id)]


def test_old_tracks_make_room_and_configurations_count_once():
    cache = TrackCache(100_000)
    alike = kept_of(cache, [track(number, 1) for number in range(500)])
    assert 20 < len(alike) < 100
    assert min(alike) > 100
    assert 0 < len(kept_of(cache, [track(number, number) for number in range(500, 550)])) < 10
    assert len(kept_of(cache, [track(number, 1) for number in range(500)])) == len(alike)


def test_most_of_a_fleet_that_is_a_little_too_large_is_found():
    cache, tracks = TrackCache(1_000_000), [track(number, 1) for number in range(1000)]
    fleet = tracks[: len(kept_of(cache, tracks)) * 11 // 10]
    for _ in range(20):
        missed = [cache.put(each) for each in fleet if not cache.get(each.id)]
    assert 0 < len(missed) < len(fleet) / 3


def test_a_service_without_a_cache_gives_the_same_estimates(server, start_server):
    bare = start_server("--cache-mb", 0)
    uncached = create(bare)
    answers = [push(bare, uncached, fix(time)) for time in range(5)]
    assert belief(answers[-1]) == belief(push(server, create(server), fixes(range(5)))[-1])
