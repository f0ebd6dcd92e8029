"""Commands as the bytes that Redis reads."""

import contextlib
from functools import lru_cache
from typing import cast

import hiredis

Command = tuple[bytes | int, ...]

_MANY_ARGUMENTS = 100


def packed(command: Command) -> bytes:
    if len(command) > _MANY_ARGUMENTS:
        with contextlib.suppress(TypeError):  # a number among them
            return _joined(cast(tuple[bytes, ...], command))
    data: bytes = hiredis.pack_command(command)  # type: ignore[arg-type]
    return data


def _joined(arguments: tuple[bytes, ...]) -> bytes:
    """Copies each argument once. hiredis's packing took a tenth of a bulk row's time."""
    pieces = [b"*%d" % len(arguments)] + [b"\r\n"] * (2 * len(arguments) + 1)
    pieces[1:-1:2] = map(_length_line, map(len, arguments))
    pieces[2::2] = arguments
    return b"".join(pieces)


@lru_cache(maxsize=1024)
def _length_line(length: int) -> bytes:
    return b"\r\n$%d\r\n" % length
