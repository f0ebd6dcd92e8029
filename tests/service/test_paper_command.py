"""`steadytrack paper`, run as a user runs it."""

import csv
import subprocess
import sys

import pytest

from tests.support.processes import COMMAND, environment

WITHOUT_MATPLOTLIB = [
    sys.executable,
    "-c",
    "import sys; sys.modules['matplotlib'] = None; from service.cli import main; main()",
]


def run_paper(folder, *flags, command=COMMAND):
    arguments = [*command, "paper", "--runs", "2", *flags]
    return subprocess.run(arguments, cwd=folder, env=environment(), capture_output=True, text=True)


def read_csv(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_it_prints_tables_and_writes_both_figures_with_their_numbers(tmp_path):
    pytest.importorskip("matplotlib")
    finished, folder = run_paper(tmp_path), tmp_path / "paper-results"
    assert finished.returncode == 0, finished.stderr
    for name in ("example1.png", "example2.png"):
        assert (folder / name).read_bytes().startswith(b"\x89PNG")

    by_step, last = read_csv(folder / "example1.csv"), read_csv(folder / "example2.csv")[-1]
    assert len(by_step) == 2 * 300
    assert float(by_step[-1]["Algorithm 1"]) == pytest.approx(float(by_step[-1]["Algorithm 1b"]))
    assert (last["delta"], last["Algorithm 1"]) == ("1e-15", "")
    (printed,) = (line for line in finished.stdout.splitlines() if "1e-15" in line)
    assert "breaks down" in printed
    assert f"{float(last['Algorithm 1b']):.4g}" in printed


def test_without_matplotlib_it_writes_the_numbers_and_says_what_is_missing(tmp_path):
    finished = run_paper(tmp_path, "--output", "a/b", command=WITHOUT_MATPLOTLIB)
    assert finished.returncode == 0, finished.stderr
    assert "pip install matplotlib" in finished.stderr
    assert {path.name for path in (tmp_path / "a/b").iterdir()} == {"example1.csv", "example2.csv"}


def test_a_folder_that_cannot_be_made_gets_one_clear_line(tmp_path):
    (tmp_path / "taken").touch()
    finished = run_paper(tmp_path, "--output", "taken")
    assert finished.returncode == 1
    (line,) = finished.stderr.splitlines()
    assert "taken" in line
