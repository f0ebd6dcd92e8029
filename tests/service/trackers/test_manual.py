import json
import subprocess
import sys

from tests.support.manual import blocks
from tests.support.processes import ROOT, environment
from tests.support.tools import needs_curl


@needs_curl
def test_the_pages_example_gives_what_it_says(server):
    [script] = blocks("docs/trackers.md", "sh")
    script = script.replace("http://127.0.0.1:8000", server.url).replace("harbour", "manual")
    script = script.replace("curl ", "curl --silent --fail --write-out '\\n' ")
    env = environment({"no_proxy": "127.0.0.1"})
    printed = subprocess.check_output(["sh", "-ec", script], text=True, timeout=60, env=env)
    _, answers, track = map(json.loads, printed.splitlines())
    assert [each["assignments"] for each in answers[-2:]] == [["manual-1", None], ["manual-1"]]
    assert [each["track"] for each in answers[-1]["tracks"]] == [track["id"]]


def test_the_library_example_prints_what_it_says(capsys):
    [program] = blocks("docs/association.md", "python")
    exec(program, {})
    assert program.endswith(f"# {capsys.readouterr().out}")


def test_the_example_program_finds_its_two_boats(server):
    command = [sys.executable, ROOT / "examples/tracker.py", server.url]
    printed = subprocess.check_output(command, text=True, timeout=60, env=environment())
    *_, last_scan, first, second = printed.splitlines()
    assert "None" not in last_scan and "plots went to" in last_scan
    assert first.startswith("At 120 s") and second.startswith("At 120 s")
