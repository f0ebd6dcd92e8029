"""A file's rows and their results, on disk: sorted by time to send, and by line to write."""

import sqlite3
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import orjson

from service.client import Estimate
from service.files import BadRow, Row

_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA temp_store = FILE;
CREATE TABLE rows (number INTEGER PRIMARY KEY, line, track, time, turn, body);
CREATE TABLE results (number INTEGER PRIMARY KEY, status, seq, weight, state);
CREATE TABLE smoothed (track, seq, state, PRIMARY KEY (track, seq)) WITHOUT ROWID;
CREATE TABLE tracks (
    track PRIMARY KEY, unsent, last_seq DEFAULT 0, smoothed_seq DEFAULT 0
) WITHOUT ROWID;
"""
_RESULTS = """
SELECT number, rows.track, time, status, weight, coalesce(smoothed.state, results.state), body
FROM results JOIN rows USING (number)
LEFT JOIN smoothed ON smoothed.track = rows.track AND smoothed.seq = results.seq
"""


class Pending(NamedTuple):
    number: int
    line: int
    track: str | None
    turn: float
    """The row's time, or that of the last row above it that had one."""
    body: bytes


Answered = list[tuple[Pending, Estimate | None]]
"""Rows with their estimates; None where one was refused."""


class Progress(NamedTuple):
    track: str
    unsent: int
    last_seq: int
    smoothed_seq: int


class Result(NamedTuple):
    number: int
    track: str | None
    time: float | None
    status: str
    weight: float | None
    state: bytes | None
    """The state, then any latitude and longitude, as a JSON array."""
    body: bytes | None


class Spool:
    def __init__(self) -> None:
        # With no name, SQLite keeps a small cache in memory and unlinks its file at once.
        self._db = sqlite3.connect("")
        self._db.executescript(_SCHEMA)
        self.rows = self.sendable = self.tracks = self.longest_track = 0

    def close(self) -> None:
        self._db.close()

    def load(self, rows: Iterable[tuple[int, Row | BadRow]]) -> None:
        self._db.executemany("INSERT INTO rows VALUES (NULL, ?, ?, ?, ?, ?)", _records(rows))
        self._db.executescript(
            """
            INSERT INTO results (number, status) SELECT number, 'invalid' FROM rows
            WHERE body IS NULL;
            INSERT INTO tracks (track, unsent) SELECT track, count(*) FROM rows
            WHERE body NOT NULL AND track NOT NULL GROUP BY track;
            """
        )
        self.rows, self.sendable = self._db.execute(
            "SELECT count(*), count(body) FROM rows"
        ).fetchone()
        self.tracks, self.longest_track = self._db.execute(
            "SELECT count(*), coalesce(max(unsent), 0) FROM tracks"
        ).fetchone()

    def track_ids(self) -> Iterator[str]:
        return (track for (track,) in self._db.execute("SELECT track FROM tracks"))

    def has_track(self, track: str) -> bool:
        return bool(self._db.execute("SELECT 1 FROM tracks WHERE track = ?", [track]).fetchone())

    def sample(self, tracks: int, rows_each: int) -> Iterator[Row]:
        """The earliest rows of the longest tracks."""
        query = """
            SELECT body FROM (
                SELECT body, row_number() OVER (PARTITION BY track ORDER BY turn, number) AS place
                FROM rows WHERE body NOT NULL
                AND track IN (SELECT track FROM tracks ORDER BY unsent DESC, track LIMIT ?)
            ) WHERE place <= ?
        """
        return (orjson.loads(body) for (body,) in self._db.execute(query, [tracks, rows_each]))

    def in_time_order(self) -> Iterator[Pending]:
        query = "SELECT number, line, track, turn, body FROM rows WHERE body NOT NULL"
        return map(Pending._make, self._db.execute(f"{query} ORDER BY turn, number"))

    def record(self, answered: Answered) -> None:
        """Keep each row's estimate, or that it was refused."""
        self._db.executemany(
            "INSERT INTO results VALUES (?, ?, ?, ?, ?)",
            (
                (row.number, each["status"], each["seq"], each["weight"], _state(each))
                if each
                else (row.number, "invalid", None, None, None)
                for row, each in answered
            ),
        )

    def advance(self, answered: Answered) -> list[Progress]:
        """Count these rows off, and give how far each of their tracks has come."""
        counts = [
            (estimate["seq"] if estimate else 0, row.track)
            for row, estimate in answered
            if row.track is not None
        ]
        self._db.executemany(
            "UPDATE tracks SET unsent = unsent - 1, last_seq = max(last_seq, ?) WHERE track = ?",
            counts,
        )
        query = "SELECT track, unsent, last_seq, smoothed_seq FROM tracks WHERE track = ?"
        return [
            Progress._make(self._db.execute(query, [track]).fetchone())
            for track in dict.fromkeys(track for _, track in counts)
        ]

    def record_smoothed(self, track: str, estimates: list[Estimate]) -> None:
        records = ((track, estimate["seq"], _state(estimate)) for estimate in estimates)
        self._db.executemany("INSERT INTO smoothed VALUES (?, ?, ?)", records)
        update = "UPDATE tracks SET smoothed_seq = ? WHERE track = ?"
        self._db.execute(update, [estimates[-1]["seq"], track])

    def results_after(self, number: int) -> Iterator[Result]:
        """Results in the file's order, as far as the first row that has none yet."""
        found = self._db.execute(f"{_RESULTS} WHERE number > ? ORDER BY number", [number])
        for expected, record in enumerate(found, number + 1):
            if record[0] != expected:
                return
            yield Result._make(record)

    def results_by_track(self) -> Iterator[Result]:
        query = f"{_RESULTS} WHERE results.state NOT NULL ORDER BY rows.track, turn, number"
        return map(Result._make, self._db.execute(query))


def _records(rows: Iterable[tuple[int, Row | BadRow]]) -> Iterator[tuple[object, ...]]:
    turn = float("-inf")
    for line, row in rows:
        if isinstance(row, BadRow):
            yield line, row.track, None, None, None
            continue
        track, time = row.get("track"), row.get("time")
        time = float(time) if isinstance(time, float | int) and not isinstance(time, bool) else None
        turn = turn if time is None else time
        yield line, str(track) if type(track) in (str, int) else None, time, turn, orjson.dumps(row)


def _state(estimate: Estimate) -> bytes:
    geo = estimate.get("geo")
    return orjson.dumps([*estimate["state"], geo["lat"], geo["lon"]] if geo else estimate["state"])
