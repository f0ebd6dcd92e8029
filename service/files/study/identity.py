"""Choose the column of the track, by what it makes of the positions."""

import re
from itertools import islice, pairwise
from statistics import median

from service.files.columns import Headers
from service.files.motion import turn
from service.files.names import words_of
from service.files.numbers import tidied
from service.files.options import FileError, hint, shown
from service.files.plan import Plan
from service.files.study import measured
from service.files.study.grouping import Grouping
from service.files.units import squeezed

_ENDS_OF_IDS = (
    *("id", "identifier", "mmsi", "name", "no", "nr", "number", "code", "label", "ref", "serial"),
)
# These part a receiver's good fixes from its poor ones, and not one target from another.
_OF_QUALITY = re.compile(
    r"provider|source|status|mode|quality|type|activity|accuracy|sat(s|ellites|count)?|sv"
)
_OF_ROWS = ("id", "objectid")  # Databases and ArcGIS number their rows so.
_WHOLE = re.compile(r"\d+(?:[.,]0)?")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,\s'])\d{3}(?:\1\d{3}){0,2}")
_VAGUE_RANK = 4
_CLEARLY_SMOOTHER = 10
_ROWS_TO_REPEAT_IN = 100_000


def choose_track(plan: Plan, headers: Headers, *, is_csv: bool) -> None:
    if headers.options.unlabelled:
        return
    grouping = Grouping(plan, headers)
    places = ranked = headers.ranked("track")
    if "track" not in headers.named:
        places = _plausible(plan, headers, grouping, ranked)
        places = _unnamed(plan, headers, grouping, ranked, places) or places
    if places:
        plan.columns["track"] = headers.column("track", _among_rivals(headers, grouping, places))
        if is_csv:
            _study_numbers(plan, headers)
    keys = [place for place in headers.ranked("id") if place not in plan.used()]
    # An `id` that was turned down as the track numbers one file's rows, and no retry's.
    keys = [place for place in keys if place in places or place not in ranked]
    if keys and not (is_csv and _names_the_target(plan, headers, grouping, keys[0])):
        plan.columns["id"] = headers.column("id", keys[0])


def ignored_ids(plan: Plan, headers: Headers) -> set[int]:
    """The track columns of rows that are read as detections: a `track` of ids is no course."""
    if not headers.options.unlabelled:
        return set()
    grouping, ranked = Grouping(plan, headers), headers.ranked("track")
    return {
        place
        for place in set(ranked) & set(headers.ranked("course"))
        if not _holds_headings(plan, headers, grouping, place, [p for p in ranked if p != place])
    }


def _plausible(plan: Plan, headers: Headers, grouping: Grouping, ranked: list[int]) -> list[int]:
    places = list(ranked)
    for place in ranked:
        others = [other for other in places if other != place]
        stem, reason = headers.match("track", place).stem, None
        if headers.options.default_track and headers.sample and _is_blank(headers, place):
            reason = "is empty"
        elif stem == "track" and _holds_headings(plan, headers, grouping, place, others):
            reason = "holds headings"
        elif stem == "tag" and _marks_points(headers.cells(place)):
            reason = "marks kinds of point"
        elif stem in _OF_ROWS and place == places[0]:
            reason = _fault_of_id(headers, grouping, place, others)
        if reason:
            headers.notes.append(f"Column {headers.names[place]} {reason}, so it is not the track.")
            places = others
    return places


def _among_rivals(headers: Headers, grouping: Grouping, places: list[int]) -> int:
    """Two names for the same targets are no rivals."""
    best = headers.best("track", places)
    if len(best) > 1 and len(headers.sample) > 2 and all(grouping.alike(best[0], p) for p in best):
        return best[0]
    return measured.only(headers, "track", places)


def _holds_headings(
    plan: Plan, headers: Headers, grouping: Grouping, place: int, others: list[int]
) -> bool:
    cells = headers.cells(place)
    fitting = [angle for angle in map(_number, cells) if -180 <= angle <= 360]
    angles = set(fitting)
    if len(fitting) <= 0.9 * len(cells) or _thousands_mark(plan, cells):
        return False
    if any(angle % 1 for angle in angles) and (others or 2 * len(angles) > len(headers.sample) > 2):
        return True
    if max(angles) <= len(angles) + 10:  # numbered from the start
        return False
    errors = [
        abs(turn(course, *a.to(b)))
        for path in grouping.paths(others[0] if others else None)
        for a, b in pairwise(path)
        if a.distance(b) and (course := _number(a.row["cells"][place])) == course
    ]
    if len(errors) > 2:
        return (len(angles) > 1 or bool(others)) and median(errors) < 10
    return bool(others) and not {"groundspeed", "gs"}.isdisjoint(map(squeezed, headers.names))


def _is_blank(headers: Headers, place: int) -> bool:
    return not any(cell.strip() for _, cell in headers.whole_column(place))


