"""The objects in a file of JSON: one on each line, or all in one array."""

import json
import re
from collections.abc import Iterator
from typing import Any

from service.files.text import LONGEST_LINE, Text

_COMMENTS = ("#", "//", "```")
_ARRAY = re.compile(r"\s*\[\s*[{\]]")
_BETWEEN = re.compile(r"[\s,\[\]]*")
_DEEPEST = 4


def is_json(text: Text) -> bool:
    return _is_array(text) or next(_lines(text), (0, ""))[1].startswith("{")


def object_texts(text: Text) -> Iterator[tuple[int, str]]:
    """Each with its line. An array's are counted as if each had a line to itself."""
    return enumerate(_elements(text), 1) if _is_array(text) else _lines(text)


def flattened(given: dict[str, Any], prefix: str = "", depth: int = 1) -> dict[str, Any]:
    """`{"coords": {"latitude": 1}}` as `{"coords.latitude": 1}`."""
    flat: dict[str, Any] = {}
    for key, value in given.items():
        if isinstance(value, dict) and value and depth < _DEEPEST:
            flat |= flattened(value, f"{prefix}{key}.", depth + 1)
        else:
            flat[prefix + key] = value
    return flat


def _is_array(text: Text) -> bool:
    return _ARRAY.match(next(text.chunks())) is not None


def _lines(text: Text) -> Iterator[tuple[int, str]]:
    """Those that are neither empty nor comments, without the comma left from an array."""
    for number, line in enumerate(text.lines(), 1):
        if (content := line.strip().removesuffix(",")) and not content.startswith(_COMMENTS):
            yield number, content


def _elements(text: Text) -> Iterator[str]:
    """Damage ends the array: it is given as one last element, which will not parse."""
    decoder, rest = json.JSONDecoder(), ""
    for chunk in text.chunks():
        rest, at = rest + chunk, 0
        while (between := _BETWEEN.match(rest, at)) and (at := between.end()) < len(rest):
            try:
                end = decoder.raw_decode(rest, at)[1]
            except (ValueError, RecursionError):
                break
            yield rest[at:end]
            at = end
        rest = rest[at:]
        if len(rest) > LONGEST_LINE:
            break
    if rest:
        yield rest
