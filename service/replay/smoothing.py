"""Fetch each track's smoothed history before the service forgets any of it."""

from collections import Counter

from service.client import Client
from service.limits import MAX_HISTORY
from service.replay.job import Job, ReplayError
from service.replay.sending import BATCH_ROWS, Answered
from service.replay.spool import Spool

_PAGE = 20_000


class Smoother:
    """A track that outgrows its history is smoothed in pieces, each with half a history ahead."""

    def __init__(self, job: Job, client: Client, spool: Spool) -> None:
        self._job = job
        self._client = client
        self._spool = spool
        self.history = min(spool.longest_track, MAX_HISTORY)
        """The estimates that each track must keep."""

    def collect(self, answered: Answered) -> None:
        sent = Counter(row.track for row, _ in answered if row.track is not None)
        last_seqs = dict.fromkeys(sent, 0)
        for row, estimate in answered:
            if estimate and row.track is not None:
                last_seqs[row.track] = max(last_seqs[row.track], estimate["seq"])
        for track, count in sent.items():
            unsent, last, smoothed = self._spool.advance(track, count, last_seqs[track])
            if not unsent:
                self._fetch(track, smoothed, last)
                if last and self._job.url is None:
                    # Or the temporary store would come to hold the whole file.
                    self._client.delete(self._job.prefix + track)
            elif last - smoothed + min(unsent, BATCH_ROWS) > self.history:
                self._fetch(track, smoothed, last - self.history // 2)

    def _fetch(self, track: str, after: int, last: int) -> None:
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
            self._spool.record_smoothed(track, page)
            after = page[-1]["seq"]
