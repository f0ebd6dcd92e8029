import math
import random

import pytest

from tests.support.api import belief, create, fix, fixes, history, present, push, statuses

HOUR, DAY = 3600, 86_400


def in_requests(server, track, rows, size):
    pieces = [rows[start : start + size] for start in range(0, len(rows), size)]
    return [answer for piece in pieces for answer in push(server, track, piece)]


def misdated(rows, index, seconds):
    rows = list(rows)
    rows[index] = rows[index] | {"time": rows[index]["time"] + seconds}
    return rows


@pytest.mark.parametrize("size", [1, 7, 100])
@pytest.mark.parametrize(
    ("index", "ahead"), [(0, HOUR), (1, DAY), (31, 300), (40, DAY), (63, 7000 * DAY)]
)
def test_the_fixes_after_one_from_the_future_are_tracked_as_if_it_had_not_come(
    server, index, ahead, size
):
    rows = misdated(fixes(range(80)), index, ahead)
    track, clean = create(server), create(server)
    answers = in_requests(server, track, rows, size)
    expected = push(server, clean, rows[:index] + rows[index + 1 :])
    assert list(map(belief, answers[index + 1 :])) == list(map(belief, expected[index:]))
    assert statuses(answers[index + 1 :]) == statuses(expected[index:])
    for smooth in (False, True):
        reasons = [each.get("reason") for each in history(server, track, smooth=smooth)]
        assert reasons == [None] * index + ["clock_ahead"] + [None] * (79 - index)
    assert push(server, track, rows[index])["status"] == "duplicate"
    for late in (fix(index + 0.5), fix(-1)):
        assert belief(push(server, track, late)) == belief(push(server, clean, late))


@pytest.mark.parametrize("size", [1, 500])
def test_a_misdated_fix_stays_aside_when_its_time_comes(server, size):
    rows = misdated(fixes(range(0, 600, 5)), 10, 302)
    track, clean = create(server), create(server)
    answers = in_requests(server, track, rows, size)
    expected = push(server, clean, rows[:10] + rows[11:])
    assert list(map(belief, answers[11:])) == list(map(belief, expected[10:]))


def test_each_of_several_faults_in_one_disordered_request_is_set_aside(server):
    rows = fixes([0, 2, 1, *range(3, 90)])
    faulty = misdated(misdated(rows, 20, DAY), 50, DAY)
    answers = push(server, create(server), faulty)
    expected = push(server, create(server), rows[:20] + rows[21:50] + rows[51:])
    assert belief(answers[-1]) == belief(expected[-1])
    for index in (20, 50):
        assert (answers[index]["status"], answers[index]["reason"]) == ("coasted", "clock_ahead")
        assert belief(answers[index]) == belief(answers[index - 1])


@pytest.mark.parametrize("fault", [{"x": None, "y": None}, {"x": 9e6, "time": 400 * DAY}])
def test_a_fix_with_no_position_or_an_absurd_time_does_not_hold_the_track(server, fault):
    rows = [*fixes(range(10)), fix(DAY) | fault, fix(10)]
    last = in_requests(server, create(server), rows, 1)[-1]
    assert (last["status"], last["time"]) == ("updated", 10)


@pytest.mark.parametrize("size", [1, 30, 500])
@pytest.mark.parametrize("before", [0, 20])
@pytest.mark.parametrize("speed", [0, 15])
def test_one_live_fix_before_a_backlog_is_no_fault(server, speed, before, size):
    rng = random.Random(size)
    rows = [{"time": 10 * n, "x": 10 * n * speed + rng.gauss(0, 9), "y": 0} for n in range(120)]
    track, in_order = create(server), create(server)
    in_requests(server, track, [*rows[:before], rows[-1], *rows[before:-1]], size)
    assert belief(present(server, track)) == belief(push(server, in_order, rows)[-1])
    assert not any("reason" in each for each in history(server, track))


@pytest.mark.parametrize("index", [0, 1, 30])
@pytest.mark.parametrize("behind", [DAY, 1.7e9])
def test_a_fix_from_the_far_past_does_no_harm(server, index, behind):
    rows = [row | {"time": row["time"] + 1.7e9} for row in fixes(range(60))]
    answers = in_requests(server, create(server), misdated(rows, index, -behind), 3)
    for time, answer in enumerate(answers[index + 1 :], index + 1):
        assert math.dist(answer["state"][:2], (100 * time, 5)) < 30


def test_the_other_kernels_take_every_time_at_its_word(server):
    model = {"type": "constant_velocity", "process_noise": 1}
    track = create(server, kernel="none", model=model)
    last = push(server, track, misdated(fixes(range(20)), 10, DAY))[-1]
    assert (last["status"], last["time"]) == ("late", DAY + 10)
