"""Trackers: scans of detections in, confirmed tracks out, each scan whole and exactly once."""

from service.store import Store
from service.trackers.keeper import Keeper
from service.trackers.registry import Registry
from service.trackers.scanning import Scanning
from service.tracking.cache import TrackCache


class Trackers:
    """One worker's parts. Run `keeper.sweep_forever()` beside them."""

    def __init__(self, store: Store, cache: TrackCache) -> None:
        self.keeper = Keeper(store, cache)
        self.registry = Registry(self.keeper)
        self.scanning = Scanning(self.keeper)
