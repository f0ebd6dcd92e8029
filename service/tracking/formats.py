"""Opens what this release or an earlier one stored. A track is upgraded by its next commit."""

import struct
from collections.abc import Mapping

import numpy as np

from service.schemas.problems import Problem, shown
from service.store import Stored
from service.tracking import places
from service.tracking.entries import Tag
from service.tracking.record import FORMAT, HEAD_BYTES, PRINT_BYTES, REPLAY_AT, Progress, Track
from service.tracking.setup import Setup, stored_setup

_MARK_BYTES = 2
# Then came the filter's memory, and the prints.
_HEAD_1 = struct.Struct("<8x3d")
_UNKNOWN_PLACE = places.with_unknown_past(1).tobytes()


def stored_track(track_id: str, stored: Stored) -> Track:
    """Its memory is empty if the record leaves that to the log."""
    record = stored.record
    config, _, meta = stored.config.partition(b"\n")
    setup = _readable_setup("track", track_id, record, config)
    if _format_of(record) == 1:
        record = _upgraded_record(track_id, setup, record)
    end = len(record)
    if end >= HEAD_BYTES and not record[REPLAY_AT]:
        end -= len(setup.blank_memory)
    if end < HEAD_BYTES or end % PRINT_BYTES:
        raise damaged(track_id)
    return Track(track_id, stored.address, setup, stored.version, record[:end], record[end:], meta)


def checkpoint_in(setup: Setup, extras: Mapping[int, bytes]) -> bytes:
    """The filter's memory after a step, if the step has it."""
    if Tag.CHECKPOINT_1 in extras:
        return _upgraded_memory(setup, extras[Tag.CHECKPOINT_1])
    return extras.get(Tag.CHECKPOINT, b"")


def stored_profile(name: str, data: bytes) -> Setup:
    return _readable_setup("profile", name, data, data[_MARK_BYTES:])


def damaged(track_id: str) -> Problem:
    return _unreadable("track", track_id, "is damaged in the store")


def _upgraded_record(track_id: str, setup: Setup, record: bytes) -> bytes:
    end = _HEAD_1.size + 8 * setup.filter.format_1_size
    if len(record) < end:
        raise damaged(track_id)
    seq, time, request_rows = _HEAD_1.unpack_from(record)
    progress = Progress(int(seq), time, int(request_rows), b"", record[end:])
    if not seq:
        return progress.record() + setup.blank_memory
    memory = _upgraded_memory(setup, record[_HEAD_1.size : end])
    return progress._replace(place=_UNKNOWN_PLACE).record() + memory


def _upgraded_memory(setup: Setup, memory: bytes) -> bytes:
    return setup.filter.upgraded(np.frombuffer(bytearray(memory))).tobytes()


def _format_of(data: bytes) -> int:
    return int.from_bytes(data[:_MARK_BYTES], "little")


def _readable_setup(kind: str, name: str, data: bytes, config_json: bytes) -> Setup:
    if not 1 <= (found := _format_of(data)) <= FORMAT:
        cause = f"is stored in format version {found}, and this release reads 1 to {FORMAT}"
        raise _unreadable(kind, name, cause)
    try:
        return stored_setup(config_json)
    except (ValueError, Problem):
        raise _unreadable(kind, name, "has a configuration that this release cannot read") from None


def _unreadable(kind: str, name: str, cause: str) -> Problem:
    advice = "it is left as it is: upgrade the service, or delete it"
    return Problem(409, f"{kind} {shown(name)} {cause}; {advice}")