def _marks_points(cells: list[str]) -> bool:
    """Loggers tag each track point T, and a point of interest with another letter."""
    return all(len(cell) == 1 for cell in cells) and 2 * cells.count("T") > len(cells)


def _fault_of_id(headers: Headers, grouping: Grouping, place: int, others: list[int]) -> str | None:
    others = [other for other in others if headers.cells(other)]
    cells = headers.cells(place)
    if _repeats(headers, place):
        is_worse = others and grouping.smoothing(others[0], instead_of=place) > _CLEARLY_SMOOTHER
        return "jumps between targets" if is_worse else None
    counts = len(cells) > 2 and all(_number(b) - _number(a) == 1 for a, b in pairwise(cells))
    if others:
        return "counts the rows" if counts or _repeats(headers, others[0]) else None
    # One row for each target is a snapshot, which is a fair thing to post.
    if grouping.is_one_path():
        return "counts the rows"
    if headers.options.default_track and counts and grouping.is_spread_in_time():
        raise FileError(
            f"column {shown(headers.names[place])} counts the rows. Name the tracks' column with "
            "--column track=HEADER, give --column track= if the rows are one track, or "
            "--associate if they are detections"
        )
    return None


def _repeats(headers: Headers, place: int) -> bool:
    seen = set()
    for _, cell in islice(headers.whole_column(place), _ROWS_TO_REPEAT_IN):
        if cell in seen and squeezed(cell) not in ("", squeezed(headers.names[place])):
            return True
        seen.add(cell)
    return False


def _unnamed(
    plan: Plan, headers: Headers, grouping: Grouping, ranked: list[int], plausible: list[int]
) -> list[int]:
    """Where no header is sure, look for a column without which the rows jump about.

    A `device` may be a make, and a `vehicle` a kind of vehicle.
    """
    likeliest = next(iter(plausible), None)
    is_sure = likeliest is not None and headers.rank("track", likeliest) < _VAGUE_RANK
    if is_sure or headers.options.default_track is None:
        return []
    unused = [
        place
        for place, name in enumerate(headers.names[:200])
        if place not in plan.used() | (set(ranked) - set(plausible[1:]))
        and (place in ranked or headers.matches[place].keys() <= {"name", "sensor"})
        and not any(map(_OF_QUALITY.fullmatch, words_of(name)))
    ]
    wide = grouping.widened()
    gains = wide.gains(unused, likeliest)
    found = sorted(
        (place for place in gains if gains[place] > _CLEARLY_SMOOTHER and wide.take_turns(place)),
        key=gains.__getitem__,
        reverse=True,
    )
    for place in found:
        name = headers.names[place]
        is_sensor = "sensor" in headers.matches[place]
        if (
            (place in ranked or squeezed(name).endswith(_ENDS_OF_IDS))
            and not is_sensor
            and gains[place] > gains[found[0]] / 2
        ):
            headers.notes.append(f"Column {name} tells the targets apart, so it is the track.")
            return [place]
    if found:
        name = headers.names[found[0]]
        raise FileError(
            f"the rows jump between several targets, which column {shown(name)} tells apart: "
            f"give --column track={name}, or --column track= if they are one track"
        )
    return []


def _study_numbers(plan: Plan, headers: Headers) -> None:
    """A spreadsheet respells an id that is a number as it does any other."""
    cells = headers.cells(plan.columns["track"].place)
    if mark := _thousands_mark(plan, cells):
        plan.remarks["track"] = "without thousands separators"
    if mark or (cells and all(_WHOLE.fullmatch(tidied(cell)) for cell in cells)):
        plan.id_separator = mark


def _thousands_mark(plan: Plan, cells: list[str]) -> str:
    """Of whole numbers such as 235,070,762, if the cells hold nothing else."""
    found = [_GROUPED.fullmatch(cell) for cell in map(tidied, cells) if not _is_small(cell)]
    marks = {each and each[1] for each in found}
    mark = marks.pop() if len(marks) == 1 else None
    decimals = set(filter(None, plan.decimal.values())) or {"."}
    is_plain = any(each and each[0].count(each[1]) > 1 for each in found) or mark not in decimals
    return mark if mark and is_plain else ""


def _is_small(cell: str) -> bool:
    return len(cell) < 4 and cell.isdecimal()


def _names_the_target(plan: Plan, headers: Headers, grouping: Grouping, place: int) -> bool:
    """Such an `id` would make every row after its first a retry."""
    if "id" in headers.named:
        return False
    places = [place] + ([plan.columns["track"].place] if "track" in plan.columns else [])
    rows = {tuple(row) for row in headers.sample if len(row) > max(places) and row[place].strip()}
    if len(rows) <= 2 * len({tuple(row[each] for each in places) for row in rows}):
        return False
    if "track" in headers.named or (len(places) > 1 and grouping.alike(*places)):
        return True
    header = headers.names[place]
    raise FileError(
        f"column {shown(header)} repeats, so it cannot identify measurements: make it the "
        f"track with {hint('column', 'track=' + header)}, or leave it out with --column id="
    )


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return float("nan")
