"""Unpacks a compressed request body piece by piece, so that limits apply to what it holds."""

import zlib
from collections.abc import Iterator

from service.schemas.problems import Problem, shown

_GZIP_MAGIC = b"\x1f\x8b"
_GZIP_OR_ZLIB = zlib.MAX_WBITS | 32
_PIECE_BYTES = 256 * 1024
_READ = {"gzip", "x-gzip", "deflate"}
# Other words are let pass, since some clients name a character set in this header.
_NOT_READ = {"br", "zstd", "compress", "x-compress"}


class Unpacker:
    """A gzipped file is recognised without the header too: no JSON or text starts as it does."""

    def __init__(self, content_encoding: str) -> None:
        codings = [word.strip() for word in content_encoding.lower().split(",")]
        packings = [word for word in codings if word in _READ or word in _NOT_READ]
        if packings and (len(packings) > 1 or packings[0] in _NOT_READ):
            got = shown(content_encoding)
            raise Problem(415, f"Content-Encoding: got {got}, expected gzip, deflate or none")
        self._stream = zlib.decompressobj(_GZIP_OR_ZLIB) if packings else None
        self._start: bytes | None = None if packings else b""

    def pieces(self, chunk: bytes, is_last: bool) -> Iterator[bytes]:
        if self._start is not None:
            chunk = self._start + chunk
            self._start = chunk if len(chunk) < len(_GZIP_MAGIC) and not is_last else None
            if self._start is not None:
                return
            if chunk.startswith(_GZIP_MAGIC):
                self._stream = zlib.decompressobj(_GZIP_OR_ZLIB)
        if self._stream is None:
            yield chunk
            return
        try:
            while chunk:
                if self._stream.eof:  # gzip files may be joined end to end
                    self._stream = zlib.decompressobj(_GZIP_OR_ZLIB)
                yield self._stream.decompress(chunk, _PIECE_BYTES)
                chunk = self._stream.unused_data or self._stream.unconsumed_tail
        except zlib.error as error:
            raise _damaged(str(error).rpartition(": ")[2]) from None
        if is_last:
            yield self._stream.flush()
            if not self._stream.eof:
                raise _damaged("it is cut short")


def _damaged(cause: str) -> Problem:
    return Problem(422, f"body: got data that does not unpack ({cause}), expected gzip")
