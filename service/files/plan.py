"""Everything that is decided about a file before its first row is read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from service.files import survey
from service.files.columns import Column, Headers
from service.files.names import QUANTITIES, Kind
from service.files.numbers import is_missing
from service.files.times import day_and_month, is_time_of_day
from service.files.units import TIME_OF_DAY, default_unit

TEXT_FIELDS = ("track", "id", "sensor")
HEMISPHERES = {"lat": "NS", "lon": "EW"}


@dataclass
class Plan:
    """Where each field is, and how it is written."""

    columns: dict[str, Column]
    values: list[Column]
    kinds: list[Kind]
    has_row_of_units: bool = False
    decimal: dict[int, str | None] = field(default_factory=dict)
    day_first: bool | None = None
    hemispheres: dict[str, int] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)
    """What was worked out about a field, to be shown beside its header."""

    def described(self) -> dict[str, str]:
        """Each field's header, with whatever changes how it is read."""
        described = {}
        for name, column in self.columns.items():
            converted = column.unit and column.unit != default_unit(QUANTITIES[name])
            remark = column.unit.name if column.unit and converted else self.remarks.get(name)
            described[name] = f"{column.header} ({remark})" if remark else column.header
        if self.values:
            described["values"] = ", ".join(column.header for column in self.values)
        return described


def make_plan(
    headers: Headers, separator: str | None, whole_column: Callable[[int], survey.Cells]
) -> Plan:
    """Choose the columns and study their cells. NDJSON has no `separator`."""
    chosen = headers.choose()
    if "time" not in chosen and "date" in chosen:
        chosen = {"time" if name == "date" else name: places for name, places in chosen.items()}
    units = _take_row_of_units(headers, chosen) if separator else {}
    values = [headers.column("values", place) for place in chosen.pop("values", [])]
    columns = {
        name: headers.column(name, place, units.get(place, "")) for name, (place,) in chosen.items()
    }
    plan = Plan(columns, values, headers.kinds(), has_row_of_units=bool(units))

    numeric = [(name, column) for name, column in columns.items() if name in QUANTITIES]
    numeric += [("values", column) for column in values]
    plan.decimal = survey.decimal_marks(headers, numeric, separator or ",")
    if "," in plan.decimal.values():
        headers.notes.append("Numbers have a decimal comma.")
    if "time" in columns:
        _study_times(plan, headers, whole_column)
    if separator:
        _find_hemispheres(plan, headers)
        survey.require_distinct_ids(headers, columns)
    return plan


def _take_row_of_units(headers: Headers, chosen: dict[str, list[int]]) -> dict[int, str]:
    first: Sequence[str] = headers.sample[0] if headers.sample else []
    places = [p for name, used in chosen.items() if name not in TEXT_FIELDS for p in used]
    cells = {place: first[place] for place in places if place < len(first)}
    if not survey.is_row_of_units(list(cells.values())):
        return {}
    headers.sample = headers.sample[1:]
    return cells


def _study_times(plan: Plan, headers: Headers, whole_column: Callable[[int], survey.Cells]) -> None:
    time = plan.columns["time"]
    cells = headers.cells(time.place)
    leading = [cell for cell in cells[:20] if not is_missing(cell)]
    of_day = time.unit == TIME_OF_DAY or any(map(is_time_of_day, leading))
    if "date" in plan.columns and not of_day:
        unused = plan.columns.pop("date").header
        headers.notes.append(f"Column {unused} is not used: {time.header} is not a time of day.")
    elif of_day and "date" not in plan.columns:
        headers.notes.append("Times of day count from the midnight before the first row.")
    if time.unit is None:
        survey.require_plausible_seconds(cells, time.header, plan.decimal[time.place])

    name = "date" if "date" in plan.columns else "time"
    dates = plan.columns[name]
    plan.day_first = headers.options.day_first
    if any(map(day_and_month, headers.cells(dates.place)[:20])):
        if plan.day_first is None:
            plan.day_first = survey.day_comes_first(whole_column(dates.place), dates.header)
        if plan.day_first is not None:
            plan.remarks[name] = "day first" if plan.day_first else "month first"


def _find_hemispheres(plan: Plan, headers: Headers) -> None:
    for name, letters in HEMISPHERES.items():
        if name in plan.columns:
            place = survey.hemisphere_column(headers, plan.columns[name].place, letters)
            if place is not None:
                plan.hemispheres[name] = place
                plan.remarks[name] = f"hemisphere in {headers.names[place] or place + 1}"
