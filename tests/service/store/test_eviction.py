from tests.support.api import (
    create,
    fix,
    fixes,
    history,
    new_profile,
    ok,
    post,
    push,
    push_rows,
    refusal,
    seqs,
)

KINDS = ("track", "log", "config")


def test_a_track_that_loses_keys_to_eviction_is_whole_or_gone(start_valkey, start_server):
    store = start_valkey("--maxmemory-policy", "volatile-lru")
    server = start_server("--redis-url", store.url)
    assert server.logged("may evict tracks that have a ttl")
    lasting, profile = create(server), new_profile(server, ttl=3600)
    push(server, lasting, fixes(range(5)))
    ids = [f"t{number}" for number in range(200)]
    push_rows(server, [fix(t, track=each) for t in range(5) for each in ids], profile=profile)

    def keys():
        return {key.decode().partition("}:")[2] for key in store.client.keys("*")}

    before = keys()
    while len(before - keys()) < len(ids):
        store.client.config_set("maxmemory", store.client.info()["used_memory"] - 20_000)
        store.client.config_set("maxmemory", 0)
    left = keys()
    kept = {each: sum(f"{kind}:{each}" in left for kind in KINDS) for each in ids}
    assert {1, 2, 3} <= set(kept.values())

    # Half are read first, and half are written by a worker that has them cached.
    for each in ids[::2]:
        assert server.http.get(f"/v1/tracks/{each}").status_code == (
            200 if kept[each] == 3 else 404
        )
    for each in ids:
        if kept[each] < 3:
            refusal(post(server, each, fix(5)), 404)
    push_rows(server, [fix(6, track=each) for each in ids], profile=profile)
    for each in ids:
        assert seqs(history(server, each)) == ([1, 2, 3, 4, 5, 6] if kept[each] == 3 else [1])
    assert ok(post(server, lasting, fix(5)))["seq"] == 6
