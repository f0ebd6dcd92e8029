import pytest

from tests.support.api import create, fix, open_socket, post

HEADER = "Steadytrack-Unknown-Parameters"


@pytest.mark.parametrize(
    ("path", "named"),
    [
        ("/v1/tracks?limit=1&bbbox=0,0,1,1&limt&limt=2", "bbbox, limt"),
        ("/v1/tracks?limit=1", None),
        ("/v1/tracks?limit=0&a=1", "a"),
        ("/v1/tracks/nobody?id=1", "id"),
        ("/v1/export?prefix=nobody&from=1&start=1", "start"),
        ("/healthz?verbose=1", "verbose"),
        ("/healthz?a%0d%0aSet-Cookie:%C3%A9,=1", "a%0D%0ASet-Cookie%3A%C3%A9%2C"),
    ],
)
def test_they_are_named(server, path, named):
    assert server.http.get(path).headers.get(HEADER) == named


def test_the_request_is_still_served(server):
    response = post(server, create(server), fix(0), detial="brief")
    assert (response.json()["seq"], response.headers[HEADER]) == (1, "detial")


def test_a_sockets_handshake_names_them(server):
    with open_socket(server, "/v1/stream?tracks=a&trakcs=b") as socket:
        assert socket.response.headers[HEADER] == "trakcs"


def test_the_header_stays_short(server):
    response = server.http.get("/healthz", params={f"{n}{'é' * 50}": 1 for n in range(40)})
    assert 0 < len(response.headers[HEADER]) < 2048
