import shutil
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from tests.support.api import create, fixes, post, present, push, refusal
from tests.support.processes import eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="limits a disk as Linux does")

MIB = 2**20


def on_a_small_disk(folder):
    """Runs a command with a file system of its own at `folder`."""
    folder.mkdir()
    mount = f'mount -t tmpfs -o size={8 * MIB} none "$0" && exec "$@"'
    launcher = ["unshare", "--user", "--map-root-user", "--mount", "sh", "-c", mount, folder]
    if not shutil.which("unshare") or subprocess.run([*launcher, "true"]).returncode:
        pytest.skip("unshare cannot mount a small file system here")
    return launcher


def fill(server, track):
    """The last acknowledged estimate, and the first answer that is not one."""
    last = None
    for start in range(0, 100_000, 100):
        response = post(server, track, fixes(range(start, start + 100)))
        if response.status_code != 200:
            return last, response
        last = response.json()[-1]
    raise AssertionError("the disk never filled")


def test_a_full_disk_is_507_and_not_ready_until_there_is_room(start_server, tmp_path):
    disk = tmp_path / "disk"
    server = start_server("--data-dir", disk, launcher=on_a_small_disk(disk))
    ballast = Path(f"/proc/{server.process.pid}/root{disk}/ballast")
    ballast.write_bytes(bytes(6 * MIB))
    track = create(server)
    last, response = fill(server, track)
    assert "disk" in refusal(response, 507)
    assert "disk" in refusal(server.http.get("/readyz"), 503)
    assert present(server, track) == last
    ballast.unlink()
    assert server.is_ready()
    assert push(server, track, fixes([200_000]))[0]["seq"] == last["seq"] + 1
    assert not server.logged("died")
    assert len(server.logged("cannot write to its disk")) == 1


def test_so_is_a_quota_which_the_free_space_does_not_show(start_server):
    server = start_server()
    track = create(server)

    def limit_files(size):
        for pid in (server.process.pid, server.store_pid):
            psutil.Process(pid).rlimit(psutil.RLIMIT_FSIZE, (size, psutil.RLIM_INFINITY))

    limit_files(MIB)
    last, _ = fill(server, track)
    eventually(lambda: server.http.get(f"/v1/tracks/{track}").status_code == 200)
    assert present(server, track) == last
    refusal(post(server, track, fixes([200_000])), 507)
    refusal(server.http.get("/readyz"), 503)
    limit_files(psutil.RLIM_INFINITY)
    assert push(server, track, fixes([200_000]))[0]["seq"] == last["seq"] + 1
