import pytest

from tests.support.api import (
    RANDOM_WALK,
    belief,
    create,
    fix,
    fixes,
    history,
    post,
    present,
    push,
    refusal,
    statuses,
)


def as_duplicates(estimates):
    return [each | {"status": "duplicate"} for each in estimates]


def test_the_same_message_twice_counts_once(server):
    track = create(server)
    _, first, again = push(server, track, fixes([0, 1, 1]))
    assert [again, push(server, track, fix(1))] == as_duplicates([first, first])
    assert present(server, track) == first


def test_a_retry_among_the_last_32_gets_its_own_estimate_even_without_history(server):
    track = create(server, history=0)
    answers = [push(server, track, each) for each in fixes(range(100))]
    assert [push(server, track, fix(t)) for t in (68, 99)] == as_duplicates(
        [answers[68], answers[99]]
    )
    assert history(server, track) == []


def test_an_id_marks_a_retry_whatever_its_values(server):
    track = create(server)
    first = push(server, track, fix(0, id=7))
    for time in range(1, 32):
        push(server, track, fix(time, id=f"m{time}"))
    assert [push(server, track, fix(50, id="7"))] == as_duplicates([first])


def test_without_a_time_only_an_id_marks_a_retry(server):
    track = create(server, **RANDOM_WALK)
    rows = [
        {"values": [1]},
        {"values": [1]},
        {"values": [1], "id": "a"},
        {"values": [2], "id": "a"},
    ]
    answers = [push(server, track, row) for row in rows]
    assert statuses(answers) == ["updated"] * 3 + ["duplicate"]
    assert answers[0]["time"] is None


@pytest.mark.parametrize("with_ids", [False, True])
def test_the_whole_of_the_last_request_is_recognised(server, with_ids):
    track = create(server, **RANDOM_WALK, history=5)
    rows = [{"values": [n], "id" if with_ids else "time": n} for n in range(700)]
    first_part = push(server, track, rows[:400])
    whole = push(server, track, rows)
    assert whole[:400] == as_duplicates(first_part)
    assert push(server, track, rows) == as_duplicates(whole)
    assert present(server, track)["seq"] == 700


def test_times_3_5_4_end_where_3_4_5_do(server):
    *_, in_order = push(server, create(server), fixes([3, 4, 5]))
    track = create(server)
    *_, late = [push(server, track, each) for each in fixes([3, 5, 4])]
    assert (late["status"], late["seq"], belief(late)) == ("late", 3, belief(in_order))
    assert [push(server, track, fix(4))] == as_duplicates([late])
    assert [each["measurement"]["time"] for each in history(server, track)] == [3, 5, 4]


def test_without_a_history_the_last_32_still_take_a_late_measurement(server):
    track = create(server, history=0)
    last = push(server, track, fixes(range(100)))[-1]
    assert push(server, track, fix(67.5)) == last | {"status": "too_late"}
    assert present(server, track) == last
    assert push(server, track, fix(68.5))["status"] == "late"


def test_a_time_before_the_initial_state_is_not_used(server):
    track = create(server, **RANDOM_WALK | {"initial": RANDOM_WALK["initial"] | {"time": 10}})
    assert "initial.time" in refusal(post(server, track, {"time": 9, "values": [1]}))
    answers = push(server, track, [{"time": t, "values": [1]} for t in (12, 9, 11)])
    assert statuses(answers) == ["updated", "too_late", "late"]


def test_one_early_arrival_does_not_block_those_before_it(server):
    *_, in_order = push(server, create(server), fixes([*range(150), 500]))
    track = create(server, history=0)
    for each in fixes([0, 500, *range(1, 150)]):
        last = push(server, track, each)
    assert belief(last) == belief(in_order)
