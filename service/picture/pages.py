"""Pages of tracks and of profiles, and their cursors."""

import base64
import contextlib
from collections.abc import AsyncIterator
from typing import TypeVar

from service.picture.selection import Selection, selected
from service.schemas.problems import Problem, bad_field
from service.store import Store, StoreError
from service.store.profile_names import profile_names_after
from service.tracking.catalog import Document, documents
from service.tracking.estimates import View
from service.tracking.loading import load_profile

T = TypeVar("T")

_NOT_FOUND = 404


async def track_page(
    store: Store, selection: Selection, cursor: str | None, limit: int, view: View
) -> Document:
    batches = selected(store, selection, text_in(cursor), limit + 1)
    found, last = await first(limit, batches)
    return {"tracks": documents(found, view), "next": last and cursor_at(last)}


async def profile_page(store: Store, cursor: str | None, limit: int) -> Document:
    names = await profile_names_after(store, text_in(cursor), limit + 1)
    profiles: list[Document] = []
    for name in names[:limit]:
        try:
            config = (await load_profile(store, name)).config_document
            profiles.append({"name": name, "config": config})
        except StoreError:
            raise
        except Problem as problem:
            if problem.status != _NOT_FOUND:
                profiles.append({"name": name, "config": None, "error": problem.document()})
    return {"profiles": profiles, "next": cursor_at(names[-2]) if len(names) > limit else None}


async def first(
    limit: int, batches: AsyncIterator[dict[str, T]]
) -> tuple[dict[str, T], str | None]:
    """The first `limit` items, and the last one's key if there are more."""
    items: list[tuple[str, T]] = []
    async for batch in batches:
        items += batch.items()
        if len(items) > limit:
            return dict(items[:limit]), items[limit - 1][0]
    return dict(items), None


def cursor_at(text: str) -> str:
    return base64.urlsafe_b64encode(b">" + text.encode()).decode().rstrip("=")


def text_in(cursor: str | None) -> str | None:
    if not cursor:
        return None
    with contextlib.suppress(ValueError):
        text = base64.urlsafe_b64decode(cursor + "==")[1:].decode()
        if cursor_at(text) == cursor:
            return text
    raise bad_cursor(cursor)


def bad_cursor(cursor: str | None) -> Problem:
    return bad_field("cursor", cursor, "the `next` of an earlier page")
