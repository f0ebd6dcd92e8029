"""Open the input and the outputs, so that no file is harmed by a mistake or an interruption."""

import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from service.replay.job import Job, ReplayError

STANDARD_STREAM = Path("-")
_DESCRIPTORS = ("/dev/fd/", "/dev/std")


@contextmanager
def open_input(job: Job) -> Iterator[BinaryIO]:
    """The reader goes over a file more than once, so a pipe is first copied to disk."""
    with ExitStack() as stack:
        stream = sys.stdin.buffer
        if job.file != STANDARD_STREAM:
            stream = stack.enter_context(job.file.open("rb"))
        _require_separate_files(job, os.fstat(stream.fileno()))
        if not stream.seekable():
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, copy)
            stream = copy
        yield stream


@contextmanager
def open_output(path: Path | None) -> Iterator[BinaryIO]:
    """A file appears, or replaces the old one, only once it is whole."""
    if path is None:
        yield sys.stdout.buffer
    elif path.exists() and (not path.is_file() or str(path).startswith(_DESCRIPTORS)):
        with path.open("wb") as device:
            yield device
    else:
        with _replacing(path) as stream:
            yield stream


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    target = path.resolve()
    draft = target.with_name(f".steadytrack-{uuid4().hex[:8]}")
    if target.exists() and not os.access(target, os.W_OK):
        raise ReplayError(f"Cannot write {path}: it is read-only")
    try:
        stream = draft.open("xb")
    except OSError as error:
        raise ReplayError(f"Cannot write {path}: {error.strerror}") from None
    try:
        with stream:
            if target.exists():
                shutil.copymode(target, draft)
            yield stream
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _require_separate_files(job: Job, source: os.stat_result) -> None:
    if job.output and job.plot and job.output.resolve() == job.plot.resolve():
        raise ReplayError("--output and --plot are the same file")
    written = [path.stat() for path in (job.output, job.plot) if path and path.exists()]
    if job.output is None:
        written.append(os.fstat(sys.stdout.fileno()))
    if stat.S_ISREG(source.st_mode) and any(os.path.samestat(source, each) for each in written):
        raise ReplayError(f"The output would overwrite the input, {job.file}: choose another file")
