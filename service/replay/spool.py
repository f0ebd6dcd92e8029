"""A file's rows and their results, on disk: sorted by time to send, and by line to write."""

import sqlite3
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import orjson

from service.files import BadRow, Row

_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA temp_store = FILE;
CREATE TABLE rows (number INTEGER PRIMARY KEY, line, track, time, turn, body, reason);
CREATE TABLE kept (line INTEGER PRIMARY KEY, cells);
CREATE TABLE results (number INTEGER PRIMARY KEY, status, reason, seq, weight, state, candidate);
CREATE TABLE confirmed (candidate INTEGER PRIMARY KEY, track);
CREATE TABLE smoothed (track, seq, state, PRIMARY KEY (track, seq)) WITHOUT ROWID;
CREATE TABLE tracks (
    track PRIMARY KEY, unsent, last_seq DEFAULT 0, smoothed_seq DEFAULT 0
) WITHOUT ROWID;
"""
_RESULTS = """
SELECT number, coalesce(confirmed.track, rows.track) AS id, time, status, results.reason, weight,
    coalesce(smoothed.state, results.state), body, cells
FROM results JOIN rows USING (number) LEFT JOIN confirmed USING (candidate)
LEFT JOIN kept USING (line) LEFT JOIN smoothed
ON smoothed.track = coalesce(confirmed.track, rows.track) AND smoothed.seq = results.seq
"""


class Pending(NamedTuple):
    number: int
    line: int
    track: str | None
    turn: float
    """The row's time, or that of the last row above it that had one."""
    body: bytes


class Outcome(NamedTuple):
    number: int
    status: str
    reason: str | None = None
    seq: int | None = None
    weight: float | None = None
    state: bytes | None = None
    candidate: int | None = None
    """For a plot: the tracker's number for its track, which may be confirmed later."""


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
    reason: str | None
    weight: float | None
    state: bytes | None
    """The layout's numbers, as a JSON array."""
    body: bytes | None
    kept: bytes | None


class Spool:
    def __init__(self) -> None:
        # With no name, SQLite keeps a small cache in memory and unlinks its file at once.
        self._db = sqlite3.connect("")
        self._db.executescript(_SCHEMA)
        self.rows = self.sendable = self.plots = self.tracks = self.longest_track = 0

    def close(self) -> None:
        self._db.close()

    def load(self, rows: Iterable[tuple[int, Row | BadRow]]) -> None:
        self._db.executemany("INSERT INTO rows VALUES (NULL, ?, ?, ?, ?, ?, ?)", _records(rows))
        self._db.executescript(
            """
            INSERT INTO results (number, status, reason) SELECT number, 'invalid', reason FROM rows
            WHERE body IS NULL;
            INSERT INTO tracks (track, unsent) SELECT track, count(*) FROM rows
            WHERE body NOT NULL AND track NOT NULL GROUP BY track;
            """
        )
        self.rows, self.sendable, self.plots = self._db.execute(
            "SELECT count(*), count(body), count(iif(track IS NULL, body, NULL)) FROM rows"
        ).fetchone()
        self.tracks, self.longest_track = self._db.execute(
            "SELECT count(*), coalesce(max(unsent), 0) FROM tracks"
        ).fetchone()

    @property
    def most_estimates(self) -> int:
        """Of one track. A tracker's has one for each scan, and a scan has at least one row."""
        return max(self.longest_track, self.plots)

    def keep(self, cells: Iterable[tuple[int, list[str]]]) -> None:
        records = ((line, orjson.dumps(each)) for line, each in cells)
        self._db.executemany("INSERT OR IGNORE INTO kept VALUES (?, ?)", records)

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

    def record(self, outcomes: Iterable[Outcome]) -> None:
        self._db.executemany("INSERT INTO results VALUES (?, ?, ?, ?, ?, ?, ?)", outcomes)

    def confirm(self, candidate: int, track: str) -> None:
        """A tracker's track counts as having one row to come, until it ends."""
        self._db.execute("INSERT INTO confirmed VALUES (?, ?)", [candidate, track])
        self._db.execute("INSERT OR IGNORE INTO tracks (track, unsent) VALUES (?, 1)", [track])
        self.tracks += 1

    def trace_plots(self) -> int:
        """Mark the plots that went to a track before it was confirmed, and count them."""
        return self._db.execute(
            "UPDATE results SET status = 'tentative' "
            "WHERE status = 'clutter' AND candidate IN (SELECT candidate FROM confirmed)"
        ).rowcount

    def advance(self, steps: list[tuple[int, int, str]]) -> list[Progress]:
        """Take the rows done, the seq and the track, and give how far each track has come."""
        update = (
            "UPDATE tracks SET unsent = unsent - ?, last_seq = max(last_seq, ?) WHERE track = ?"
        )
        self._db.executemany(update, steps)
        query = "SELECT track, unsent, last_seq, smoothed_seq FROM tracks WHERE track = ?"
        return [
            Progress._make(self._db.execute(query, [track]).fetchone())
            for track in dict.fromkeys(track for _, _, track in steps)
        ]

    def record_smoothed(self, track: str, states: list[tuple[int, bytes]]) -> None:
        records = ((track, seq, state) for seq, state in states)
        self._db.executemany("INSERT INTO smoothed VALUES (?, ?, ?)", records)
        update = "UPDATE tracks SET smoothed_seq = ? WHERE track = ?"
        self._db.execute(update, [states[-1][0], track])

    def results_after(self, number: int) -> Iterator[Result]:
        """Results in the file's order, as far as the first row that has none yet."""
        found = self._db.execute(f"{_RESULTS} WHERE number > ? ORDER BY number", [number])
        for expected, record in enumerate(found, number + 1):
            if record[0] != expected:
                return
            yield Result._make(record)

    def results_by_track(self) -> Iterator[Result]:
        query = f"{_RESULTS} WHERE results.state NOT NULL ORDER BY id, turn, number"
        return map(Result._make, self._db.execute(query))

    def clutter(self) -> Iterator[Row]:
        query = "SELECT body FROM results JOIN rows USING (number) WHERE status = 'clutter'"
        return (orjson.loads(body) for (body,) in self._db.execute(query))


def _records(rows: Iterable[tuple[int, Row | BadRow]]) -> Iterator[tuple[object, ...]]:
    turn = float("-inf")
    for line, row in rows:
        if isinstance(row, BadRow):
            yield line, row.track, None, None, None, "no_fix" if row.no_fix else None
            continue
        track, time = row.get("track"), row.get("time")
        time = float(time) if isinstance(time, float | int) and not isinstance(time, bool) else None
        turn = turn if time is None else time
        yield line, str(track) if "track" in row else None, time, turn, orjson.dumps(row), None
