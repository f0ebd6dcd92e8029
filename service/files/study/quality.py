"""Find the column in which a receiver says that it has no fix."""

from itertools import islice

from service.files.columns import Headers
from service.files.numbers import tidied
from service.files.plan import Plan

_IN_WORDS = frozenset(
    {"no fix", "nofix", "no_fix", "no-fix", "no gps", "no signal", "fix not valid", "nosoln"}
)
# Under `status` these could be about anything. V is NMEA's "void", beside A for "active".
_IN_BRIEF = frozenset({"0", "0.0", "false", "f", "no", "n", "none", "invalid", "void", "v"})
_MOST_ROWS = 20_000


def find_fix_column(plan: Plan, headers: Headers) -> None:
    if "lat" not in plan.columns:
        return
    lat = plan.columns["lat"].place
    for place in headers.ranked("fix"):
        records = (cells for _, cells in islice(headers.records(), _MOST_ROWS))
        rows = [
            (tidied(row[place]).lower(), row[lat]) for row in records if max(place, lat) < len(row)
        ]
        seen = {cell for cell, _ in rows}
        is_vague = headers.match("fix", place).stem == "status" and "fix" not in headers.named
        marks = _IN_WORDS if is_vague and seen - {""} != {"a", "v"} else _IN_WORDS | _IN_BRIEF
        disowned = [position for cell, position in rows if cell in marks]
        # Most rows, and on the move: the column is not filled in, or means something else.
        if 2 * len(set(disowned)) > len(rows) > 2 and "fix" not in headers.named:
            marks = _IN_WORDS
        if seen & marks or (len(rows) == _MOST_ROWS and not is_vague):
            plan.columns["fix"], plan.no_fix = headers.column("fix", place), marks
            return
