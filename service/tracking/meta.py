"""What users keep with a track: a small JSON object, stored as text, and empty for none."""

from typing import Any

import orjson

from service.schemas.limits import MAX_NESTING
from service.schemas.problems import Problem, bad_field

MAX_META_BYTES = 4096


def packed_meta(meta: object) -> bytes:
    if meta is not None and not isinstance(meta, dict):
        raise bad_field("meta", meta, "a JSON object")
    check_nesting(meta, "meta")
    try:
        text = orjson.dumps(meta) if meta else b""
    except TypeError:
        text = None
    # orjson writes NaN as null.
    if text is None or (text and orjson.loads(text) != meta):
        raise Problem(422, "meta: got a number that is not finite or is too large, expected JSON")
    if len(text) > MAX_META_BYTES:
        raise Problem(422, f"meta: got {len(text):,} bytes, expected at most {MAX_META_BYTES:,}")
    return text


def unpacked_meta(text: bytes) -> dict[str, Any]:
    return dict(orjson.loads(text)) if text else {}


def name_in_meta(text: bytes) -> str | None:
    """A fleet's number serves as a name too."""
    name = unpacked_meta(text).get("name")
    return str(name) if type(name) in (str, int, float) else None


def check_nesting(value: object, field: str) -> None:
    level = [value]
    for _ in range(MAX_NESTING):
        lists = (each.values() if isinstance(each, dict) else each for each in _nests(level))
        level = [inner for each in lists for inner in each]
    if _nests(level):
        raise Problem(422, f"{field}: expected at most {MAX_NESTING} levels of nesting, got more")


def _nests(values: list[Any]) -> list[Any]:
    return [value for value in values if isinstance(value, dict | list)]
