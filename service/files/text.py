"""From bytes to lines of text, in any encoding and in bounded memory."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import BinaryIO

from service.files.foreign import foreign_form
from service.files.options import FileError, hint

LONGEST_LINE = 1 << 20
_CHUNK = 1 << 16

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_AS_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


class Text:
    """A file's lines, which can be read any number of times.

    Where no encoding is marked or given, bytes that are not UTF-8 are kept as surrogates. Digits
    and separators are the same in every code page, so those bytes matter only inside an id.
    """

    def __init__(self, stream: BinaryIO, encoding: str | None) -> None:
        self._stream = stream
        stream.seek(0)
        head = stream.read(1024)
        if what := foreign_form(head):
            raise FileError(f"the file is {what}")
        self._encoding = _evident_encoding(head) or encoding

    def lines(self) -> Iterator[str]:
        """Lines without their ends. One longer than LONGEST_LINE is cut, but stays too long."""
        unfinished = ""
        for chunk in self.chunks():
            *finished, unfinished = (unfinished + chunk).split("\n")
            unfinished = unfinished[: LONGEST_LINE + 1]
            yield from finished
        if unfinished:
            yield unfinished

    def has_stray_bytes(self) -> bool:
        return self._encoding is None and any(map(has_stray_bytes, self.chunks()))

    def chunks(self) -> Iterator[str]:
        errors = "replace" if self._encoding else "surrogateescape"
        characters = codecs.getincrementaldecoder(self._encoding or "utf-8")(errors)
        decoder = io.IncrementalNewlineDecoder(characters, translate=True)
        offset = 0
        while True:
            self._stream.seek(offset)
            data = self._stream.read(_CHUNK)
            offset += len(data)
            try:
                chunk = decoder.decode(data, final=not data)
            except UnicodeError as error:
                raise FileError(
                    f"the file is not {self._encoding}: correct {hint('encoding', 'NAME')}"
                ) from error
            # Files that were joined keep their marks; DOS ends a file with Ctrl-Z.
            yield chunk.replace("\ufeff", "").replace("\x1a", "")
            if not data:
                return


def _evident_encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def has_stray_bytes(text: str) -> bool:
    return not text.isascii() and _STRAY_BYTES.search(text) is not None


def as_western(text: str) -> str:
    """Read the bytes that are not UTF-8 as Windows-1252."""
    return text if text.isascii() else text.translate(_AS_WESTERN)


def looks_western(text: str) -> bool:
    """Western words have an accent here and there; other scripts have nothing but such bytes."""
    runs = _STRAY_BYTES.findall(text)
    plain_letters = sum(character.isascii() and character.isalpha() for character in text)
    accents = all(len(run) <= 2 and as_western(run).isalpha() for run in runs)
    return accents and plain_letters > sum(map(len, runs))
