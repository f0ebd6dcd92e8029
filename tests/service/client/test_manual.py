import re
import subprocess
import sys
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[3] / "docs" / "client.md"
EXAMPLES = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("example", EXAMPLES, ids=["plain", "async"])
def test_the_manuals_examples_print_a_state(server, example):
    program = example.replace("http://127.0.0.1:8000", server.url)
    printed = subprocess.check_output([sys.executable, "-c", program], text=True, timeout=60)
    assert printed.splitlines()[-1].count(",") == 3
