"""Settle from a file's values what its header leaves open, or ask."""

from service.files.columns import Headers
from service.files.plan import Plan
from service.files.study import calendar, coordinates, identity, measured, quality, spelling, timing


def make_plan(headers: Headers, separator: str | None, own_columns: int) -> Plan:
    """Each step leans on those before it. NDJSON has no `separator`."""
    plan = Plan(headers.kinds())
    measured.choose_components(plan, headers)
    timing.choose_time(plan, headers)
    spelling.find_decimal_marks(plan, headers, separator, own_columns)
    if separator:
        coordinates.find_hemispheres(plan, headers)
    coordinates.find_units(plan, headers)
    calendar.study_times(plan, headers)
    quality.find_fix_column(plan, headers)
    identity.choose_track(plan, headers, is_csv=bool(separator))
    coordinates.suspect_degrees(plan, headers)
    measured.choose_aids(plan, headers, identity.ignored_ids(plan, headers))
    return plan
