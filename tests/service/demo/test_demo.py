import os
import re
import signal
import socket
import subprocess

import httpx
import pytest

from service.demo.contest import KALMAN_PROCESS_NOISE, Contest
from service.demo.flights import ROUTES
from service.demo.watch import TRACKER, Watch
from steadytrack import Client
from tests.support.processes import COMMAND, environment


def start_demo(folder, *flags):
    return subprocess.Popen(
        [*COMMAND, "demo", *flags],
        env=environment({"TMPDIR": str(folder)}),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def total_errors(output):
    [row] = (line for line in output.splitlines() if line.split()[:1] == ["All"])
    return [int(metres) for metres in re.findall(r"(\d+) m", row.replace(",", ""))]


def test_it_reports_both_errors_and_ends_by_itself(tmp_path):
    demo = start_demo(tmp_path, "--port", "0", "--duration", "0.3")
    output, errors = demo.communicate(timeout=60)
    plots, kalman, steadytrack = total_errors(output)
    assert (demo.returncode, errors) == (0, "")
    assert steadytrack < kalman < plots
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_it_opens_on_full_trails_and_a_signal_leaves_nothing_behind(tmp_path, how):
    demo = start_demo(tmp_path, "--port", "0", "--duration", "60")
    url = next(line.split()[-1] for line in demo.stdout if "http://" in line)
    with Client(url) as client:
        tracks = [track for track in client.tracks() if not track["config"].get("tracker")]
        ships = client.get_tracker(TRACKER)["tracks"]
    os.killpg(demo.pid, how)
    _, errors = demo.communicate(timeout=60)

    kernels = sorted(track["config"]["kernel"]["type"] for track in tracks)
    assert kernels == ["adaptive"] * len(ROUTES) + ["none"] * len(ROUTES)
    assert len(ships) >= 10
    assert min(track["estimate"]["seq"] for track in tracks) >= 100
    assert (demo.returncode, errors) == (0, "")
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(httpx.ConnectError):
        httpx.get(url, trust_env=False)


def test_a_taken_port_is_named_in_one_line(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        demo = start_demo(tmp_path, "--port", port, "--duration", "0")
        _, errors = demo.communicate(timeout=60)
    assert demo.returncode == 1
    assert port in errors and len(errors.splitlines()) == 1


def test_the_plain_filter_runs_at_its_best_and_still_loses(server):
    def score(process_noise):
        with Client(server.url) as client:
            contest = Contest(client, seed=7, kalman_process_noise=process_noise)
            contest.fly(600)
            for name in contest.scores:
                client.delete(name)
                client.delete(f"{name} kalman")
        return contest.total

    chosen = score(KALMAN_PROCESS_NOISE)
    assert chosen.kalman.rms < score(KALMAN_PROCESS_NOISE / 4).kalman.rms
    assert chosen.kalman.rms < score(KALMAN_PROCESS_NOISE * 4).kalman.rms
    assert chosen.steadytrack.rms < chosen.kalman.rms / 2


def test_ships_are_found_among_ten_times_as_many_false_plots(server):
    with Client(server.url) as client:
        watch = Watch(client, seed=7)
        watch.sweep(200)
        client.delete_tracker(TRACKER)
    tally = watch.tally
    assert tally.plots > 10 * tally.vessels
    assert tally.tracked > 0.95 * tally.vessels
    assert tally.false_tracks < 0.05 * tally.vessels
