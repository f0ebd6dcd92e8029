from contextlib import closing

import pytest

from service.store.location import parse_location, with_password
from tests.service.trackers import harbour
from tests.support.api import (
    create,
    fix,
    history,
    open_socket,
    post,
    push,
    receive,
    refusal,
    seqs,
    statuses,
)
from tests.support.processes import eventually, free_port, refused_start
from tests.support.proxy import Relay
from tests.support.sentinels import Sentinels


def test_the_service_leaves_a_demoted_primary_and_says_so(start_valkey, start_server):
    old = start_valkey()
    new = start_valkey("--replicaof", "127.0.0.1", old.port)
    with closing(Relay(old.port)) as name:
        writer, reader = (
            start_server("--redis-url", f"redis://127.0.0.1:{name.port}") for _ in range(2)
        )
        track = create(writer)
        with open_socket(reader, f"/v1/tracks/{track}/stream") as socket:
            assert push(writer, track, fix(0)) == receive(socket)
            eventually(lambda: new.client.keys("*:log:*"))
            new.client.replicaof("NO", "ONE")
            old.client.replicaof("127.0.0.1", new.port)
            for _ in range(3):
                assert "read-only" in refusal(post(writer, track, fix(1)), 503)
            refusal(writer.http.get("/readyz"), 503)

            name.target = new.port
            assert push(writer, track, fix(1)) == receive(socket)
            # The reader writes nothing, so no refusal tells it to move.
            eventually(lambda: new.client.pubsub_numsub("steadytrack:updates:0")[0][1] == 1)
            eventually(lambda: len(old.client.client_list(_type="normal")) == 1)
            assert push(writer, track, fix(2)) == receive(socket)
        eventually(lambda: writer.logged("takes writes again"))
        assert len(writer.logged("read-only replica")) == 1


def test_a_scan_that_only_the_demoted_primary_has_is_applied_again(start_valkey, start_server):
    old = start_valkey()
    new = start_valkey("--replicaof", "127.0.0.1", old.port)
    spare = start_valkey("--replicaof", "127.0.0.1", new.port)
    eventually(lambda: old.client.wait(1, 100) and new.follows(old) and spare.follows(new))
    with closing(Relay(old.port)) as name:
        server = start_server("--redis-url", f"redis://127.0.0.1:{name.port}", "--wait-replicas", 1)
        tracker, scans = harbour.new_tracker(server), harbour.scans(range(8))
        new.client.replicaof("NO", "ONE")
        assert "replicas" in refusal(harbour.post(server, tracker, scans), 503)
        # Until it has copied its successor, it answers reads with what nobody else has.
        old.client.replicaof("127.0.0.1", free_port())
        name.target = new.port
        answers = eventually(lambda: (r := harbour.post(server, tracker, scans)).is_success and r)
        assert statuses(answers.json()) == ["applied"] * 8
        assert harbour.ids(answers.json()[-1]) == [f"{tracker}-{number}" for number in (1, 2, 3)]


def test_sentinels_lead_to_the_primary_and_to_its_successor(start_server, tmp_path):
    with closing(Sentinels(tmp_path, "store-secret")) as store:
        (old, new), first = store.nodes, store.sentinels[0]
        assert "Sentinel of tracks" in refused_start(tmp_path, "--redis-url", f"{store.url}-not")
        bare = start_server("--redis-url", f"redis://:store-secret@127.0.0.1:{first.port}/3")
        track = create(bare)
        eventually(store.is_settled)
        first.kill()
        server = start_server("--redis-url", f"{store.url}/3", "--wait-replicas", 1)
        with open_socket(server, f"/v1/tracks/{track}/stream") as socket:
            eventually(lambda: post(server, track, fix(0)).status_code == 200)
            old.kill()
            eventually(lambda: server.logged("new primary"), 60)
            old.start()
            eventually(lambda: post(server, track, fix(1)).status_code == 200, 60)
            assert seqs(receive(socket, 2)) == seqs(history(server, track)) == [1, 2]
        assert server.logged("new primary")[0]["store"] == f"127.0.0.1:{new.port}"
        assert bare.logged("no Sentinel")
        assert "store-secret" not in server.log + bare.log


@pytest.mark.parametrize("password", ["a/b", "p@ss:w#rd?", "100%25", "ü ,"])
@pytest.mark.parametrize(
    "url", ["redis://me:old@a:1,[::1]:2/4", "rediss+sentinel://me@a:1,[::1]:2/n/4"]
)
def test_a_password_given_apart_may_hold_any_sign(url, password):
    seeds, options, *_ = parse_location(with_password(url, password))
    assert seeds == [{"host": "a", "port": 1}, {"host": "::1", "port": 2}]
    assert (options["username"], options["password"], options["db"]) == ("me", password, 4)
