import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from websockets.exceptions import ConnectionClosed

from service import __version__
from service.runtime.settings import Settings
from tests.support.api import create, fix, open_socket, push, receive, send
from tests.support.processes import (
    COMMAND,
    environment,
    eventually,
    free_port,
    is_running,
    refused_start,
)


def test_a_port_or_folder_in_use_gets_one_line(server, tmp_path):
    assert f"port {server.port}" in refused_start(tmp_path, "--port", server.port)
    assert "in use" in refused_start(tmp_path, "--data-dir", server.data_dir)
    assert server.is_ready()


def test_an_unusable_redis_gets_one_line_without_its_password(start_valkey, tmp_path):
    locked = start_valkey(password="right-secret")
    for url, cause in [
        (f"redis://:s3cret@127.0.0.1:{free_port()}", "unreachable"),
        (f"redis://:s3cret@127.0.0.1:{locked.port}", "password"),
        (locked.url, "password"),
        ("redis://:s3cret/x@127.0.0.1", "not valid"),
        ("s3cret", "not valid"),
    ]:
        line = refused_start(tmp_path, env={"STEADYTRACK_REDIS_URL": url})
        assert cause in line
        assert "s3cret" not in line


def test_bad_settings_get_one_line(tmp_path):
    assert "--no-auth" in refused_start(tmp_path, "--host", "0.0.0.0")
    assert "STEADYTRACK_WORKERS" in refused_start(tmp_path, env={"STEADYTRACK_WORKERS": "many"})
    assert "--api-key" in refused_start(tmp_path, "--api-key", "")
    assert "s3cret" not in refused_start(tmp_path, "--api-key", "my s3cret")
    (tmp_path / "file").touch()
    assert "cannot use" in refused_start(tmp_path, "--data-dir", tmp_path / "file")


def test_the_variables_that_kubernetes_sets_for_a_service_are_ignored(monkeypatch):
    monkeypatch.setenv("STEADYTRACK_PORT", "tcp://10.96.0.7:80")
    monkeypatch.setenv("STEADYTRACK_PORT_80_TCP", "tcp://10.96.0.7:80")
    monkeypatch.setenv("STEADYTRACK_SERVICE_HOST", "10.96.0.7")
    assert (Settings().host, Settings().port) == ("127.0.0.1", 8000)
    assert Settings(port=9000).port == 9000


def test_a_folder_too_long_for_a_unix_socket_works(start_server, tmp_path):
    server = start_server("--data-dir", tmp_path / ("long name é " * 12))
    assert push(server, create(server), fix(0))["seq"] == 1


@pytest.mark.parametrize(("workers", "how"), [(1, signal.SIGTERM), (2, signal.SIGINT)])
def test_a_signal_finishes_what_is_in_flight_and_closes_sockets(start_server, workers, how):
    server = start_server("--workers", workers)
    one, other, store_pid = create(server), create(server), server.store_pid
    with (
        server.store() as store,
        ThreadPoolExecutor() as pool,
        open_socket(server, "/v1/stream") as socket,
    ):
        store.client_pause(1500, all=False)
        send(socket, fix(0, track=one))
        eventually(lambda: store.info()["blocked_clients"] == 1)  # or the two may share a commit
        request = pool.submit(push, server, other, fix(0))
        eventually(lambda: store.info()["blocked_clients"] == 2)
        assert server.stop(how) == 0
        assert request.result()["seq"] == receive(socket)["seq"] == 1
        with pytest.raises(ConnectionClosed) as closed:
            receive(socket)
    assert closed.value.rcvd.code == 1001
    assert not is_running(store_pid)
    assert "Traceback" not in server.log


def test_version_and_help_load_nothing_heavy():
    run = subprocess.run([*COMMAND, "--version"], env=environment(), capture_output=True, text=True)
    assert run.stdout == f"steadytrack {__version__}\n"
    check = "import sys, service.cli; print({'numpy', 'fastapi', 'httpx'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], env=environment()) == b"set()\n"
