import bz2
import gzip
import io
import tracemalloc

import pytest

from service.files import BadRow, FileError, ReadOptions, read_table
from tests.service.files.reading import column_of, rows, table

HEADER = "track,time,range,bearing\n"
BODY = "007,0,9000.5,45.25\n4068e1,4,9100,46\n"
CLEAN = HEADER + BODY
EXPECTED = [
    {"track": "007", "time": 0, "range": 9000.5, "bearing": 45.25},
    {"track": "4068e1", "time": 4, "range": 9100, "bearing": 46},
]
SAVED_AS = {
    "clean": CLEAN,
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "cp1252 header": CLEAN.replace("bearing", "bearing (°)").encode("cp1252"),
    "cp1251 in an unused column": CLEAN.replace("\n", ",цель\n").encode("cp1251"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned with spaces": "# " + CLEAN.replace(",", "   "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "padded": CLEAN.replace(",", " , "),
    "quoted": '"' + CLEAN.strip().replace(",", '","').replace("\n", '"\n"') + '"',
    "titles": "Track, time and range report\nlat,41.3,lon,2.1\n,,,\n" + CLEAN,
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "empty rows": HEADER + "\n,,,\n  \n" + BODY + "\n\n",
    "one more separator in rows": HEADER + BODY.replace("\n", ",\n"),
    "row of units": HEADER + ",s,m,deg\n" + BODY,
    "total and comment": CLEAN + "Total,,18100.5,\n# the end\n",
    "joined files": "\ufeff" + CLEAN.replace("\n4068", "\n\ufeff" + HEADER + "4068"),
    "aliases": "MMSI,Timestamp,RHO,Azimuth\n" + BODY,
    "ids guarded for a spreadsheet": CLEAN.replace("007", '="007"'),
    "line break in a cell": HEADER.replace("\n", ",note\n") + BODY.replace("\n", ',"a\nb"\n'),
}


@pytest.mark.parametrize("content", SAVED_AS.values(), ids=SAVED_AS)
def test_a_file_reads_the_same_however_it_is_saved(content):
    assert rows(content) == EXPECTED


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("a,1,far,45", "line 2, column 'range': got 'far'"),
        ("a,1,inf,45", "got 'inf'"),
        ("a,1,1e999,45", "finite"),
        ("a,1,#DIV/0!,45", "'#DIV/0!'"),
        ("a,,9000,45", "column 'time'"),
        (",1,9000,45", "column 'track'"),
        ("a,1,90", "got 3 cells, and the header has 4"),
        ("a,1,9000,5,45,25", "got 6 cells"),
        ('a,1,9000,"45', "quote"),
        pytest.param("a," * 600_000, "longer than", id="endless line"),
    ],
)
def test_a_bad_row_says_why_and_costs_only_itself(line, words):
    bad, *rest = rows(HEADER + line + "\n" + BODY)
    assert isinstance(bad, BadRow)
    assert bad.line == 2
    assert words in bad.reason
    assert rest == EXPECTED


def test_totals_that_read_as_a_measurement_do_not_become_a_track():
    *read, total, mean = rows(CLEAN + "Total,4,18100.5,90\nMean:,2,9050.25,45\n")
    assert read == EXPECTED
    assert "line 4: 'Total' closes the file" in total.reason
    assert "line 5: 'Mean:' closes the file" in mean.reason


@pytest.mark.parametrize(
    "tracks", [["Total"], ["a", "Total", "a"], ["a", "Total", "Total"], ["a", "Sum", "a", "Sum"]]
)
def test_a_track_may_be_called_total(tracks):
    content = HEADER + "".join(f"{track},{time},9000,45\n" for time, track in enumerate(tracks))
    assert column_of("track", content) == tracks


def test_spaces_that_look_alike_do_not_split_a_track():
    names = ["Sea Star", "Sea\xa0Star", "Sea\u202fStar", "\u200bSea Star"]
    content = HEADER + "".join(f"{name},0,9000,45\n" for name in names)
    assert column_of("track", content) == ["Sea Star"] * 4


def test_lines_are_counted_as_an_editor_counts_them():
    content = 'Title\n\ntrack,time,x,note\na,0,1,"two\nlines"\n\na,1,2,\n'
    assert [line for line, _ in table(content).numbered()] == [4, 7]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"a,0,9000,45\n", "no header"),
        (gzip.compress(CLEAN.encode(), mtime=0), "gzip"),
        (b"PK\x03\x04", "workbook"),
        (bz2.compress(CLEAN.encode()), "not with gzip"),
        (b"*8D4840D6202CC371C32CE0576098;\n", "AVR.*30003"),
        ((b"\x1a2" + bytes(range(14))) * 2, "Beast.*30003"),
        (b'<?xml version="1.0"?><kml/>', "XML, but not GPX"),
        (b'{\n "type": "FeatureCollection", "features": []}', "GeoJSON"),
        (bytes(range(256)), "binary"),
    ],
)
def test_what_is_no_table_is_named(content, words):
    with pytest.raises(FileError, match=words):
        table(content)


def test_a_western_id_is_read_and_its_code_page_reported():
    read = table(CLEAN.replace("007", "Bjørn").encode("cp1252"))
    assert next(iter(read))["track"] == "Bjørn"
    assert read.columns["track"] == "track (read as cp1252)"


@pytest.mark.parametrize(("name", "encoding"), [("Нева", "cp1251"), ("海洋", "gbk")])
def test_an_id_in_another_code_page_needs_its_name(name, encoding):
    content = CLEAN.replace("4068e1", name).encode(encoding)
    with pytest.raises(FileError, match=r"line 3.*--encoding.*encoding="):
        table(content)
    assert column_of("track", content, encoding=encoding) == ["007", name]


@pytest.mark.parametrize("name", ["klingon", "zlib", "unicode_escape", "idna", "undefined", "\0"])
def test_an_encoding_is_a_character_set(name):
    with pytest.raises(FileError, match="encoding"):
        ReadOptions(encoding=name)


def test_memory_does_not_grow_with_the_file():
    def peak(repeats):
        stream = io.BytesIO((HEADER + BODY * repeats).encode())
        tracemalloc.start()
        try:
            assert sum(1 for _ in read_table(stream, ReadOptions())) == 2 * repeats
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(20_000) < 1.2 * peak(5_000)
