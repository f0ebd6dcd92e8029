"""Several workers on one listening socket. One that dies is replaced; none outlives the service."""

import logging
import multiprocessing
import os
import signal
import socket
import tempfile
import threading
import time
from collections.abc import Callable
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess

from service.runtime.logs import configure_logs
from service.runtime.settings import Settings

_RESTART_PAUSE_SECONDS = 0.2
_STOP_SECONDS = 30.0

log = logging.getLogger(__name__)


class WorkerFailed(Exception):
    pass


def run_workers(
    settings: Settings, redis_url: str, listener: socket.socket, on_ready: Callable[[], object]
) -> None:
    """Runs until an exception, such as a signal handler's, and then stops the workers in order."""
    from prometheus_client.multiprocess import mark_process_dead

    context = multiprocessing.get_context("spawn")
    readiness, ready = context.Pipe(duplex=False)
    workers: list[BaseProcess] = []

    def start_worker() -> None:
        workers.append(context.Process(target=_work, args=(settings, redis_url, listener, ready)))
        workers[-1].start()

    with tempfile.TemporaryDirectory(prefix="steadytrack-metrics-") as metrics_folder:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = metrics_folder
        try:
            for _ in range(settings.workers):
                start_worker()
            starting = settings.workers
            while True:
                if readiness in wait([readiness, *(worker.sentinel for worker in workers)]):
                    readiness.recv()
                    starting -= 1
                    if starting == 0:
                        on_ready()
                for dead in [worker for worker in workers if not worker.is_alive()]:
                    if starting > 0:
                        raise WorkerFailed(f"a worker failed to start (exit code {dead.exitcode})")
                    facts = {"worker": dead.pid, "exit_code": dead.exitcode}
                    log.error("a worker died; starting another", extra=facts)
                    mark_process_dead(dead.pid, metrics_folder)  # type: ignore[no-untyped-call]
                    workers.remove(dead)
                    time.sleep(_RESTART_PAUSE_SECONDS)
                    start_worker()
        finally:
            listener.close()
            _stop([worker for worker in workers if worker.pid])


def _stop(workers: list[BaseProcess]) -> None:
    for worker in workers:
        worker.terminate()
    deadline = time.monotonic() + _STOP_SECONDS
    for worker in workers:
        worker.join(max(0.0, deadline - time.monotonic()))
        worker.kill()


def _work(settings: Settings, redis_url: str, listener: socket.socket, ready: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the supervisor passes Ctrl-C on
    threading.Thread(target=_die_with_supervisor, daemon=True).start()
    configure_logs(settings.log_level, settings.secrets())

    from service.hosting.worker import run_worker

    def announce() -> None:
        log.info("worker ready")
        ready.send(None)

    run_worker(settings, redis_url, listener, announce)


def _die_with_supervisor() -> None:
    """An orphan would hold the port against the next start. It holds no state to save."""
    if supervisor := multiprocessing.parent_process():
        supervisor.join()
        os._exit(1)
