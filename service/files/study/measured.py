"""Choose the columns of what was measured."""

from contextlib import suppress

from service.files.columns import Headers, listing
from service.files.fields import FIELDS
from service.files.numbers import evident_mark, number_reader
from service.files.options import FileError, hint, shown
from service.files.plan import Plan

_THIRD_COMPONENTS = ("alt", "z")
# Autopilots log these in hundredths and in millimetres, which would drown every fix.
_OFTEN_SCALED = ("hdop", "hacc", "vacc", "eph", "epv")
_NEVER_THE_BEST = 50


def choose_components(plan: Plan, headers: Headers) -> None:
    wanted = set(filter(headers.takes, ["sensor"]))
    for kind in plan.kinds:
        wanted.update(filter(headers.takes, kind.components + kind.extras))
        stds = zip(kind.components, kind.stds, strict=False)
        wanted.update(std for component, std in stds if headers.takes(component))
    for field in filter(wanted.__contains__, FIELDS):
        # A header that is one field's own name is not also another's distant alias.
        owned = {
            column.place
            for other, column in plan.columns.items()
            if field not in headers.named
            and not (other.endswith("_std") and field.endswith("_std"))
        }
        places = [place for place in headers.ranked(field) if place not in owned]
        if places and field == "values":
            plan.values = [headers.column(field, place) for place in _in_order(headers, places)]
        elif places:
            plan.columns[field] = headers.column(field, only(headers, field, places))


def choose_aids(plan: Plan, headers: Headers, ignored: set[int]) -> None:
    """These take what is left, and never stop a file from being read."""
    for field in dict.fromkeys(name for kind in plan.kinds for name in kind.aids):
        if field in plan.columns or not headers.takes(field):
            continue
        for place in headers.ranked(field):
            is_left = place not in plan.used() and place not in ignored
            if field in headers.named or (is_left and not headers.is_empty(place)):
                _take_aid(plan, headers, field, place)
            if field in plan.columns:
                break
    if "name" in (headers.options.fields or ()):
        named = [place for place in headers.ranked("name") if not headers.is_empty(place)]
        if named and (named[0] not in plan.used() or "name" in headers.named):
            plan.columns["name"] = headers.column("name", named[0])


def _take_aid(plan: Plan, headers: Headers, field: str, place: int) -> None:
    try:
        column = headers.column(field, place)
    except FileError as error:
        if field in headers.named:
            raise
        headers.notes.append(f"Not used: {error}.")
        return
    cells = headers.cells(place)
    usual = next(iter(plan.decimal.values()), None)
    mark = headers.options.decimal or evident_mark(cells, small=True) or usual
    if not column.unit and headers.match(field, place).stem in _OFTEN_SCALED:
        with suppress(ValueError):
            if min(filter(None, map(number_reader(mark), cells))) >= _NEVER_THE_BEST:
                headers.notes.append(
                    f"Column {shown(column.header)} is not used: its numbers are too large. "
                    f"Give their factor with {hint('unit', field + '=0.01')}."
                )
                return
    plan.columns[field], plan.decimal[place] = column, mark


def only(headers: Headers, field: str, ranked: list[int]) -> int:
    """Settle rivals where little hangs on the choice, or where one is plainly the field."""
    if len(ranked) > 1:
        ranked = [place for place in ranked if not headers.is_empty(place)] or ranked
    places = headers.best(field, ranked)
    if len(places) == 1:
        return places[0]
    found = [headers.match(field, place) for place in places]
    alike = {(match.unit, *headers.cells(at)) for at, match in zip(places, found, strict=True)}
    if len(alike) == 1:
        return places[0]
    bare = [place for place, match in zip(places, found, strict=True) if not match.unit]
    if len(bare) == 1 and len({match.stem for match in found}) == 1:
        chosen = bare[0]
    elif field in _THIRD_COMPONENTS:
        chosen = places[0]
    else:
        raise headers.doubt(field, places)
    rivals = listing(headers.names[place] for place in places)
    headers.notes.append(f"Of {rivals}, {field} is read from {headers.names[chosen]}.")
    return chosen


def _in_order(headers: Headers, places: list[int]) -> list[int]:
    if "values" in headers.named:
        return places
    numbers = {int(headers.match("values", place).stem or 0): place for place in places}
    if max(numbers) - min(numbers) + 1 != len(places) or len(numbers) < len(places):
        raise FileError(
            f"the columns {listing(headers.names[place] for place in places)} are not numbered "
            f"in sequence: list them with {hint('column', 'values=FIRST,SECOND')}"
        )
    return [numbers[number] for number in sorted(numbers)]
