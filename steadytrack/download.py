"""Where a streamed answer goes."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BufferedRandom, BufferedWriter, BytesIO
from os import PathLike
from pathlib import Path
from typing import IO

Destination = str | PathLike[str] | IO[bytes]


class Download:
    """A path or an open file. An attempt that follows a broken one writes over it."""

    def __init__(self, destination: Destination) -> None:
        self._destination = destination
        self._start: int | None = None
        self.can_restart = True

    @contextmanager
    def attempt(self) -> Iterator[Callable[[bytes], object]]:
        """Gives the function that writes."""
        file = self._destination
        if isinstance(file, str | PathLike):
            with Path(file).open("wb") as opened:
                self.can_restart = opened.seekable()
                yield opened.write
            return
        if self._start is not None:
            file.truncate(file.seek(self._start))
        elif isinstance(file, BytesIO | BufferedWriter | BufferedRandom) and file.seekable():
            # Not any file that says it can seek: a compressed one goes only forwards.
            self._start = file.tell()
        else:
            self.can_restart = False
        yield file.write
