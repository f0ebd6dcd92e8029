import os
import shutil
import signal
import sys

import pytest

from tests.support.api import belief, create, fix, fixes, open_socket, present, push, receive
from tests.support.processes import eventually, is_running


def undisturbed(server, rows):
    return belief(push(server, create(server), rows)[-1])


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_a_restart_continues_exactly_where_it_stopped(start_server, how):
    server = start_server()
    track = create(server)
    before = push(server, track, fixes(range(50)))
    server.stop(how)
    server.start()
    assert push(server, track, fix(49)) == before[-1] | {"status": "duplicate"}
    after = push(server, track, fixes([50, 40.5]))
    assert belief(after[-1]) == undisturbed(server, fixes(sorted([*range(51), 40.5])))


def test_a_killed_store_restarts_with_every_acknowledged_update(start_server):
    server = start_server()
    track = create(server)
    with open_socket(server, f"/v1/tracks/{track}/stream") as socket:
        answers = push(server, track, fixes(range(10)))
        dead = server.store_pid
        os.kill(dead, signal.SIGKILL)
        eventually(lambda: not is_running(dead) and server.is_ready())
        answers += push(server, track, fixes(range(10, 20)))
        assert receive(socket, 20) == answers
    assert belief(answers[-1]) == undisturbed(server, fixes(range(20)))


def test_a_torn_tail_loses_only_the_commit_that_it_tore(start_server):
    server = start_server()
    track = create(server)
    kept = push(server, track, fixes(range(5)))[-1]
    push(server, track, fix(5))
    server.stop()
    [file] = server.data_dir.glob("appendonlydir/*.incr.aof")
    os.truncate(file, file.stat().st_size - 40)
    server.start()
    assert present(server, track) == kept
    assert push(server, track, fix(5))["seq"] == 6


def test_a_killed_worker_is_replaced_and_none_outlives_the_service(start_server):
    server = start_server("--workers", 2)
    track = create(server)
    estimate = push(server, track, fix(0))
    dead = server.worker_pids()
    for pid in dead:
        os.kill(pid, signal.SIGKILL)
    eventually(lambda: len(set(server.worker_pids()) - set(dead)) == 2 and server.is_ready())
    assert present(server, track) == estimate
    children = server.worker_pids() + ([server.store_pid] if sys.platform == "linux" else [])
    server.kill()
    eventually(lambda: not any(map(is_running, children)))
    server.start()
    assert present(server, track) == estimate


def test_a_store_that_outlived_its_service_does_not_block_the_next(start_server):
    server = start_server()
    track, orphan = create(server), server.store_pid
    with server.store() as store:
        # The store then ignores its parent's death, as it does where Linux is not there to tell it.
        store.config_set("shutdown-on-sigterm", "save")
        (server.data_dir / "dump.rdb").mkdir()
    server.kill()
    server.start()
    assert not is_running(orphan)
    assert present(server, track) is None


def test_a_copy_of_the_data_folder_restores(start_server, tmp_path):
    server = start_server()
    track = create(server)
    estimate = push(server, track, fixes(range(5)))[-1]
    server.stop()
    shutil.copytree(server.data_dir, tmp_path / "backup")
    assert present(start_server("--data-dir", tmp_path / "backup"), track) == estimate


def test_a_snapshot_of_a_running_store_restores(start_server, tmp_path):
    server = start_server()
    track = create(server)
    estimate = push(server, track, fixes(range(5)))[-1]
    with server.store() as store:
        store.save()
    (tmp_path / "restored").mkdir()
    shutil.copy(server.data_dir / "dump.rdb", tmp_path / "restored" / "appendonly.aof")
    assert present(start_server("--data-dir", tmp_path / "restored"), track) == estimate
