import json
from contextlib import closing

import pytest
from websockets.exceptions import InvalidStatus

from tests.support.api import POSITION, RADAR, fix, ok, open_socket, receive, refusal, send
from tests.support.processes import Server

WRITE, SECOND, READ = "write-4f1c", "write-77ab", "read-90de"


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def handshake_status(server, **options):
    try:
        with open_socket(server, "/v1/stream", **options):
            return 101
    except InvalidStatus as refused:
        return refused.response.status_code


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    flags = ["--read-key", READ, "--log-level", "debug"]
    env = {"STEADYTRACK_API_KEY": f"{WRITE},{SECOND}"}
    with closing(Server(tmp_path_factory.mktemp("locked"), *flags, env=env)) as server:
        yield server


@pytest.mark.parametrize("path", ["/v1/tracks", "/v1/nothing", "/metrics", "/%761/tracks"])
@pytest.mark.parametrize(
    "headers", [{}, bearer("wrong"), bearer(WRITE[:-1]), {"Authorization": WRITE}]
)
def test_no_key_or_a_wrong_one_is_401(locked, path, headers):
    response = locked.http.get(path, headers=headers)
    assert WRITE[:-1] not in refusal(response, 401)
    assert response.headers["www-authenticate"] == "Bearer"


@pytest.mark.parametrize("path", ["/healthz", "/readyz", "/", "/docs", "/openapi.json"])
def test_probes_and_pages_need_no_key(locked, path):
    assert locked.http.get(path).status_code == 200


def test_a_read_key_reads_and_never_writes(locked):
    track = ok(
        locked.http.post("/v1/tracks", json={"sensor": POSITION}, headers=bearer(SECOND)), 201
    )
    path = f"/v1/tracks/{track['id']}"
    for method, target in [
        ("POST", f"{path}/measurements"),
        ("DELETE", path),
        ("PUT", "/v1/profiles/p"),
    ]:
        refusal(locked.http.request(method, target, json=fix(0), headers=bearer(READ)), 403)
    with open_socket(locked, f"{path}/stream", additional_headers=bearer(READ)) as socket:
        send(socket, fix(0))
        assert receive(socket)["error"]["status"] == 403
        assert ok(locked.http.get(path, headers=bearer(READ))) == track
        ok(locked.http.post(f"{path}/measurements", json=fix(0), headers=bearer(WRITE)))
        assert receive(socket)["seq"] == 1
    assert locked.http.get("/metrics", headers=bearer(READ)).status_code == 200


def test_a_socket_takes_its_key_as_a_header_or_a_subprotocol(locked):
    assert handshake_status(locked) == 401
    assert handshake_status(locked, subprotocols=["bearer", "wrong"]) == 401
    assert handshake_status(locked, additional_headers=bearer(WRITE)) == 101
    assert handshake_status(locked, subprotocols=[WRITE]) == 101
    encoded = "".join(f"%{byte:02X}" for byte in WRITE.encode())
    assert handshake_status(locked, subprotocols=["bearer", encoded]) == 101
    with open_socket(locked, "/v1/stream", subprotocols=["bearer", WRITE]) as socket:
        assert socket.subprotocol == "bearer"


def test_logs_are_json_lines_without_keys(locked):
    locked.http.get(f"/v1/tracks/{WRITE}%0Aforged", headers=bearer(WRITE))
    handshake_status(locked, subprotocols=["bearer", READ])
    lines = [json.loads(line) for line in locked.log.splitlines()]
    assert "/v1/tracks/***\nforged" in [line.get("path") for line in lines]
    assert WRITE not in locked.log
    assert READ not in locked.log


@pytest.mark.parametrize("origin", ["http://elsewhere.example", "null", "http://127.0.0.1:1"])
def test_a_keyless_service_refuses_foreign_pages(server, origin):
    response = server.http.post("/v1/tracks", json={"sensor": RADAR}, headers={"Origin": origin})
    assert "--allow-origin" in refusal(response, 403)
    assert handshake_status(server, origin=origin) == 403
    assert handshake_status(server, origin=server.url) == 101


def test_a_keyless_service_refuses_foreign_names(server):
    rebound = {"Host": "rebound.example:8000", "Origin": "http://rebound.example:8000"}
    assert "--allow-host" in refusal(server.http.get("/v1/tracks", headers=rebound), 403)
    for host in ("localhost:8000", "[::1]:8000", "127.0.0.1"):
        ok(server.http.get("/v1/tracks?limit=1", headers={"Host": host}))


def test_allowed_names_and_origins_are_let_in(start_server):
    origin = "https://ops.example"
    server = start_server("--allow-host", "tracker.example", "--allow-origin", origin)
    response = server.http.get("/v1/tracks", headers={"Host": "tracker.example", "Origin": origin})
    assert (response.status_code, response.headers["access-control-allow-origin"]) == (200, origin)
    assert handshake_status(server, origin=origin) == 101
    assert handshake_status(server, origin="https://other.example") == 403
