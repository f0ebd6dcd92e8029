"""Calls on trackers, which make tracks from detections that have no id."""

from collections.abc import Iterable

from steadytrack.calls.base import Caller
from steadytrack.connection import path_of
from steadytrack.exchange import Call
from steadytrack.messages import Config, Detail, Scan, ScanAnswer, ScanGap, Tracker
from steadytrack.methods import Pages, call, listing, subscription
from steadytrack.resuming import Place


class TrackerCalls(Caller):
    @call
    def put_tracker(self, name: str, config: Config) -> Call[Tracker]:
        """Create a tracker. One that exists with this configuration is left as it is."""
        return self._send("PUT", path_of("trackers", name), config)

    @call
    def get_tracker(self, name: str) -> Call[Tracker]:
        return self._send("GET", path_of("trackers", name))

    @listing
    def trackers(self) -> Pages[Tracker]:
        """Every tracker, fetched a page at a time."""
        return self._pages("trackers")

    @call
    def delete_tracker(self, name: str) -> Call[None]:
        return self._delete("trackers", name)

    @call
    def push_scan(
        self, tracker: str, scan: Scan, *, detail: Detail = "brief", candidates: bool = False
    ) -> Call[ScanAnswer]:
        """Send a scan's `time` and `detections`, and get the confirmed tracks."""
        path = path_of("trackers", tracker) + "/scans"
        return self._send("POST", path, scan, detail=detail, candidates=candidates or None)

    @call
    def push_scans(
        self,
        tracker: str,
        scans: Iterable[Scan],
        *,
        detail: Detail = "brief",
        candidates: bool = False,
    ) -> Call[list[ScanAnswer]]:
        """Apply all of the scans in one request, or none if one is bad."""
        path = path_of("trackers", tracker) + "/scans"
        return self._send("POST", path, list(scans), detail=detail, candidates=candidates or None)

    @subscription
    def subscribe_tracker(
        self,
        tracker: str,
        *,
        after: int | None = None,
        detail: Detail = "brief",
        detections: bool = False,
    ) -> Place[ScanAnswer | ScanGap]:
        """The answers to scans from now, or from after that `seq`: each once, or else a gap."""
        query = {"detail": detail, "detections": str(detections).lower()}
        return Place(self._connection, path_of("trackers", tracker), query, after)
