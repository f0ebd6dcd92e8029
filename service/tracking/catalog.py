"""Creates, reads and deletes tracks and profiles."""

import uuid
from collections.abc import Mapping
from typing import Any

from service.schemas.config import NewTrack, TrackConfig
from service.schemas.problems import Problem, no_track, shown
from service.store import CONFLICT, Store, StoreError
from service.tracking.answers import Answers
from service.tracking.cache import TrackCache
from service.tracking.estimates import View
from service.tracking.loading import Loaded, load_profile, load_track, no_profile
from service.tracking.meta import packed_meta, unpacked_meta
from service.tracking.record import Track, blank_track, pack_profile
from service.tracking.setup import Setup, new_setup
from service.tracking.upkeep import keep_indexes

Document = dict[str, Any]


class Catalog:
    def __init__(self, store: Store, cache: TrackCache) -> None:
        self._store = store
        self._cache = cache

    async def create(self, config: NewTrack) -> Document:
        track_id = config.id or uuid.uuid4().hex
        setup, meta = new_setup(config), packed_meta(config.meta)
        track = blank_track(track_id, self._store.address(track_id), setup, meta)
        [outcome] = await self._store.commit([track.write(track.record, [])])
        if outcome is CONFLICT:
            raise Problem(409, f"id: there is a track {shown(track.id)} already")
        if isinstance(outcome, StoreError):
            raise outcome
        track.version = outcome
        self._cache.put(track)
        return _document(track)

    async def read(self, track_id: str, view: View) -> Document:
        loaded = await load_track(self._store, track_id, 1, memory=False)
        return documents({track_id: loaded}, view)[0]

    async def delete(self, track_id: str) -> None:
        self._cache.drop(track_id)
        if not await self._store.delete(track_id):
            raise no_track(track_id)

    async def sweep_forever(self) -> None:
        await keep_indexes(self._store)

    async def put_profile(self, name: str, config: TrackConfig) -> Document:
        setup = new_setup(config)
        await self._store.write_profile(name, pack_profile(setup))
        return setup.config_document

    async def profile(self, name: str) -> Setup:
        return await load_profile(self._store, name)

    async def delete_profile(self, name: str) -> None:
        if not await self._store.delete_profile(name):
            raise no_profile(name)


def documents(found: Mapping[str, Loaded | Problem], view: View) -> list[Document]:
    shown, answers = [], Answers()
    estimates = [None] * len(found)
    for index, (track_id, result) in enumerate(found.items()):
        if isinstance(result, Problem):
            shown.append({"id": track_id, "config": None, "error": result.document()})
            continue
        shown.append(_document(result.track))
        for entry in result.entries:
            answers.group(result.track.setup, view).append((estimates, index, track_id, entry))
    answers.fill_in()
    return [each | {"estimate": found} for each, found in zip(shown, estimates, strict=True)]


def _document(track: Track) -> Document:
    return {
        "id": track.id,
        "config": track.setup.config_document,
        "meta": unpacked_meta(track.meta),
        "heard": track.progress().heard,
        "estimate": None,
    }
