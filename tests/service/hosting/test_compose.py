"""No Docker engine is needed: the files' own commands and variables start the real programs."""

import json
import re
import subprocess
import sys
from contextlib import closing

import yaml

from tests.support.api import create, fix, ok, push
from tests.support.processes import ROOT, Server, Valkey, environment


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
        with closing(Server(tmp_path, *service["command"][2:], env=env)) as server:
            assert push(server, create(server), fix(0))["seq"] == 1
            ok(server.http.get("/v1/tracks", headers={"Host": "steadytrack:8000"}))
            assert '"warning"' not in server.log
            assert health_check(server.port) == 0
            store.kill()
            assert health_check(server.port) == 1


def health_check(port):
    command = re.search(r"HEALTHCHECK.*\n *CMD (.*)", (ROOT / "docker/Dockerfile").read_text())
    _, *arguments = json.loads(command[1])
    env = environment({"STEADYTRACK_PORT": str(port)})
    return subprocess.run([sys.executable, *arguments], env=env).returncode
