import csv
import io
import signal
import subprocess
import sys
from typing import NamedTuple
from uuid import uuid4

import pytest

from service.cli import main


class Done(NamedTuple):
    stdout: str
    stderr: str
    rows: list[dict[str, str]]


class Replay:
    """Runs the command against the shared service, with ids that no other test uses."""

    def __init__(self, url, folder, capfd, monkeypatch):
        self.url = url
        self.file = folder / "input.csv"
        self._capfd = capfd
        self._monkeypatch = monkeypatch

    def command(self, content, *flags, own_service=False, file=None):
        self.file.write_bytes(content.encode() if isinstance(content, str) else content)
        service = [] if own_service else ["--url", self.url, "--prefix", uuid4().hex]
        arguments = ["replay", file or self.file, *service, *flags]
        return [sys.executable, "-m", "service", *map(str, arguments)]

    def __call__(self, content, *flags, own_service=False, file=None, exits=0, **streams):
        """In this process, which is quicker, unless the test gives it streams of its own."""
        command = self.command(content, *flags, own_service=own_service, file=file)
        if streams:
            status = subprocess.run(command, encoding="utf-8", timeout=300, **streams).returncode
        else:
            status = self._run_here(command[2:])
        stdout, stderr = self._capfd.readouterr()
        assert status == exits, stderr
        return Done(stdout, stderr, list(csv.DictReader(io.StringIO(stdout))))

    def _run_here(self, argv):
        self._monkeypatch.setattr(sys, "argv", argv)
        on_terminate = signal.getsignal(signal.SIGTERM)
        with pytest.raises(SystemExit) as ended:
            main()
        signal.signal(signal.SIGTERM, on_terminate)
        if isinstance(ended.value.code, str):
            print(ended.value.code, file=sys.stderr)
            return 1
        return ended.value.code


@pytest.fixture
def replay(server, tmp_path, capfd, monkeypatch):
    return Replay(server.url, tmp_path, capfd, monkeypatch)
