"""Times as clients send them: seconds from any origin, or ISO 8601 text."""

import re
import time
from datetime import UTC, datetime

from service.schemas.problems import Problem, bad_field

# Past this, a float64 no longer resolves a millisecond.
MAX_SECONDS = 1e12

# Python also reads bare digits as a date, which would turn "20240101" seconds into a day.
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d{8}T")
_EXPECTED = "a number of seconds or an ISO 8601 time such as 2026-01-31T12:00:00Z"


def seconds(value: float | str) -> float:
    if not isinstance(value, str):
        return value
    try:
        moment = datetime.fromisoformat(value.upper()) if _ISO_DATE.match(value) else None
    except ValueError:
        moment = None
    if moment is None:
        raise bad_field("time", value, _EXPECTED)
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def seconds_in_query(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        # An unescaped "+" in a zone offset arrives as a space.
        return seconds(re.sub(r"(?<=[T ])([\d:.]+) (?=\d\d(:?\d\d)?$)", r"\1+", text))
    if not abs(value) <= MAX_SECONDS:
        raise bad_field("time", text, _EXPECTED)
    return value


def out_of_range(value: float, max_future: float, field: str = "time") -> Problem:
    """The refusal of a time too far ahead or behind, with its likely cause."""
    if value < 0:
        return bad_field(field, value, f"no less than {-MAX_SECONDS:g} seconds")
    now = time.time()
    cause = "is the sender's clock, or its time zone, wrong?"
    for unit, per_second in (("milliseconds", 1e3), ("microseconds", 1e6), ("nanoseconds", 1e9)):
        if now / 3 < value / per_second < now * 3:
            cause = f"it looks like {unit}: send seconds"
    return Problem(
        422,
        f"{field}: got {value!r}, which is {value - now:.6g} s in the future by the server's "
        f"clock, expected at most {max_future:g} s ahead (max_future); {cause}",
    )
