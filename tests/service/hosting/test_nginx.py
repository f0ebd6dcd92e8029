"""A real nginx, with the scaled compose file's settings and with the manual's."""

import re
import resource
import socket
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

import httpx
import psutil
import pytest

from tests.support.api import POSITION, fix, ok, open_socket, receive, send
from tests.support.processes import ROOT, eventually, free_port
from tests.support.tools import needs

pytestmark = needs("nginx")

STREAM_MODULE = Path("/usr/lib/nginx/modules/ngx_stream_module.so")
CLIENTS = 700


@contextmanager
def nginx(folder, config, port):
    """Started with the usual limit of 1,024 files."""
    (folder / "nginx.conf").write_text(f"daemon off; pid nginx.pid; error_log stderr;\n{config}")
    command = ["nginx", "-p", folder, "-e", "stderr", "-c", folder / "nginx.conf"]
    with subprocess.Popen(["sh", "-c", 'ulimit -Sn 1024; exec "$@"', "sh", *command]) as process:
        try:
            eventually(lambda: process.poll() is not None or psutil.Process(process.pid).children())
            assert process.poll() is None
            yield SimpleNamespace(url=f"http://127.0.0.1:{port}", ws_url=f"ws://127.0.0.1:{port}")
        finally:
            process.terminate()


def test_the_scaled_files_nginx_holds_more_clients_than_its_default_files(server, tmp_path):
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if not STREAM_MODULE.exists() or 0 <= hard < 4 * CLIENTS:
        pytest.skip("needs Debian's libnginx-mod-stream, and a hard limit of thousands of files")
    config, port = (ROOT / "docker/nginx.conf").read_text(), free_port()
    # Docker's name server is not here, and only a privileged user may pass the hard limit.
    config = re.sub(r"resolver .*", "", config).replace("processes auto", "processes 1")
    config = config.replace("steadytrack:8000 resolve", f"127.0.0.1:{server.port}")
    config = config.replace("listen 8000", f"listen 127.0.0.1:{port}")
    config = re.sub(r"(?<=nofile )\d+", lambda found: str(min(int(found[0]), 4 * CLIENTS)), config)
    with nginx(tmp_path, f"load_module {STREAM_MODULE};\n{config}", port), ExitStack() as stack:
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 4 * CLIENTS), hard))
        for _ in range(CLIENTS):
            client = stack.enter_context(socket.create_connection(("127.0.0.1", port), 30))
            client.sendall(b"HEAD /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert b" 200 " in client.recv(4096)


def test_the_manuals_nginx_publishes_the_service_under_a_prefix(start_server, tmp_path):
    server, port = start_server("--root-path", "/tracking"), free_port()
    manual = (ROOT / "docs/deployment.md").read_text(encoding="utf-8")
    location = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1]
    location = location.replace(":8000", f":{server.port}")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    private = "access_log off; " + "".join(f"{kind}_temp_path {kind}; " for kind in kinds)
    config = f"events {{}} http {{ {private} server {{ listen 127.0.0.1:{port}; {location} }} }}"
    with (
        nginx(tmp_path, config, port) as proxy,
        httpx.Client(base_url=proxy.url, trust_env=False, follow_redirects=True) as http,
    ):
        created = http.post("/tracking/v1/tracks", json={"sensor": POSITION})
        place = created.headers["location"]
        assert ok(http.get(place))["id"] == ok(created, 201)["id"]
        with open_socket(proxy, f"{place}/stream", origin=proxy.url) as stream:
            send(stream, fix(0))
            assert receive(stream)["seq"] == 1
        for page in map(http.get, ("/tracking", "/tracking/docs")):
            assets = re.findall(r'(?:href|src)="([^"]+)"', page.text)
            assert {http.get(page.url.join(asset)).status_code for asset in assets} == {200}
