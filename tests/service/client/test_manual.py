import subprocess
import sys

import pytest

from tests.support.manual import blocks

EXAMPLES = blocks("docs/client.md", "python")


@pytest.mark.parametrize("example", EXAMPLES, ids=["plain", "async"])
def test_the_manuals_examples_print_a_state(server, example):
    program = example.replace("http://127.0.0.1:8000", server.url)
    printed = subprocess.check_output([sys.executable, "-c", program], text=True, timeout=60)
    assert printed.splitlines()[-1].count(",") == 3
