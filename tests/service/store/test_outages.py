import signal
import ssl
from contextlib import closing

import pytest
import trustme

from service.store import scripts
from tests.support.api import (
    RADAR,
    RANDOM_WALK,
    create,
    fix,
    fixes,
    history,
    metric,
    ok,
    open_socket,
    post,
    present,
    push,
    receive,
    refusal,
    send,
    seqs,
)
from tests.support.processes import eventually
from tests.support.proxy import Relay


@pytest.fixture
def store(start_valkey):
    return start_valkey()


@pytest.fixture
def server(store, start_server):
    return start_server("--redis-url", store.url)


def test_while_the_store_is_away_requests_get_503_and_then_all_recovers(store, server):
    track = create(server)
    with (
        open_socket(server, f"/v1/tracks/{track}/stream") as one,
        open_socket(server, "/v1/stream?tracks=*") as every,
    ):
        push(server, track, fix(0))
        assert receive(one)["seq"] == receive(every)["seq"] == 1
        store.kill()
        for response in (
            post(server, track, fix(1)),
            server.http.post("/v1/measurements", json=[fix(1, track=track)]),
            server.http.get(f"/v1/tracks/{track}"),
            server.http.get("/v1/tracks"),
            server.http.get("/readyz"),
        ):
            assert "store" in refusal(response, 503)
            assert response.headers["retry-after"]
        send(one, fix(1))
        assert receive(one)["error"]["status"] == 503
        ok(server.http.get("/healthz"))
        store.start()
        assert push(server, track, fix(1))["seq"] == receive(one)["seq"] == 2
        assert receive(every) == {"status": "gap", "track": None, "after": None, "next": None}
    assert metric(server, "steadytrack_store_errors_total") >= 6
    [outage], [recovery] = server.logged("is unreachable"), server.logged("is back")
    assert outage["error"]
    assert outage["store"] == recovery["store"] == f"127.0.0.1:{store.port}"


def test_a_write_that_timed_out_applies_once(store, server):
    track = create(server)
    push(server, track, fix(0))
    store.process.send_signal(signal.SIGSTOP)
    assert "in time" in refusal(post(server, track, fix(1)), 503)
    refusal(server.http.get("/readyz"), 503)
    store.process.send_signal(signal.SIGCONT)
    eventually(server.is_ready)
    assert seqs(push(server, track, fixes([1, 2]))) == [2, 3]


def test_a_full_store_is_507_and_deleting_makes_room(store, server):
    track, other = create(server), create(server)
    estimate = push(server, track, fix(0))
    store.client.config_set("maxmemory", 1)
    assert "full" in refusal(post(server, track, fix(1)), 507)
    refusal(server.http.post("/v1/tracks", json={"sensor": RADAR}), 507)
    refusal(server.http.get("/readyz"), 503)
    assert present(server, track) == estimate
    assert server.http.delete(f"/v1/tracks/{other}").status_code == 204
    store.client.config_set("maxmemory", 0)
    assert push(server, track, fix(1))["seq"] == 2
    eventually(lambda: server.logged("takes writes again"))
    assert len(server.logged("is full")) == 1


def test_flushed_scripts_and_cut_connections_go_unnoticed(store, server):
    track = create(server)
    with open_socket(server, f"/v1/tracks/{track}/stream") as socket:
        for time in range(3):
            store.client.script_flush()
            store.client.client_kill_filter(_type="pubsub")
            store.client.client_kill_filter(_type="normal", skipme=True)
            assert push(server, track, fix(time)) == receive(socket)


def test_a_commit_whose_reply_was_lost_applies_once(store, start_server):
    with closing(Relay(store.port)) as relay:
        server = start_server("--redis-url", f"redis://127.0.0.1:{relay.port}")
        track = create(server, **RANDOM_WALK)
        # Without a time or an id, only the commit itself can know that it has run.
        relay.lose_replies(scripts.COMMIT, 1)
        assert push(server, track, {"values": [1]})["seq"] == 1
        assert relay.replies_to_lose == 0
        relay.lose_replies(scripts.COMMIT, 2)
        refusal(post(server, track, {"values": [2], "id": "b"}), 503)
        assert push(server, track, {"values": [2], "id": "b"})["status"] == "duplicate"
        assert seqs(history(server, track)) == [1, 2]


def test_tls_and_a_password_work_and_recover_over_a_slow_link(start_valkey, start_server, tmp_path):
    store, authority = start_valkey(password="p@ss/word"), trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    with closing(Relay(store.port, tls, round_trip=0.08)) as relay:
        url = f"rediss://:p%40ss%2Fword@127.0.0.1:{relay.port}"
        with pytest.raises(RuntimeError, match="not trusted"):
            start_server("--redis-url", url)
        server = start_server("--redis-url", f"{url}?ssl_ca_certs={tmp_path / 'ca.pem'}")
        track = create(server)
        with open_socket(server, f"/v1/tracks/{track}/stream") as socket:
            assert push(server, track, fix(0)) == receive(socket)
        store.process.send_signal(signal.SIGSTOP)
        assert "in time" in refusal(post(server, track, fix(1)), 503)
        store.process.send_signal(signal.SIGCONT)
        eventually(server.is_ready)
        assert push(server, track, fix(1))["seq"] == 2


def test_options_meant_for_other_clients_cause_no_gap(store, start_server):
    options = "health_check_interval=1&decode_responses=true&max_connections=2&socket_timeout=0.1"
    server = start_server("--redis-url", f"{store.url}?{options}")
    track = create(server)

    def pings():
        return store.client.info("commandstats")["cmdstat_ping"]["calls"]

    with open_socket(server, "/v1/stream?tracks=*") as socket:
        before = pings()
        eventually(lambda: pings() > before)  # which a silent subscription sends
        assert push(server, track, fix(0), detail="brief") == receive(socket)
    assert store.client.info("commandstats")["cmdstat_subscribe"]["calls"] == 1


def test_a_redis_that_could_lose_tracks_is_warned_of(start_valkey, start_server):
    store = start_valkey("--maxmemory-policy", "allkeys-lru", durable=False)
    log = start_server("--redis-url", store.url).log
    assert "evict" in log
    assert "does not persist" in log
