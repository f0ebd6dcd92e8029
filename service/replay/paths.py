"""Open the input and the outputs, so that no file is harmed by a mistake or an interruption."""

import gzip
import os
import shutil
import stat
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from service.files import FileError
from service.replay.job import ReplayError
from service.schemas.limits import MIB

STANDARD_STREAM = Path("-")
_DESCRIPTORS = ("/dev/fd/", "/dev/std")
_GZIP = b"\x1f\x8b"
# Measurements pack to about a tenth. Only a file that is made to fill a disk comes near this.
_MOST_GROWTH = 200
_ALWAYS_UNPACKED = 256 * MIB


@contextmanager
def open_input(file: Path, output: Path | None, plot: Path | None = None) -> Iterator[BinaryIO]:
    """Readers go over a file more than once, so a pipe is first copied to disk."""
    with ExitStack() as stack:
        stream = sys.stdin.buffer
        if file != STANDARD_STREAM:
            stream = stack.enter_context(file.open("rb"))
        _require_separate_files(file, os.fstat(stream.fileno()), output, plot)
        if not stream.seekable():
            copy = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(stream, copy)
            stream = copy
        stream.seek(0)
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


@contextmanager
def unpacked(stream: BinaryIO) -> Iterator[BinaryIO]:
    """The stream itself, or if it is gzip, a copy on disk of what it holds."""
    stream.seek(0)
    if stream.read(2) != _GZIP:
        yield stream
        return
    with tempfile.TemporaryFile() as target:
        _unpack(stream, target)
        yield target


def _unpack(packed: BinaryIO, target: BinaryIO) -> None:
    most = max(_ALWAYS_UNPACKED, _MOST_GROWTH * packed.seek(0, os.SEEK_END))
    packed.seek(0)
    try:
        with gzip.GzipFile(fileobj=packed, mode="rb") as unpacking:
            while chunk := unpacking.read(MIB):
                if target.tell() + len(chunk) > most:
                    raise FileError(
                        f"it unpacks to over {most // MIB:,} MiB, more than {_MOST_GROWTH} times "
                        "its size. If that is right, unpack it first"
                    )
                target.write(chunk)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise FileError(f"the gzip file is damaged or cut short ({error})") from None


def _require_separate_files(
    file: Path, source: os.stat_result, output: Path | None, plot: Path | None
) -> None:
    if output and plot and output.resolve() == plot.resolve():
        raise ReplayError("--output and --plot are the same file")
    written = [path.stat() for path in (output, plot) if path and path.exists()]
    if output is None:
        written.append(os.fstat(sys.stdout.fileno()))
    if stat.S_ISREG(source.st_mode) and any(os.path.samestat(source, each) for each in written):
        raise ReplayError(f"The output would overwrite the input, {file}: choose another file")
