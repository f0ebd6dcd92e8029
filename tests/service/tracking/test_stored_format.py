import json
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.schemas.config import TrackConfig
from service.schemas.limits import WINDOW
from service.schemas.problems import Problem
from service.store import Stored
from service.tracking.entries import Columns, Tag, extra, seq_of
from service.tracking.formats import stored_track
from service.tracking.record import FORMAT, Progress
from service.tracking.setup import new_setup
from tests.service.tracking.sample import SAMPLES, restore
from tests.support.api import (
    POSITION,
    all_ids,
    create,
    fix,
    history,
    new_profile,
    ok,
    post,
    push,
    push_rows,
    refusal,
)

SETUP = new_setup(TrackConfig.model_validate({"sensor": POSITION}))
seeded = settings(derandomize=True, max_examples=100, deadline=None, database=None)


def holds(found, stored):
    """Later releases may add fields, and derive `std` and the like with other round-off."""
    if isinstance(stored, dict):
        return all(holds(found[name], value) for name, value in stored.items())
    if isinstance(stored, list):
        return all(holds(*pair) for pair in zip(found, stored, strict=True))
    return found == (pytest.approx(stored, rel=1e-9) if isinstance(stored, float) else stored)


@pytest.mark.parametrize("version", range(1, FORMAT + 1))
def test_what_each_format_stored_opens_whole_and_goes_on(start_server, version):
    sample = json.loads((SAMPLES / f"format-{version}.json").read_text(encoding="utf-8"))
    server = start_server()
    with server.store() as store:
        restore(store, sample["keys"])
    assert sorted(all_ids(server)) == sorted(sample["tracks"])
    for name, config in sample["profiles"].items():
        assert holds(ok(server.http.get(f"/v1/profiles/{name}")), config)
    for track, stored in sample["tracks"].items():
        assert holds(ok(server.http.get(f"/v1/tracks/{track}"))["config"], stored["config"])
        assert holds(history(server, track), stored["history"])
        assert push(server, track, stored["last"])["status"] == "duplicate"
        answers = push(server, track, stored["following"])
        for found, then in zip(answers, stored["answers"], strict=True):
            assert (found["seq"], found["status"]) == (then["seq"], then["status"])
            # Loose enough for a better filter, but not for a misread memory.
            assert np.all(
                abs(np.subtract(found["state"], then["state"])) < np.divide(then["std"], 4)
            )
            assert found["std"] == pytest.approx(then["std"], rel=0.25)


def test_an_unknown_format_is_a_clear_error_and_is_not_overwritten(start_server):
    server = start_server()
    profile, track = new_profile(server), create(server)
    push(server, track, fix(0))
    with server.store() as store:
        [key] = store.keys(f"*:track:{track}")
        store.setrange(key, 0, struct.pack("<H", 99))
        before = {each: store.dump(each) for each in store.scan_iter()}
        for response in (
            post(server, track, fix(1)),
            server.http.get(f"/v1/tracks/{track}"),
            server.http.get(f"/v1/tracks/{track}/history"),
        ):
            assert "format version 99" in refusal(response, 409)
        [answer] = push_rows(server, [fix(1, track=track)], profile=profile)
        assert "format version 99" in answer["error"]["detail"]
        refusal(server.http.post("/v1/tracks", json={"id": track, "sensor": POSITION}), 409)
        [listed] = ok(server.http.get("/v1/tracks"))["tracks"]
        assert "format version 99" in listed["error"]["detail"]
        assert {each: store.dump(each) for each in store.scan_iter()} == before
    assert server.http.delete(f"/v1/tracks/{track}").status_code == 204


@pytest.mark.parametrize("kept", [0, 5, 200])
def test_a_cut_record_is_an_error_and_is_not_overwritten(server, kept):
    track = create(server)
    with server.store() as store:
        [key] = store.keys(f"*:track:{track}")
        cut = store.get(key)[:kept]
        store.set(key, cut)
        assert track in refusal(post(server, track, fix(0)), 409)
        assert store.get(key) == cut
    assert server.http.delete(f"/v1/tracks/{track}").status_code == 204


def read_record(record):
    return stored_track("a", Stored((b"", b"", b"", 0), b"v", record, SETUP.config_json, []))


@seeded
@given(
    seq=st.integers(0, 2**53),
    time=st.floats(allow_nan=False),
    rows=st.integers(0, 100_000),
    memory=st.binary(min_size=len(SETUP.blank_memory), max_size=len(SETUP.blank_memory)),
    prints=st.lists(st.binary(min_size=4, max_size=4), max_size=WINDOW).map(b"".join),
)
def test_a_record_survives_the_round_trip_to_the_bit(seq, time, rows, memory, prints):
    progress = Progress(seq, time, rows, memory, prints, heard=1.5, due=time)
    assert read_record(progress.record() + memory).progress() == progress


@seeded
@given(st.binary(max_size=len(SETUP.blank_memory)), st.booleans())
def test_bytes_that_are_no_record_are_refused(data, marked):
    with pytest.raises(Problem, match="left as it is"):
        read_record(struct.pack("<H", FORMAT) * marked + data)


@seeded
@given(
    numbers=st.binary(min_size=SETUP.entries.size - 8, max_size=SETUP.entries.size - 8),
    seq=st.integers(1, 2**53),
    extras=st.dictionaries(st.sampled_from(Tag), st.binary(min_size=1)),
)
def test_an_entry_survives_the_round_trip_to_the_bit(numbers, seq, extras):
    table, split = np.frombuffer(numbers)[None], SETUP.filter.row_size
    columns = Columns(np.array([float(seq)]), table[:, :split], table[:, split:])
    [entry] = SETUP.entries.pack(columns)
    entry += b"".join(extra(*each) for each in extras.items())
    assert (seq_of(entry), SETUP.entries.extras(entry)) == (seq, extras)
    assert [c.tobytes() for c in SETUP.entries.unpack([entry])] == [c.tobytes() for c in columns]
