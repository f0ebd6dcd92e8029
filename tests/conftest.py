import itertools
import signal

import pytest

import filters
from tests.support.processes import Server, Valkey


def pytest_configure(config):
    # A shell starts background jobs deaf to Ctrl-C, and the commands under test would inherit that.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Compiled once here, and not by every test process and service at the same time.
    if not hasattr(config, "workerinput"):
        filters.warm_up(lambda: print("Compiling the filters, once."))


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """A service that tests share, so each uses ids of its own."""
    shared = Server(tmp_path_factory.mktemp("server"))
    yield shared
    shared.close()


def _starter(kind, tmp_path):
    started, numbers = [], itertools.count()

    def start(*arguments, **options):
        folder = tmp_path / f"{kind.__name__.lower()}-{next(numbers)}"
        started.append(kind(folder, *arguments, **options))
        return started[-1]

    yield start
    for process in reversed(started):
        process.close()


@pytest.fixture
def start_server(tmp_path):
    yield from _starter(Server, tmp_path)


@pytest.fixture
def start_valkey(tmp_path):
    yield from _starter(Valkey, tmp_path)
