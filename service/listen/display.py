"""Messages and a line of counts on standard error: redrawn on a terminal, else now and then."""

import math
import shutil
import sys
import threading
from contextlib import suppress

_FIRST_LOGGED, _THEN_EVERY = 5.0, 60.0
_ERASE_LINE = "\r\x1b[K"


class Display:
    def __init__(self) -> None:
        self._is_terminal = sys.stderr.isatty()
        self._lock = threading.Lock()
        self._line = ""
        self._due = math.inf

    def say(self, message: str) -> None:
        # Names and reasons come from the feed, and must not steer the terminal.
        message = "".join(each if each.isprintable() else "?" for each in message)
        self._write(f"{_ERASE_LINE * self._is_terminal}{message}\n")

    def show(self, line: str, now: float) -> None:
        if self._is_terminal:
            self._write(_ERASE_LINE + line[: shutil.get_terminal_size().columns - 1])
        elif self._due == math.inf:
            self._due = now + _FIRST_LOGGED
        elif now >= self._due and line != self._line:
            self._line, self._due = line, now + _THEN_EVERY
            self.say(line)

    def _write(self, text: str) -> None:
        # The feed matters more than a log that has been closed.
        with self._lock, suppress(OSError):
            sys.stderr.write(text)
            sys.stderr.flush()
