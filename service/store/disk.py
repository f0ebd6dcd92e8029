"""Keeps the embedded store from a write that its disk cannot hold.

A store that syncs every write exits when one fails. It would start again, seem well, and exit at
the next.
"""

import contextlib
import errno
import os
import tempfile
from pathlib import Path

from service.schemas.limits import MIB
from service.store.errors import DiskFull

_MOST_RESERVED_BYTES = 64 * MIB
_RESERVED_SHARE = 0.1
_TRIAL_BYTES = MIB
_LOGGED_PER_BYTE_SENT = 2  # a script's writes are logged as commands, each with its key
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Disk:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._is_in_doubt = False

    def doubt(self) -> None:
        """Has the room tried out, since a quota does not show in the free space."""
        self._is_in_doubt = hasattr(os, "posix_fallocate")

    def require(self, sent_bytes: int) -> None:
        needed = _LOGGED_PER_BYTE_SENT * sent_bytes
        try:
            space = os.statvfs(self._folder)
            size, free = space.f_blocks * space.f_frsize, space.f_bavail * space.f_frsize
            # The reserve makes all workers agree that the disk is full, whatever each is sent.
            if size and free < max(needed, min(_MOST_RESERVED_BYTES, _RESERVED_SHARE * size)):
                raise DiskFull(f"{free:,} bytes are free in {self._folder}")
            if self._is_in_doubt:
                self._try_out(max(needed, _TRIAL_BYTES))
        except OSError as error:
            if error.errno in _NO_ROOM:
                raise DiskFull(f"{error.strerror} in {self._folder}") from None
        self._is_in_doubt = False

    def _try_out(self, size: int) -> None:
        """As far into a file as the store's next write, since a file's size may be limited too."""
        end = 0
        for path in self._folder.glob("appendonlydir/*.incr.aof"):
            with contextlib.suppress(FileNotFoundError):
                end = max(end, path.stat().st_size)
        with tempfile.TemporaryFile(dir=self._folder) as file:
            os.posix_fallocate(file.fileno(), end, size)
