"""Creates, reads, lists and deletes trackers."""

from typing import Any

from service.runtime.offload import offload
from service.schemas.problems import Problem, shown
from service.schemas.trackers import TrackerConfig
from service.trackers.answers import ScanView, answer_to
from service.trackers.keeper import Keeper, Opened, no_tracker, opened
from service.trackers.progress import FORMAT, Progress
from service.trackers.result import work_in
from service.trackers.setup import tracker_setup

Document = dict[str, Any]


class Registry:
    def __init__(self, keeper: Keeper) -> None:
        self._keeper = keeper
        self._store = keeper.store

    async def put(self, name: str, config: TrackerConfig) -> bool:
        """Whether the tracker is new."""
        config_json = config.model_dump_json().encode()
        asked = tracker_setup(name, config_json).config_document()
        is_new = await self._store.create(name, config_json, FORMAT)
        [stored] = await self._store.heads([name])
        found = opened(name, stored).setup.config_document()
        if differing := [field for field in asked if asked[field] != found[field]]:
            cause = f"there is a tracker {shown(name)} already, with another `{differing[0]}`"
            raise Problem(409, f"{cause}; delete it first, or take another name")
        return is_new

    async def read(self, name: str, view: ScanView) -> Document:
        tracker = setup, stored = await self._keeper.settled(await self._keeper.open(name))
        results = await self._keeper.results(tracker, max(1, stored.seq), stored.seq)

        def describe() -> Document:
            scan = answer_to(setup, results[0], "applied", view) if results else None
            association = Progress.unpacked(stored.state, len(setup.sensor_names)).association
            return _listed(tracker) | {
                "tracks": [track["track"] for track in scan["tracks"]] if scan else [],
                "learned": setup.learned(association),
                "scan": scan,
            }

        return await offload(work_in(results), describe)

    async def page(self, cursor: str | None, limit: int) -> Document:
        # One more than is needed tells whether there is a next page.
        names = await self._store.names_after(cursor, limit + 1)
        trackers = []
        for name, stored in zip(names, await self._store.heads(names[:limit]), strict=False):
            try:
                trackers += [_listed(opened(name, stored))] if stored else []
            except Problem as problem:
                trackers.append({"name": name, "config": None, "error": problem.document()})
        return {"trackers": trackers, "next": names[limit - 1] if len(names) > limit else None}

    async def delete(self, name: str) -> None:
        [stored] = await self._store.heads([name])
        if stored and stored.delivered < stored.seq and stored.format == FORMAT:
            await self._keeper.settled(opened(name, stored))
        if not await self._store.delete(name):
            raise no_tracker(name)


def _listed(tracker: Opened) -> Document:
    setup, stored = tracker
    return {
        "name": setup.name,
        "config": setup.config_document(),
        "seq": stored.seq,
        "time": stored.time,
    }
