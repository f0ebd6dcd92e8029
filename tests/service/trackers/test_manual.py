import json
import subprocess

from tests.support.manual import blocks
from tests.support.processes import environment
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
