"""Changes a track's meta, lifetime, history or sensor noise, and keeps its state."""

import asyncio
import os
import random
import time
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from service.runtime.offload import offload
from service.schemas.config import TrackConfig
from service.schemas.problems import Problem, bad_field, from_validation, no_track, shown
from service.store import CONFLICT, Claim, Store, StoreError, Write
from service.store.lifetimes import milliseconds_left
from service.tracking.loading import Loaded, load_tracks
from service.tracking.meta import check_nesting, packed_meta, unpacked_meta
from service.tracking.record import Track
from service.tracking.setup import Setup, new_setup

_CHANGEABLE = "only meta, ttl, history and the values of a sensor's noise can change"
_AT_ONCE = 250
_COST = 50  # of a new configuration, counted in ordinary rows
_LEAST_LEASE_MS = 20
_RETRY_SECONDS = 0.005


async def patch_tracks(store: Store, patches: Mapping[str, object]) -> dict[str, Problem]:
    """Each track takes its patch whole or not at all. Gives the problems of those that did not."""
    problems: dict[str, Problem] = {}
    ids = list(patches)
    for start in range(0, len(ids), _AT_ONCE):
        waiting, claim = ids[start : start + _AT_ONCE], None
        while waiting:
            started = time.monotonic()
            waiting = await _attempt(store, {i: patches[i] for i in waiting}, claim, problems)
            # Without a lease, a track that takes measurements all the time would never be patched.
            milliseconds = _LEAST_LEASE_MS + round(3000 * (time.monotonic() - started))
            if waiting and claim:
                await asyncio.sleep(random.uniform(0, _RETRY_SECONDS))
            claim = Claim(claim.holder if claim else os.urandom(8), milliseconds)
    return problems


def merged(target: object, patch: object) -> Any:
    """RFC 7396."""
    if not isinstance(patch, dict):
        return patch
    result = dict(target) if isinstance(target, dict) else {}
    for name, value in patch.items():
        if value is None:
            result.pop(name, None)
        else:
            result[name] = merged(result.get(name), value)
    return result


async def _attempt(
    store: Store, patches: dict[str, object], claim: Claim | None, problems: dict[str, Problem]
) -> list[str]:
    """Returns the ids of the tracks that another writer reached first."""
    found = await load_tracks(store, list(patches), claim=claim)
    mortal = [each.track for each in found if isinstance(each, Loaded) and each.track.setup.ttl_ms]
    left = await milliseconds_left(store, [track.address for track in mortal])
    lifetimes = {track.id: milliseconds for track, milliseconds in zip(mortal, left, strict=True)}
    writes: dict[str, Write] = {}

    def prepare() -> None:
        for (track_id, patch), loaded in zip(patches.items(), found, strict=True):
            try:
                if not isinstance(loaded, Loaded):
                    raise loaded or no_track(track_id)
                writes[track_id] = _amendment(loaded.track, patch, lifetimes.get(track_id, 0))
            except StoreError:
                raise
            except Problem as problem:
                problems[track_id] = problem

    await offload(_COST * len(patches), prepare)
    outcomes = await store.commit(list(writes.values()), claim.holder if claim else b"")
    for outcome in outcomes:
        if isinstance(outcome, StoreError):
            raise outcome
    return [i for i, outcome in zip(writes, outcomes, strict=True) if outcome is CONFLICT]


def _amendment(track: Track, patch: object, left_ms: int) -> Write:
    if not isinstance(patch, dict):
        raise bad_field("body", patch, "a JSON object")
    for name, value in patch.items():
        check_nesting(value, name)
    meta = packed_meta(merged(unpacked_meta(track.meta), patch.get("meta", {})))
    settings = {name: value for name, value in patch.items() if name != "meta"}
    if track.setup.config.tracker and settings:
        owner = f"track {shown(track.id)} belongs to tracker {shown(track.setup.config.tracker)}"
        raise Problem(409, f"{owner}, so only its meta can change")
    setup = _patched(track.setup, settings)
    # A patch is no sign of life, so it renews no time to live but the one that it sets.
    return track.amendment(setup, meta, setup.ttl_ms if "ttl" in patch else left_ms)


def _patched(old: Setup, patch: dict[str, Any]) -> Setup:
    if not patch:
        return old
    # An unknown field is refused even where it is null.
    unknown = {name: patch[name] for name in patch.keys() - old.config_document.keys()}
    try:
        config = TrackConfig.model_validate(merged(old.config_document, patch) | unknown)
    except ValidationError as error:
        raise from_validation(error.errors()) from None
    for path, before, after in _differences((), old.config_document, config.model_dump()):
        if path not in (("ttl",), ("history",)) and not _is_noise(path, before, after):
            expected = f"it as it is: {_CHANGEABLE}. For the rest, create another track"
            raise bad_field(".".join(path), after, expected)
    return new_setup(config)


def _differences(
    path: tuple[str, ...], before: Any, after: Any
) -> Iterator[tuple[tuple[str, ...], Any, Any]]:
    if isinstance(before, dict) and isinstance(after, dict):
        for name in {**before, **after}:
            yield from _differences((*path, name), before.get(name), after.get(name))
    elif before != after:
        yield path, before, after


def _is_noise(path: tuple[str, ...], before: Any, after: Any) -> bool:
    """Adding or removing one would change what the sensor measures, and the track's layout."""
    in_sensor = (path[0], len(path)) in (("sensor", 2), ("sensors", 3))
    is_named_so = path[-1].endswith("std") or path[-1] == "R"
    return in_sensor and is_named_so and _size(before) == _size(after)


def _size(noise: Any) -> int:
    return len(noise) if isinstance(noise, list) else int(noise is not None)
