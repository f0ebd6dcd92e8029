"""The package as a library: its manual, its compiling, and what it imports."""

import re
import subprocess
import sys

import numpy as np
import pytest
from numba.core import event

from filters import Initial, LinearModel, LinearSensor, Position, track, warm_up
from tests.support.manual import blocks
from tests.support.processes import ROOT

EXAMPLES = blocks("docs/library.md", "python")


@pytest.mark.parametrize("example", EXAMPLES, ids=["track", "linear", "live"])
def test_the_manuals_examples_print_what_they_say(example, capsys):
    exec(example, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", example)


def test_no_shape_of_model_needs_a_compile():
    warm_up()
    with event.install_recorder("numba:run_pass") as passes:
        for n, m in [(1, 1), (5, 4), (64, 32)]:
            model, sensor = LinearModel(np.eye(n), np.eye(n)), LinearSensor(np.eye(m, n), np.eye(m))
            track(None, np.ones((2, m)), sensor, model, initial=Initial(np.zeros(n), np.eye(n)))
    assert not passes.buffer


def test_times_may_be_dates():
    seconds, values = np.array([0, 2, 7]), [0.0, 10, 35]
    dates = np.datetime64("2026-01-31T12:00:00.000") + seconds * np.timedelta64(1, "s")
    by_date, by_second = (track(times, values, Position([1])) for times in (dates, seconds))
    np.testing.assert_array_equal(by_date.state, by_second.state)


def test_it_needs_nothing_of_the_service():
    program = "import sys, filters; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    assert "filters" in loaded
    assert not {"service", "pydantic", "redis", "fastapi"} & set(loaded)
