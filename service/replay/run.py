"""A replay from start to end."""

import sqlite3
from contextlib import ExitStack, closing
from typing import Any

from service.client import Client, ClientError
from service.files import FileError
from service.replay.job import Job, ReplayError
from service.replay.paths import open_input, open_output
from service.replay.reading import read_file
from service.replay.report import Report
from service.replay.sending import Sender
from service.replay.smoothing import Smoother
from service.replay.spool import Spool
from service.replay.target import (
    delete_finished,
    require_new_tracks,
    service_url,
    temporary_profile,
)
from service.replay.writing import Writer

# These take about 7 KB each, and deleting one takes as long as filtering dozens of rows.
_TRACKS_KEPT = 30_000


def run(job: Job) -> None:
    """Raises ReplayError for whatever the user can mend, and lets BrokenPipeError through."""
    try:
        _replay(job)
    except FileError as error:
        raise ReplayError(f"{job.file}: {error}") from None
    except ClientError as error:
        raise ReplayError(f"The replay stopped: {error}") from None
    except sqlite3.Error as error:
        raise ReplayError(f"Cannot sort the rows on disk ({error}); see to TMPDIR") from None
    except BrokenPipeError:
        raise
    except OSError as error:
        raise ReplayError(f"{error.filename or 'Cannot go on'}: {error.strerror}") from None


def _replay(job: Job) -> None:
    with ExitStack() as stack:
        source = stack.enter_context(open_input(job))
        output = stack.enter_context(open_output(job.output))
        picture = stack.enter_context(open_output(job.plot)) if job.plot else None
        spool = stack.enter_context(closing(Spool()))
        writer = Writer(output, spool)
        # Rows and a bar cannot share a terminal, so one of them waits.
        streams = not job.smooth and (job.speed is not None or not output.isatty())
        report = Report(show_bar=not (streams and output.isatty()))

        with report.bar:
            config = read_file(job, source, spool, report)
            labels = _filter(job, config, spool, report, writer if streams else None)
        writer.catch_up(labels or [])
        if picture and labels:
            from service.replay.plot import draw

            draw(spool, config, labels, picture)
        report.summarise(spool.tracks)
        if labels is None and (spool.rows or picture):
            raise ReplayError("No row could be filtered")


def _filter(
    job: Job, config: dict[str, Any], spool: Spool, report: Report, writer: Writer | None
) -> list[str] | None:
    """Returns the names of the numbers in a result, if any row had one."""
    report.begin("Connecting" if job.url else "Starting a service", None)
    with service_url(job) as url, Client(url, api_key=job.api_key) as client:
        smoother = Smoother(job, client, spool) if job.smooth else None
        history = config.get("history")
        if smoother and not (isinstance(history, int) and history > smoother.history):
            config = config | {"history": smoother.history}
        elif job.url is None:
            config = {"history": 0} | config
        # Finished tracks are deleted, or the temporary store would grow with the file.
        frees = job.url is None and (job.smooth or spool.tracks > _TRACKS_KEPT)

        with temporary_profile(url, job.api_key, config) as profile:
            if job.url and not job.append:
                require_new_tracks(client, spool, job.prefix)
            sender = Sender(job, client, spool, report)
            report.begin("Filtering", spool.sendable)
            for answered in sender.send(profile):
                progress = spool.advance(answered) if smoother or frees else []
                if smoother:
                    smoother.collect(progress)
                if frees:
                    delete_finished(client, progress, job.prefix)
                if writer and sender.labels:
                    writer.catch_up(sender.labels)
        return sender.labels
