"""The service that a replay talks to, which is left as it was found but for the new tracks."""

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import islice
from uuid import uuid4

from service.replay.job import Job, ReplayError
from service.replay.spool import Progress, Spool
from steadytrack import Client, ClientError, ServiceError
from steadytrack.messages import Config

# Listing this many tracks takes about as long as asking for one.
_LISTED_FOR_ONE = 20
# Requests that arrive together share one write to disk.
_DELETES_AT_ONCE = 16
_APART = (
    "Keep this file's tracks apart with --prefix TEXT, or continue the existing ones with --append"
)


@contextmanager
def service_url(job: Job) -> Iterator[str]:
    if job.url:
        yield job.url
        return
    from service.hosting.temporary import temporary_service  # It loads the server, which is slow.

    with temporary_service() as url:
        yield url


@contextmanager
def temporary_profile(url: str, api_key: str | None, config: Config) -> Iterator[str]:
    name = f"replay-{uuid4().hex}"
    with _impatient(url, api_key) as client:
        try:
            with _configuring():
                client.put_profile(name, config)
            yield name
        finally:
            with suppress(ClientError):
                client.delete_profile(name)


def put_tracker(job: Job, url: str, name: str, config: Config) -> None:
    """It stays on the service with its tracks, so that another replay can go on from it."""
    with _impatient(url, job.api_key) as client, _configuring():
        try:
            client.get_tracker(name)
        except ServiceError as error:
            if error.status != 404:
                raise
            client.put_tracker(name, config)
        else:
            if not job.append:
                raise ReplayError(f"The service already has a tracker {name!r}. {_APART}")


def _impatient(url: str, api_key: str | None) -> Client:
    """So that a wrong address or Ctrl-C is answered promptly."""
    return Client(url, api_key=api_key, timeout=10, retry_for=2)


@contextmanager
def _configuring() -> Iterator[None]:
    try:
        yield
    except ServiceError as error:
        if error.status == 422:
            raise ReplayError(f"--config: {error.problem['detail']}") from None
        if error.status in (401, 403):
            raise ReplayError(f"{error}. Give a key that may write with --api-key") from None
        raise


def require_new_tracks(client: Client, spool: Spool, prefix: str) -> None:
    taken = next(_existing(client, spool, prefix), None)
    if taken is not None:
        raise ReplayError(f"The service already has a track {taken!r}. {_APART}")


def _existing(client: Client, spool: Spool, prefix: str) -> Iterator[str]:
    """List the service's tracks if they are few, and else ask for each of the file's."""
    listed = (track["id"] for track in client.tracks())
    for name in islice(listed, _LISTED_FOR_ONE * spool.tracks):
        if name.startswith(prefix) and spool.has_track(name.removeprefix(prefix)):
            yield name
    if next(listed, None) is None:
        return
    for name in spool.track_ids():
        try:
            yield client.get(prefix + name)["id"]
        except ValueError:
            continue  # No track can have this id; its rows will be told so.
        except ServiceError as error:
            if error.status not in (404, 422):
                raise


class Namer:
    """Gives each track its name as soon as it exists, so that the console shows it."""

    def __init__(self, client: Client, names: Mapping[str, str], prefix: str) -> None:
        self._client = client
        self._unnamed = {track: name for track, name in names.items() if name != track}
        self._prefix = prefix

    def name(self, tracks: Iterable[str]) -> None:
        changes = {
            self._prefix + track: {"meta": {"name": self._unnamed.pop(track)}}
            for track in tracks
            if track in self._unnamed
        }
        if changes:
            with suppress(ServiceError):  # An older service keeps no names.
                self._client.patch_many(changes)


def delete_finished(client: Client, progress: list[Progress], prefix: str) -> None:
    finished = [prefix + each.track for each in progress if each.last_seq and not each.unsent]
    with ThreadPoolExecutor(_DELETES_AT_ONCE) as threads:
        list(threads.map(client.delete, finished))
