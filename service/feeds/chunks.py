"""A stream's bytes in pieces of bounded size, unpacked if they are gzip."""

import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain

CHUNK = 65536
_GZIP = b"\x1f\x8b\x08"


def unpacked(pieces: Iterable[bytes], skipped: Counter[str]) -> Iterator[bytes]:
    """A recording that was cut off or damaged gives all that came before."""
    pieces, start = iter(pieces), b""
    while len(start) < len(_GZIP) and (piece := next(pieces, b"")):
        start += piece
    if not start.startswith(_GZIP):
        yield from filter(None, chain([start], pieces))
        return
    member = zlib.decompressobj(wbits=31)
    try:
        for piece in chain([start], pieces):
            while piece:
                if member.eof:  # Loggers append to gzip files.
                    if not (piece := piece.lstrip(b"\0")):
                        break
                    member = zlib.decompressobj(wbits=31)
                if data := member.decompress(piece, CHUNK):
                    yield data
                piece = member.unused_data if member.eof else member.unconsumed_tail
        if data := member.flush():
            yield data
        is_whole = member.eof
    except zlib.error:
        is_whole = False
    if not is_whole:
        skipped["gzip stream that is cut short or damaged, from there on"] += 1
