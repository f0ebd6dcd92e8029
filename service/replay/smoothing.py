"""Fetch each track's smoothed history before the service forgets any of it."""

from service.replay.job import Job, ReplayError
from service.replay.layout import Layout
from service.replay.pacing import BATCH_ROWS
from service.replay.spool import Progress, Spool
from service.schemas.limits import MAX_HISTORY
from steadytrack import Client

_PAGE = 20_000


class Smoother:
    """A track that outgrows its history is smoothed in pieces, each with half a history ahead."""

    def __init__(self, job: Job, client: Client, spool: Spool) -> None:
        self._job = job
        self._client = client
        self._spool = spool
        self._history = min(spool.most_estimates, MAX_HISTORY)

    def collect(self, progress: list[Progress], layout: Layout) -> None:
        for track, unsent, last, smoothed in progress:
            if not unsent:
                self._fetch(track, smoothed, last, layout)
            elif (
                self._spool.most_estimates > MAX_HISTORY
                and last - smoothed + BATCH_ROWS > self._history
            ):
                self._fetch(track, smoothed, last - self._history // 2, layout)

    def _fetch(self, track: str, after: int, last: int, layout: Layout) -> None:
        while after < last:
            page = self._client.history(
                self._job.prefix + track,
                after=after,
                limit=min(last - after, _PAGE),
                smooth=True,
                detail="brief",
            )
            if not page or page[0]["seq"] != after + 1:
                raise ReplayError(f"Track {track!r} changed on the service while it was smoothed")
            self._spool.record_smoothed(
                track, [(each["seq"], layout.numbers(each)) for each in page]
            )
            after = page[-1]["seq"]
