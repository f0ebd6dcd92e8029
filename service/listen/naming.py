"""Call signs and ships' names, which come before, among or after a track's positions."""

from collections.abc import Iterable

from service.feeds.harvest import MOST_TARGETS, Harvest
from service.feeds.recent import Recent
from steadytrack import Client


class Naming:
    def __init__(self, harvest: Harvest, prefix: str) -> None:
        self._harvest = harvest
        self._prefix = prefix
        self._existing: Recent[str, None] = Recent(MOST_TARGETS)
        self._due: set[str] = set()

    def answered(self, tracks: set[str], started: Iterable[str]) -> None:
        """A track that expired and started again has lost its name."""
        for track in {track for track in tracks if track not in self._existing}.union(started):
            self._existing.put(track, None)
            self._due.add(track)

    def send(self, client: Client) -> None:
        while self._harvest.renamed:
            if (track := self._prefix + self._harvest.renamed.popleft()) in self._existing:
                self._due.add(track)
        names = {t: self._harvest.names.get(t.removeprefix(self._prefix)) for t in self._due}
        client.patch_many({t: {"meta": {"name": name}} for t, name in names.items() if name})
        self._due.clear()
