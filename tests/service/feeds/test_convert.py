import csv
import gzip
import io
import subprocess

import pytest

from tests.service.feeds import made
from tests.support.processes import COMMAND, environment


def convert(data, *flags):
    command = [*COMMAND, "convert", "-", *flags]
    run = subprocess.run(command, input=data, capture_output=True, env=environment(), timeout=60)
    return (
        run.returncode,
        list(csv.DictReader(io.StringIO(run.stdout.decode()))),
        run.stderr.decode(),
    )


def test_a_recording_becomes_the_apis_rows_even_if_its_gzip_was_cut_off():
    recording = b"".join(made.radar_turns(3))
    code, rows, log = convert(gzip.compress(recording)[:-8], "--date", "2024-03-09")
    assert (code, list(rows[0])) == (0, ["track", "time", "range", "bearing", "alt"])
    expected = made.read(recording, date="2024-03-09").rows
    assert rows == [{name: str(value) for name, value in row.items()} for row in expected]
    assert "15 from 048-1-2" in log


def test_a_table_is_converted_too_in_its_own_order():
    code, rows, _ = convert(b"TN;t;RHO [NM];THETA\nb;4;1;90\na;0;2;45\n", "--column", "track=TN")
    assert code == 0
    assert [(row["track"], float(row["range"])) for row in rows] == [("b", 1852), ("a", 3704)]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--date", "9/3/24"], "--date: got '9/3/24', expected YYYY-MM-DD"),
        (["--site", "91,0"], "--site: got '91,0', expected LAT,LON"),
        (["--format", "sbs"], "no usable position in this SBS"),
    ],
)
def test_a_mistake_gets_one_line(flags, words):
    code, rows, log = convert(made.rmc(made.NOON).encode(), *flags)
    assert (code, rows, log.count("\n")) == (1, [], 1)
    assert words in log
