import inspect
import subprocess
import sys
from unittest import mock

import pytest

import service.client
import steadytrack
from steadytrack import AsyncClient, Client
from tests.support.processes import ROOT, environment

HEAVY = {"numba", "numpy", "filters", "fastapi", "uvicorn", "pydantic", "redis"}


@pytest.fixture
def in_project(tmp_path):
    """Runs Python in a project that has modules named like the server's, first on its path."""
    for module in ("service", "filters"):
        (tmp_path / f"{module}.py").write_text("MINE = True\n")

    def run(*arguments):
        env = environment({"PYTHONPATH": f"{tmp_path}:{ROOT}"})
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=env, text=True, timeout=120)

    return run


def test_the_client_works_beside_a_users_own_modules(in_project, server):
    program = f"""
import sys
from steadytrack import Client
with Client({server.url!r}) as client:
    client.create({{"model": "paper_radar"}})
print(*sys.modules)
import service
assert service.MINE
"""
    loaded = in_project("-c", program).split()
    assert "steadytrack" in loaded
    assert (HEAVY | {"service"}).isdisjoint(loaded)


def test_the_command_works_beside_a_users_own_modules(in_project):
    assert in_project("-m", "steadytrack", "--version") == f"steadytrack {service.__version__}\n"


@pytest.mark.parametrize("package", ["service.client", "service.files"])
def test_importing_loads_neither_the_filters_nor_the_server(package):
    script = f"import sys, {package}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert package in loaded
    assert HEAVY.isdisjoint(loaded)


def test_the_first_name_gives_the_same_classes():
    from service.client.errors import ServiceError

    assert ServiceError is steadytrack.ServiceError
    for name in steadytrack.__all__:
        assert getattr(service.client, name) is getattr(steadytrack, name)


def test_the_calls_are_true_methods_of_both_clients():
    def methods(kind):
        public = (name for name in dir(kind) if name == "__init__" or name[0] != "_")
        return {name: inspect.signature(getattr(kind, name)).parameters for name in public}

    assert methods(Client) == methods(AsyncClient)
    assert list(methods(Client)["push"]) == ["self", "track", "measurement", "detail"]
    assert inspect.iscoroutinefunction(AsyncClient.push)
    stand_in = mock.create_autospec(Client, instance=True)
    stand_in.get("a1")
    with pytest.raises(TypeError):
        stand_in.get()


def test_a_subclass_can_override_a_call(server, name):
    class Naming(Client):
        def create(self, config):
            return super().create(config, id=name)

    with Naming(server.url) as client:
        assert client.create({"model": "paper_radar"})["id"] == name
