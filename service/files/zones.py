"""The names of time zones, where they stand beside an offset or for one."""

import re

# Those that have one meaning. BST, CST and IST have several.
_HOURS_AHEAD = {
    **{"wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "msk": 3, "sast": 2},
    **{"sgt": 8, "hkt": 8, "awst": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11},
    **{"nzst": 12, "nzdt": 13, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6},
    **{"pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10},
}
_ALONE = re.compile(rf"(?<![a-z])(?:{'|'.join(_HOURS_AHEAD)})(?![a-z])")
# JavaScript, Java and Go write the name after the offset.
_AFTER_OFFSET = re.compile(
    r"(:\d\d(?:[.,]\d+)? ?(?:z|(?:gmt)?[+-]\d\d:?\d\d))(?: ?[(\[].*[)\]]| [a-z]{3,5})$"
)


def with_offset(text: str) -> str:
    """A time in lower case, with its zone as `utc+02`."""
    text = _AFTER_OFFSET.sub(r"\1", text.lower())
    return _ALONE.sub(lambda name: f"utc{_HOURS_AHEAD[name[0]]:+03}", text)


def is_zone_name(text: str) -> bool:
    return text.lower() in _HOURS_AHEAD
