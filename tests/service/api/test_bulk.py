import json

import pytest

from tests.support.api import (
    RADAR,
    create,
    fix,
    fixes,
    new_id,
    new_profile,
    ok,
    push,
    push_rows,
    refusal,
    seqs,
    statuses,
)


def test_rows_are_answered_in_order_as_single_tracks_would_be(server):
    ids = [new_id() for _ in range(40)]
    rows = [fix(time, track=each) for time in range(60) for each in ids]
    answers = push_rows(server, rows, profile=new_profile(server))
    assert [(a["track"], a["time"]) for a in answers] == [(r["track"], r["time"]) for r in rows]
    alone = push(server, create(server), fixes(range(60)), detail="brief")
    assert answers[7::40] == [each | {"track": ids[7]} for each in alone]


def test_a_bad_row_is_refused_in_its_place_and_creates_nothing(server):
    good, bad = new_id(), new_id()
    rows = [fix(0, track=good), fix(1), 5, fix(1, track=good, x="a"), {"track": bad, "time": 0}]
    rows += [fix(0, track=bad, x=None, y=None), fix(2, track=good)]
    answers = push_rows(server, rows, profile=new_profile(server))
    assert statuses(answers) == ["started", *["invalid"] * 5, "updated"]
    assert answers[1]["error"]["detail"] == "track: required, but missing"
    assert answers[-1]["seq"] == 2
    refusal(server.http.get(f"/v1/tracks/{bad}"), 404)


def test_a_failed_step_leaves_no_gap_in_seq(server):
    track = new_id()
    rows = [fix(0, track=track, x=None, y=None)] + [fix(t, track=track) for t in range(1, 50)]
    answers = push_rows(server, rows, profile=new_profile(server))
    assert seqs(answers[1:]) == list(range(1, 50))
    assert push(server, track, fix(40.5))["status"] == "late"


def test_without_a_profile_only_known_tracks_are_updated(server):
    known, unknown = push_rows(server, [fix(0, track=create(server)), fix(0, track=new_id())])
    assert (known["status"], unknown["error"]["status"]) == ("started", 404)
    assert "nope" in refusal(server.http.post("/v1/measurements?profile=nope", json=[]), 404)
    assert push_rows(server, []) == []
    assert "array" in refusal(server.http.post("/v1/measurements", json=fix(0)))


@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize("media_type", ["application/json", "application/x-ndjson", "text/csv"])
def test_each_format_gives_the_same_estimates(server, media_type, declared):
    track = "0" + new_id()
    rows = [fix(time, track=track) for time in range(5)]
    text = {
        "application/json": json.dumps(rows),
        "application/x-ndjson": "\n".join(map(json.dumps, rows)),
        "text/csv": "Y;note;X;Time;Track\n"
        + "".join("{y};n;{x};{time};{track}\n".format(**r) for r in rows),
    }[media_type]
    headers = {"content-type": media_type if declared else "application/x-www-form-urlencoded"}
    path = f"/v1/measurements?profile={new_profile(server)}"
    expected = push(server, create(server), fixes(range(5)), detail="brief")
    answers = ok(server.http.post(path, content=text, headers=headers))
    assert answers == [each | {"track": track} for each in expected]


def test_a_table_says_which_columns_were_used_and_ignores_the_rest(server):
    track = create(server, sensor=RADAR)
    response = server.http.post(
        "/v1/measurements?column=track=Flug&unit=range=nmi",
        content=f"Flug,time,rho,theta,alt\n{track},0,10,90,3000\n{track},4,ten,90,3000\n",
        headers={"content-type": "text/csv"},
    )
    good, bad = ok(response)
    assert good["state"][0] == pytest.approx(18520, abs=1)
    assert "line 3" in bad["error"]["detail"]
    assert json.loads(response.headers["steadytrack-columns"])["track"] == "Flug"


@pytest.mark.parametrize("count", [600, 6000])
def test_a_long_request_of_one_row_a_track_answers_each_in_its_place(server, count):
    profile, stem = new_profile(server, ttl=20), new_id()
    rows = [fix(0, track=f"{stem}-{number}", x=number) for number in range(count)]
    bad = {0: {"x": "a"}, 100: {"colour": 1}, 300: {"track": "a/b"}, 599: {"z": 1}}
    answers = push_rows(
        server, [row | bad.get(n, {}) for n, row in enumerate(rows)], profile=profile
    )
    assert [n for n, each in enumerate(answers) if each["status"] == "invalid"] == list(bad)
    good = [(n, each) for n, each in enumerate(answers) if n not in bad]
    assert all((each["track"], each["state"][0]) == (rows[n]["track"], n) for n, each in good)
    again = statuses(push_rows(server, rows[:600], profile=profile))
    assert again == ["started" if n in bad else "duplicate" for n in range(600)]
    misspelt = push_rows(server, [row | {"tiem": 1} for row in rows[:600]])
    assert statuses(misspelt) == ["invalid"] * 600
