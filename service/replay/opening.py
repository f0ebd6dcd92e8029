"""Open a file as a table or as a native recording, by what it holds."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from service.feeds import Feed, open_feed
from service.files import FileError
from service.replay.intake import Intake, Kept, Numbered, Say
from service.replay.job import ReplayError, Source
from service.replay.paths import unpacked
from service.replay.tables import table_intake
from steadytrack import ClientError

_WRITTEN_ANYWAY = ("time", "range", "bearing", "lat", "lon", "x", "y")


@contextmanager
def open_intake(source: Source, stream: BinaryIO, say: Say) -> Iterator[Intake]:
    if feed := open_feed(stream, source.feed):
        with feed:
            yield _feed_intake(source, feed, say)
    else:
        with unpacked(stream) as table:
            yield table_intake(source, table, say)


@contextmanager
def explained(source: Source) -> Iterator[None]:
    """Raises ReplayError for whatever the user can mend, and lets BrokenPipeError through."""
    try:
        yield
    except FileError as error:
        raise ReplayError(f"{source.file}: {error}") from None
    except ClientError as error:
        raise ReplayError(f"The replay stopped: {error}") from None
    except sqlite3.Error as error:
        raise ReplayError(f"Cannot sort the rows on disk ({error}); see to TMPDIR") from None
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ReplayError(f"{error.filename or 'Cannot go on'}: {error.strerror}") from None


def _feed_intake(source: Source, feed: Feed, say: Say) -> Intake:
    config = feed.configured(source.config, associate=source.associate)
    for note in feed.notes:
        say(note)
    if source.table.columns or source.table.units:
        say("--column and --unit are for tables, and are not used.")

    def rows() -> Numbered:
        for number, row in feed.numbered():
            if source.associate:
                row.pop("track", None)
            yield number, row

    def others() -> Kept:
        written = _WRITTEN_ANYWAY if source.associate else ("track", *_WRITTEN_ANYWAY)
        keys = [key for key in feed.fields if key not in written]
        return keys, ((n, [str(row.get(key, "")) for key in keys]) for n, row in feed.numbered())

    names = {} if source.associate else feed.names
    return Intake(
        config,
        feed.fields,
        rows,
        others,
        names,
        (),
        feed.max_speed,
        feed.scan_period,
        tracked=feed.tracked,
    )
