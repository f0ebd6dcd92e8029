"""What other people's HTTP clients and proxies send."""

import http.client
import json
import re
import socket
import subprocess

import pytest

from tests.support.api import POSITION, create, fix, fixes, ok, open_socket, receive, refusal, send
from tests.support.tools import needs_curl

H2C = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAMAAABk"}


@pytest.mark.parametrize("is_chunked", [False, True])
def test_an_offer_of_h2c_keeps_the_body_and_the_connection(server, is_chunked):
    path = f"/v1/tracks/{create(server)}/measurements"
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=30)
    for times in (range(1), range(1, 3000)):
        body = json.dumps(fixes(times)).encode()
        connection.request("POST", path, [body[:9], body[9:]] if is_chunked else body, H2C)
        assert json.load(connection.getresponse())[-1]["seq"] == times.stop
    connection.close()


def test_offers_of_h2c_in_one_packet_are_each_answered(server):
    head = f"POST /v1/tracks/{create(server)}/measurements HTTP/1.1\r\nHost: localhost\r\n"
    requests = ""
    for time, words in enumerate(["Upgrade", "Upgrade", "Upgrade, close"]):
        body = json.dumps(fix(time))
        requests += f"{head}Upgrade: h2c\r\nConnection: {words}\r\n"
        requests += f"Content-Length: {len(body)}\r\n\r\n{body}"
    with socket.create_connection(("127.0.0.1", server.port), timeout=30) as connection:
        connection.sendall(requests.encode())
        with connection.makefile("rb") as answers:
            assert re.findall(rb'"seq":(\d)', answers.read()) == [b"1", b"2", b"3"]


@needs_curl
def test_curl_may_ask_for_http_2(server):
    if b"HTTP2" not in subprocess.check_output(["curl", "--version"]):
        pytest.skip("this curl has no HTTP/2")
    url = f"{server.url}/v1/tracks/{create(server)}/measurements"
    command = ["curl", "-s", "--noproxy", "*", "--http2", url, "-d", json.dumps(fix(0))]
    assert json.loads(subprocess.check_output(command))["status"] == "started"


def test_head_is_get_without_the_body(server):
    track = create(server)
    paths = ["/healthz", "/readyz", "/", "/assets/icon.svg", "/openapi.json", "/v1/tracks/none"]
    for path in [*paths, f"/v1/tracks/{track}", f"/v1/tracks/{track}/history?format=csv"]:
        head, get = server.http.head(path), server.http.get(path)
        assert (head.status_code, head.content) == (get.status_code, b"")
        for name in ("content-type", "content-length"):
            assert head.headers.get(name) == get.headers.get(name)
    assert server.http.head("/v1/measurements").headers["allow"] == "POST"


def test_a_path_prefix_works_whether_or_not_the_proxy_takes_it_off(start_server):
    server = start_server("--root-path", "/v1/tracking/", "--api-key", "key")
    key = {"Authorization": "Bearer key"}
    for prefix in ("", "/v1/tracking"):
        refusal(server.http.get(f"{prefix}/v1/tracks"), 401)
        refusal(server.http.get(f"{prefix}/metrics"), 401)
        created = server.http.post(f"{prefix}/v1/tracks", json={"sensor": POSITION}, headers=key)
        path = f"/v1/tracks/{ok(created, 201)['id']}"
        assert created.headers["location"] == f"/v1/tracking{path}"
        assert ok(server.http.get(f"{prefix}/openapi.json"))["servers"] == [{"url": "/v1/tracking"}]
        for page in ("/", "/docs", "/assets/docs.js", "/healthz"):
            assert server.http.get(prefix + page).status_code == 200
        with open_socket(server, f"{prefix}{path}/stream", additional_headers=key) as stream:
            send(stream, fix(0))
            assert receive(stream)["seq"] == 1
    assert server.http.get("/v1/tracking").headers["location"] == "/v1/tracking/"
