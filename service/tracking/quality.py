"""A measurement's own noise, from what its device says of it."""

import math

from service.schemas.measurements import Fields
from service.schemas.problems import bad_field
from service.tracking.forms import SensorForm

Numbers = list[float | None]

# The radius that holds 68% of a round normal error, in standard deviations of one axis.
_RADIUS_68 = math.sqrt(-2 * math.log(1 - 0.68))


def own_std(form: SensorForm, fields: Fields, values: Numbers) -> tuple[Numbers, Fields]:
    """The row's stds, None where the sensor's hold; and their source, unless that is a list."""
    given = fields.get("std")
    source = {name: fields[name] for name in form.quality if fields.get(name) is not None}
    if given is None and not source:
        return [], source
    std = _stated(form, fields, values)
    if source:
        std = _widened(form, std + [None] * (form.size - len(std)), source)
    if given is not None and (source or not isinstance(given, list)):
        source["std"] = given
    return std, source


def _stated(form: SensorForm, fields: Fields, values: Numbers) -> Numbers:
    given = fields.get("std")
    if given is None:
        return []
    if fields.get("R") is not None:
        raise bad_field("std", given, "either `std` or `R`, not both")
    if isinstance(given, list):
        if len(given) == len(values) or (len(given) == 2 and values[2:] == [None]):
            return given
    elif form.quality:
        return [given] * len(values)
    raise bad_field("std", given, f"{len(values)} numbers, one for each measured value")


def _widened(form: SensorForm, std: Numbers, source: Fields) -> Numbers:
    """Never narrower, so that a column which means something else does no harm."""
    dilution = max(1.0, source.get("hdop", 1.0))
    across = source.get("accuracy", 0.0) / (_RADIUS_68 if form.size > 1 else 1.0)
    claims = (across, across, source.get("vertical_accuracy", 0.0))
    widened: Numbers = []
    for axis, (own, usual) in enumerate(zip(std, form.std, strict=True)):
        least = usual * (dilution if axis < 2 else 1.0) if own is None else own
        wide = max(least, claims[axis])
        widened.append(None if own is None and wide == usual else wide)
    return widened
