import json

import pytest

from tests.service.files.reading import rows, table


def lines(*objects):
    return "".join(json.dumps(item) + "\n" for item in objects)


def test_the_rows_of_the_api_pass_unchanged():
    objects = [
        {"track": "a", "time": 1.5, "range": 9000, "bearing": None, "std": [1, 2], "id": 7},
        {"track": 12, "values": [1, None], "R": [[1]], "control": [2]},
        {"track": "a", "time": 2, "range": True, "baering": 3},
    ]
    read = table(lines(*objects).encode("utf-16"))
    assert read.format == "ndjson"
    assert list(read) == objects


def test_keys_are_read_as_columns_are():
    content = lines({"TN": "7", "Timestamp": "1970-01-01T00:01Z", "rho_km": 2, "theta": "45"})
    expected = {"track": "7", "time": 60, "range": 2000, "bearing": 45}
    assert rows(content, column=["track=TN"]) == [expected]


def test_a_bad_line_costs_only_itself():
    good = {"track": "a", "time": 0, "x": 1}
    content = lines(good, [1], good | {"time": "soon"}) + '\n{"x": NaN}\n' + lines(good)
    first, *bad, last = rows(content)
    assert first == last == good
    assert [row.line for row in bad] == [2, 3, 5]
    assert "'soon'" in bad[1].reason


def test_no_lines_are_no_rows():
    assert rows("", format="ndjson") == []


def test_comments_commas_and_western_ids_are_taken_in():
    content = '// exported today\n{"track": "Zoë", "time": 0, "x": 1},\n'
    read = table(content.encode("cp1252"))
    assert list(read) == [{"track": "Zoë", "time": 0, "x": 1}]
    assert "cp1252" in read.columns["track"]


@pytest.mark.parametrize("indent", [None, 2])
def test_an_array_of_any_length_is_read_up_to_any_damage(indent):
    given = [{"track": "a]", "time": at, "x": 1.5, "std": [1, 2]} for at in range(3000)]
    content = json.dumps(given, indent=indent)
    assert rows(content) == given
    *good, bad = rows(content[:-9])
    assert (good, bad.line) == (given[:-1], 3000)
