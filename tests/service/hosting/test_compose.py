"""No Docker engine is needed: the files' own commands and variables start the real programs."""

import json
import re
import subprocess
import sys
from contextlib import ExitStack, closing
from shutil import which

import yaml

from tests.support.api import create, fix, ok, open_socket, push, receive
from tests.support.processes import ROOT, Server, Valkey, environment, eventually, free_port
from tests.support.tools import needs

LOOPBACK = {"STEADYTRACK_HOST": "127.0.0.1"}


def test_the_compose_files_commands_and_health_check_work(tmp_path):
    services = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
    service, redis = services["steadytrack"], services["redis"]
    assert service["ports"] == ["127.0.0.1:8000:8000"]
    assert "ports" not in redis
    assert service["command"][:2] == ["steadytrack", "serve"]

    with closing(Valkey(tmp_path / "redis", *redis["command"][1:], durable=False)) as store:
        env = {name: re.sub(r"\$\{\w+:-\}", "", v) for name, v in service["environment"].items()}
        url = env["STEADYTRACK_REDIS_URL"]
        env["STEADYTRACK_REDIS_URL"] = url.replace("redis:6379", f"127.0.0.1:{store.port}")
        with closing(Server(tmp_path, *service["command"][2:], env=env | LOOPBACK)) as server:
            assert push(server, create(server), fix(0))["seq"] == 1
            ok(server.http.get("/v1/tracks", headers={"Host": "steadytrack:8000"}))
            assert '"warning"' not in server.log
            assert health_check(server.port) == 0
            store.kill()
            assert health_check(server.port) == 1


@needs("redis-server")
@needs("redis-cli")
def test_the_scaled_files_cluster_forms_and_serves_with_any_password(tmp_path):
    text = (ROOT / "docker/compose.cluster.yml").read_text()
    password = "a/b@c%2F="
    text = re.sub(r"\$\{\w+:-(.*?)\}", r"\1", re.sub(r"\$\{\w+:\?.*?\}", password, text))
    services = yaml.safe_load(text)["services"]
    with ExitStack() as stack:
        nodes = {}
        for name in (f"redis-{number}" for number in range(1, 7)):
            options = (*services[name]["command"][1:], "--cluster-port", free_port())
            node = Valkey(
                tmp_path / name, *options, password=password, binary=which("redis-server")
            )
            nodes[name] = stack.enter_context(closing(node))

        *shell, forming = services["form-cluster"]["command"]
        forming = forming.replace("-h redis-1", f"-p {nodes['redis-1'].port}")
        env = {name: str(value) for name, value in services["steadytrack"]["environment"].items()}
        for name, node in nodes.items():
            place, address = f"127.0.0.1:{node.port}", services[name]["networks"]["store"]
            forming = forming.replace(f"{address['ipv4_address']}:6379", place)
            env["STEADYTRACK_REDIS_URL"] = env["STEADYTRACK_REDIS_URL"].replace(name, place)
        for _ in ("the first start", "the next"):
            variables = environment(services["form-cluster"]["environment"])
            subprocess.run([*shell, forming], env=variables, check=True, capture_output=True)

        server = stack.enter_context(closing(Server(tmp_path, env=env | LOOPBACK)))
        eventually(server.is_ready)
        key = {"Authorization": f"Bearer {password}"}
        server.http.headers.update(key)
        track = create(server)
        with open_socket(server, f"/v1/tracks/{track}/stream", additional_headers=key) as socket:
            assert push(server, track, fix(0)) == receive(socket)


def health_check(port):
    command = re.search(r"HEALTHCHECK.*\n *CMD (.*)", (ROOT / "docker/Dockerfile").read_text())
    _, *arguments = json.loads(command[1])
    env = environment({"STEADYTRACK_PORT": str(port)})
    return subprocess.run([sys.executable, *arguments], env=env).returncode
