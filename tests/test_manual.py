import json
import re
import subprocess
import sys

import pytest

from tests.support.manual import blocks
from tests.support.processes import ROOT, environment
from tests.support.tools import needs_curl

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def run(command, program, server):
    program = program.replace("http://127.0.0.1:8000", server.url)
    env = environment({"no_proxy": "127.0.0.1"})
    return subprocess.check_output([*command, program], text=True, timeout=60, env=env)


def curl_answers(page, server):
    script = "".join(block for block in blocks(page, "sh") if block.startswith("curl"))
    script = script.replace("curl ", "curl --silent --fail --write-out '\\n' ")
    return [json.loads(line) for line in run(["sh", "-ec"], script, server).splitlines()]


@needs_curl
def test_the_readmes_examples_give_what_it_says(start_server):
    server = start_server()
    [answer] = curl_answers("README.md", server)[-1]["estimates"]
    [shown] = map(json.loads, blocks("README.md", "json"))
    for name, value in shown.items():
        assert answer[name] == pytest.approx(value, abs=0.06), name
    [program] = blocks("README.md", "python")
    assert len(json.loads(run([sys.executable, "-c"], program, server))) == 4


@needs_curl
def test_the_api_pages_examples_work(start_server):
    _, mixed, _, bulk = curl_answers("docs/api.md", start_server())
    assert [each["status"] for each in mixed + bulk] == ["started", "updated", "started", "started"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
