"""Log entries as the estimates that clients receive."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import orjson

from filters import Reason, Status
from service.schemas.problems import Problem
from service.tracking.entries import CLOCK_AHEAD, DUPLICATE, LATE, TOO_LATE, Columns, Tag, fields_in
from service.tracking.setup import Setup

# NaN stands for null in an estimate, and matrices stay arrays, until `to_json`.
Estimate = dict[str, Any]

_STATUS_NAMES = {int(status): status.name.lower() for status in Status}
_STATUS_NAMES |= {LATE: "late", DUPLICATE: "duplicate", TOO_LATE: "too_late"}
_REASON_NAMES = {int(reason): reason.name.lower() for reason in Reason}
_REASON_NAMES[CLOCK_AHEAD] = "clock_ahead"
_GEO = ("lat", "lon", "alt", "speed", "course")


class View(NamedTuple):
    """How much of an estimate a client asked for."""

    full: bool
    measurement: bool = False


def to_json(value: object) -> bytes:
    return orjson.dumps(value, Problem.as_answer, orjson.OPT_SERIALIZE_NUMPY)


def describe(
    setup: Setup, track_ids: Sequence[str], entries: Sequence[bytes], view: View
) -> list[Estimate]:
    return describe_columns(setup, track_ids, setup.entries.unpack(entries), entries, view)


def describe_columns(
    setup: Setup, track_ids: Sequence[str], columns: Columns, entries: Sequence[bytes], view: View
) -> list[Estimate]:
    layout = setup.filter.layout
    table = columns.estimates
    estimates = [
        {
            "track": track_id,
            "seq": seq,
            "time": time,
            "status": _STATUS_NAMES[status],
            "weight": weight,
            "nis": nis,
            "state": state,
            "std": std,
        }
        for track_id, seq, time, status, weight, nis, state, std in zip(
            track_ids,
            columns.seqs.astype(int).tolist(),
            table[:, layout.time].tolist(),
            table[:, layout.status].astype(int).tolist(),
            table[:, layout.weight].tolist(),
            table[:, layout.nis].tolist(),
            table[:, layout.state].tolist(),
            layout.std(table).tolist(),
            strict=True,
        )
    ]
    if setup.config.weights == "per_component":
        _add(estimates, "weights", _own_components(setup, columns, layout.weights))
    if layout.velocity_weight.stop > layout.velocity_weight.start:
        _add(estimates, "velocity_weight", table[:, layout.velocity_weight.start].tolist())
    if sum(map(len, entries)) > len(entries) * setup.entries.size:
        for estimate, entry in zip(estimates, entries, strict=True):
            if reason := setup.entries.extras(entry).get(Tag.REASON):
                estimate["reason"] = _REASON_NAMES[reason[0]]
    if setup.filter.on_earth:
        places = table[:, layout.geo].tolist()
        _add(estimates, "geo", [dict(zip(_GEO, place, strict=True)) for place in places])
    if view.full:
        _add_detail(estimates, setup, columns)
    if view.measurement:
        rows = zip(columns.rows.tolist(), entries, strict=True)
        _add(estimates, "measurement", [_measurement(setup, row, entry) for row, entry in rows])
    return estimates


def _add(estimates: list[Estimate], name: str, values: Any) -> None:
    for estimate, value in zip(estimates, values, strict=True):
        estimate[name] = value


def _add_detail(estimates: list[Estimate], setup: Setup, columns: Columns) -> None:
    tf, table = setup.filter, columns.estimates
    _add(estimates, "labels", [tf.labels] * len(estimates))
    _add(estimates, "cholesky", tf.layout.factors(table))
    _add(estimates, "covariance", tf.layout.covariances(table))
    _add(estimates, "innovation", _own_components(setup, columns, tf.layout.innovation))
    if setup.rows.has_radar:
        polar = tf.polar(table, columns.rows).tolist()
        for estimate, (distance, bearing) in zip(estimates, polar, strict=True):
            if math.isfinite(distance):
                estimate["polar"] = {"range": distance, "bearing": bearing}


def _own_components(setup: Setup, columns: Columns, part: slice) -> list[list[float]]:
    """Rows are as wide as the track's widest sensor; each is cut to its own."""
    values: list[list[float]] = columns.estimates[:, part].tolist()
    sizes = setup.filter.sensor_sizes
    if len(sizes) == 1:
        return values
    sensors = columns.rows[:, 1].tolist()
    return [row[: sizes[int(sensor)]] for row, sensor in zip(values, sensors, strict=True)]


def _measurement(setup: Setup, row: list[float], entry: bytes) -> dict[str, Any]:
    extras = setup.entries.extras(entry)
    fields = setup.rows.fields_of(
        row, fields_in(extras, Tag.OVERRIDES), fields_in(extras, Tag.QUALITY)
    )
    if Tag.ID in extras:
        fields["id"] = extras[Tag.ID].decode()
    return fields
