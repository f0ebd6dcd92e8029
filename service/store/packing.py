"""Commands as the bytes that Redis reads."""

from typing import cast

Command = tuple[bytes | int, ...]

_SHORT = 4096
_LENGTH_LINES = [b"\r\n$%d\r\n" % length for length in range(_SHORT)]


def packed(command: Command) -> bytes:
    """Copies each argument once. hiredis's packing took a tenth of a bulk row's time."""
    arguments = cast(tuple[bytes, ...], command)
    try:
        lengths = list(map(len, arguments))
    except TypeError:
        return packed(tuple([b"%d" % each if isinstance(each, int) else each for each in command]))
    lines = [_LENGTH_LINES[n] if n < _SHORT else b"\r\n$%d\r\n" % n for n in lengths]
    pieces = [b"\r\n"] * (2 * len(arguments) + 2)
    pieces[0], pieces[1:-1:2], pieces[2::2] = b"*%d" % len(arguments), lines, arguments
    return b"".join(pieces)
