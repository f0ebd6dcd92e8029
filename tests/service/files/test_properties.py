import csv
import io
import json
from datetime import UTC, datetime

import orjson
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from service.files import BadRow, FileError
from tests.service.files.reading import rows, table

seeded = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)

ids = st.text('0123456789eabZé海 ,;"=-', min_size=1, max_size=8).filter(
    lambda text: text == text.strip() and not text.startswith('="')
)
fixes = st.fixed_dictionaries(
    {
        "track": ids,
        "time": st.integers(10**9, 2 * 10**9),
        "lat": st.floats(-90, 90),
        "lon": st.floats(-180, 180),
        "alt": st.none() | st.floats(-1e5, 1e5).filter(lambda alt: alt != round(alt, 3)),
    }
)
HEADERS = {
    "track": ["track", "MMSI", "Track ID", "icao24"],
    "time": ["time", "Timestamp", "Date/Time (UTC)"],
    "lat": ["lat", "LATITUDE", "Latitude_degrees"],
    "lon": ["lon", "lng", "Longitude (°)"],
    "alt": ["alt", "Altitude [m]", "height"],
}
TIMES = ["%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d %H:%M:%S", "%d %b %Y %I:%M:%S %p", "%d.%m.%Y %H:%M:%S"]


@seeded
@given(st.lists(fixes, min_size=1, max_size=6), st.data())
def test_any_way_of_saving_gives_the_same_rows(expected, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    fields = data.draw(st.permutations(list(HEADERS)))
    mark, missing, time_format = pick(".", ","), pick("", "N/A"), pick(*TIMES)

    def cell(field, value):
        if field == "time":
            return datetime.fromtimestamp(value, UTC).strftime(time_format)
        if value is None:
            return missing
        return value if field == "track" else repr(value).replace(".", mark)

    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=pick(",", ";", "\t"),
        lineterminator=pick("\n", "\r\n", "\r"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    )
    writer.writerows(pick([], [["Harbour survey"], []]))
    writer.writerow([pick(*HEADERS[field]) for field in fields])
    writer.writerows([cell(field, row[field]) for field in fields] for row in expected)
    assert rows(text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16"))) == expected


@seeded
@given(st.lists(fixes, min_size=1, max_size=6))
def test_ndjson_round_trips(expected):
    assert rows("\n".join(map(json.dumps, expected))) == expected


PIECES = [*"019,;.:-/ \t\n\r\"'°eNSTZ²٣{}[]\0", "12", "2024", "1e400", "nan", "pm", "Mar", "km"]
STARTS = ["", "track,time,lat,lon\n", "id;date;time;x;value1\n", '{"track":"a","x":1,"time":"']
noise = st.lists(st.sampled_from(PIECES), max_size=12).map(lambda parts: "".join(parts).encode())


@settings(seeded, max_examples=400)
@given(st.sampled_from(STARTS), st.lists(noise | st.binary(max_size=6), max_size=9), st.data())
def test_any_bytes_give_rows_or_a_printable_reason(start, cells, data):
    content = start.encode() + data.draw(st.sampled_from([b",", b";"])).join(cells)
    try:
        read = table(content)
    except FileError as error:
        assert str(error).isprintable()
        return
    assert orjson.dumps([dict(read.columns), read.notes])
    for row in read:
        if isinstance(row, BadRow):
            assert row.reason.startswith(f"line {row.line}")
            assert row.reason.isprintable()
        else:
            assert orjson.loads(orjson.dumps(row)) == row
