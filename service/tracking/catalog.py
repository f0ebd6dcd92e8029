"""Creates, reads, lists and deletes tracks and profiles."""

import asyncio
import base64
import contextlib
import uuid
from typing import Any

from service.schemas.config import NewTrack, TrackConfig
from service.schemas.limits import MAX_PAGE
from service.schemas.problems import Problem, bad_field, no_track, shown
from service.store import CONFLICT, Store, StoreError
from service.tracking.answers import Answers
from service.tracking.cache import TrackCache
from service.tracking.estimates import View
from service.tracking.loading import Loaded, load_profile, load_track, load_tracks, no_profile
from service.tracking.record import blank_track, pack_profile
from service.tracking.setup import Setup, new_setup

Document = dict[str, Any]

_SWEEP_PAGE = MAX_PAGE // 4
_SWEEP_PAUSE_SECONDS = 5.0


class Catalog:
    def __init__(self, store: Store, cache: TrackCache) -> None:
        self._store = store
        self._cache = cache

    async def create(self, config: NewTrack) -> Document:
        track_id = config.id or uuid.uuid4().hex
        track = blank_track(track_id, self._store.address(track_id), new_setup(config))
        [outcome] = await self._store.commit([track.write(track.record, [])])
        if outcome is CONFLICT:
            raise Problem(409, f"id: there is a track {shown(track.id)} already")
        if isinstance(outcome, StoreError):
            raise outcome
        track.version = outcome
        self._cache.put(track)
        return _document(track.id, track.setup)

    async def read(self, track_id: str, view: View) -> Document:
        [document] = _documents({track_id: await load_track(self._store, track_id, 1)}, view)
        return document

    async def delete(self, track_id: str) -> None:
        self._cache.drop(track_id)
        if not await self._store.delete(track_id):
            raise no_track(track_id)

    async def page(self, cursor: str | None, limit: int, view: View) -> Document:
        last = _id_in(cursor) if cursor else None
        found: dict[str, Loaded | Problem] = {}
        while True:
            # One more than is needed tells whether there is a next page.
            room = limit - len(found)
            ids = await self._store.ids_after(last, room + 1)
            found |= await self._existing(ids[:room], entries=1)
            last = ids[room - 1] if len(ids) > room else None
            if last is None or len(found) == limit:
                return {"tracks": _documents(found, view), "next": last and _cursor_at(last)}

    async def sweep_forever(self) -> None:
        """Takes expired tracks out of the index even if nobody lists them."""
        last = None
        while True:
            await asyncio.sleep(_SWEEP_PAUSE_SECONDS)
            with contextlib.suppress(StoreError):
                while True:
                    ids = await self._store.ids_after(last, _SWEEP_PAGE)
                    alive = await self._existing(ids, entries=0)
                    last = ids[-1] if len(ids) == _SWEEP_PAGE else None
                    # Going straight on while many have expired keeps up with any turnover.
                    if last is None or len(alive) > 0.75 * len(ids):
                        break

    async def put_profile(self, name: str, config: TrackConfig) -> Document:
        setup = new_setup(config)
        await self._store.write_profile(name, pack_profile(setup))
        return setup.config_document

    async def profile(self, name: str) -> Setup:
        return await load_profile(self._store, name)

    async def delete_profile(self, name: str) -> None:
        if not await self._store.delete_profile(name):
            raise no_profile(name)

    async def _existing(self, ids: list[str], entries: int) -> dict[str, Loaded | Problem]:
        found = dict(zip(ids, await load_tracks(self._store, ids, entries), strict=True))
        for result in found.values():
            if isinstance(result, StoreError):
                raise result
        await self._store.forget_expired([i for i, result in found.items() if result is None])
        return {track_id: result for track_id, result in found.items() if result is not None}


def _document(track_id: str, setup: Setup) -> Document:
    return {"id": track_id, "config": setup.config_document, "estimate": None}


def _documents(found: dict[str, Loaded | Problem], view: View) -> list[Document]:
    documents, answers = [], Answers()
    estimates = [None] * len(found)
    for index, (track_id, result) in enumerate(found.items()):
        if isinstance(result, Problem):
            documents.append({"id": track_id, "config": None, "error": result.document()})
            continue
        documents.append(_document(track_id, result.track.setup))
        for entry in result.entries:
            answers.group(result.track.setup, view).append((estimates, index, track_id, entry))
    answers.fill_in()
    return [each | {"estimate": found} for each, found in zip(documents, estimates, strict=True)]


def _cursor_at(track_id: str) -> str:
    return base64.urlsafe_b64encode(b">" + track_id.encode()).decode().rstrip("=")


def _id_in(cursor: str) -> str:
    with contextlib.suppress(ValueError):
        track_id = base64.urlsafe_b64decode(cursor + "==")[1:].decode()
        if _cursor_at(track_id) == cursor:
            return track_id
    raise bad_field("cursor", cursor, "the `next` of an earlier page")
