"""Commands as the bytes that Redis reads."""

from functools import lru_cache

Command = tuple[bytes | int, ...]


def packed(command: Command) -> bytes:
    """Copies each argument once. hiredis's packing took a tenth of a bulk row's time."""
    arguments = [each if isinstance(each, bytes) else b"%d" % each for each in command]
    pieces = [b"*%d" % len(arguments)] + [b"\r\n"] * (2 * len(arguments) + 1)
    pieces[1:-1:2] = map(_length_line, map(len, arguments))
    pieces[2::2] = arguments
    return b"".join(pieces)


@lru_cache(maxsize=1024)
def _length_line(length: int) -> bytes:
    return b"\r\n$%d\r\n" % length
