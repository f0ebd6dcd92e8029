"""Tell a feed's format from its content."""

import re

from service.feeds.asterix.framing import Framer
from service.feeds.asterix.tables import CATEGORIES
from service.feeds.harvest import Harvest
from service.feeds.lines import as_text
from service.feeds.nmea.sentences import SENTENCE, is_sound
from service.feeds.options import FeedOptions
from service.feeds.sbs import MESSAGE

_GPX = re.compile(r"[^<]{0,16}<.*?(?<=<)(?:\w+:)?gpx[\s>]", re.DOTALL)
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x1a\x1c-\x1f]|[^\0]\0[^\0]{2}")
_WIDE_TEXT = (b"\xff\xfe", b"\xfe\xff", b"\0\0\xfe\xff")
_CONVINCING = 3


def detect(sample: bytes) -> str | None:
    """None for anything else, and for too little to tell by."""
    text = as_text(sample)
    if _GPX.match(text):
        return "gpx"
    if _BINARY.search(sample) and _has_blocks(sample):
        return "asterix"
    lines = text.count("\n")
    found = [match.groups() for match in SENTENCE.finditer(text)]
    sound = sum(bool(checksum and is_sound(body, checksum)) for body, checksum in found)
    unchecked = len(re.findall(r"^[$!][A-Z]{5},[^*\n]*\n", text, re.MULTILINE))
    for format, messages in (("nmea", sound + unchecked), ("sbs", len(MESSAGE.findall(text)))):
        # Logs mix in other lines, and a table may quote a sentence or two among its remarks.
        if messages > lines / 20:
            return format
    return "asterix" if _is_chain(sample) and not sample.startswith(_WIDE_TEXT) else None


def _has_blocks(sample: bytes) -> bool:
    blocks = Framer(Harvest(FeedOptions())).blocks(sample, is_last=True)
    return any(source for (_, source), _ in blocks)


def _is_chain(sample: bytes) -> bool:
    """Of blocks in categories that we do not read, which the user should still be told about."""
    at = blocks = 0
    while at + 3 < len(sample) and sample[at] in CATEGORIES and sample[at + 1] < 9:
        at, blocks = at + max(int.from_bytes(sample[at + 1 : at + 3]), 4), blocks + 1
    return blocks >= _CONVINCING
