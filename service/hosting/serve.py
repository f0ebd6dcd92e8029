"""Starts a service: takes its port, starts or checks its store, and runs its workers."""

import asyncio
import contextlib
import errno
import ipaddress
import logging
import os
import signal
import socket
import sys
from pathlib import Path
from typing import NoReturn

from service.hosting.supervisor import WorkerFailed, run_workers
from service.runtime.failure import Failure
from service.runtime.logs import configure_logs
from service.runtime.settings import Settings
from service.store.embedded import EmbeddedStore
from service.store.inspection import UnusableStore, inspect_store
from service.store.location import with_password

LISTENING = "Steadytrack is listening on "
_BACKLOG = 4096
_DEFAULT_DATA_DIR = Path("steadytrack-data")

log = logging.getLogger(__name__)


class CannotServe(Failure):
    pass


def serve(settings: Settings) -> None:
    """Runs until SIGTERM or SIGINT."""
    if settings.redis_url and settings.data_dir:
        raise CannotServe("got both --data-dir and --redis-url; state lives in one or the other")
    if settings.wait_replicas and not settings.redis_url:
        raise CannotServe("--wait-replicas needs --redis-url: the embedded store has no replicas")
    configure_logs(settings.log_level, settings.secrets())
    for stopping in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stopping, _stop)
    allow_many_sockets()
    try:
        with contextlib.ExitStack() as stack:
            listener = stack.enter_context(_bind(settings))
            if settings.redis_url:
                redis_url, place = settings.redis_url.get_secret_value(), "the Redis of --redis-url"
                if settings.redis_password:
                    redis_url = with_password(redis_url, settings.redis_password.get_secret_value())
            else:
                folder = (settings.data_dir or _DEFAULT_DATA_DIR).resolve()
                redis_url, place = stack.enter_context(EmbeddedStore(folder)).url, str(folder)
                settings = settings.model_copy(update={"data_dir": folder})
            inspection = inspect_store(redis_url, settings.key_prefix, settings.wait_replicas)
            for risk in asyncio.run(inspection):
                log.warning(risk)
            _run(settings, redis_url, listener, _greeting(settings, listener, place))
    except (UnusableStore, WorkerFailed) as error:
        raise CannotServe(str(error)) from None


def _run(settings: Settings, redis_url: str, listener: socket.socket, greeting: str) -> None:
    from service.hosting.warming import warm_up

    compiling = "Compiling the filters. This happens once, and takes a minute or two."
    warm_up(lambda: print(compiling, file=sys.stderr, flush=True))
    if settings.workers > 1:
        run = run_workers
    else:
        from service.hosting.worker import run_worker as run
    run(settings, redis_url, listener, lambda: print(greeting, flush=True))


def _stop(*_: object) -> NoReturn:
    # A second signal must not interrupt the stopping of workers and store.
    for stopping in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stopping, signal.SIG_IGN)
    raise SystemExit(0)


def _bind(settings: Settings) -> socket.socket:
    host, port = settings.host, settings.port
    try:
        found = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
        family, *_, address = min(found, key=lambda each: each[0] != socket.AF_INET)
        is_open = not (settings.has_keys or settings.no_auth)
        if is_open and not ipaddress.ip_address(address[0]).is_loopback:
            raise CannotServe(
                f"anyone who can reach {host} could read and change tracks; "
                "set --api-key, or --no-auth if the network is trusted"
            )
        return socket.create_server(address, family=family, backlog=_BACKLOG)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise CannotServe(f"port {port} on {host} is in use; pass another --port") from None
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise CannotServe(f"cannot listen on {host}:{port}: {reason}") from None


def allow_many_sockets() -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = 65_536 if hard == resource.RLIM_INFINITY else min(hard, 65_536)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, wanted), hard))


def _greeting(settings: Settings, listener: socket.socket, place: str) -> str:
    host, port, *_ = listener.getsockname()
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    curl = 'curl -H "Authorization: Bearer $KEY"' if settings.has_keys else "curl"
    track = '{"id": "a1", "sensor": {"type": "radar", "range_std": 50, "bearing_std": 0.15}}'
    return f"""{LISTENING}{url}
Tracks are kept in {place}. The console is at / and the API at /docs. Try:

  {curl} {url}/v1/tracks -d '{track}'
  {curl} {url}/v1/tracks/a1/measurements -d '{{"time": 0, "range": 9000, "bearing": 45}}'
"""
