"""Filter one track's measurements in a single call."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from filters.config.options import (
    Adaptive,
    ConstantVelocity,
    Geodetic,
    Initial,
    Kernel,
    Model,
    Sensor,
)
from filters.numeric.jit import Array
from filters.packed.constants import ROW_SENSOR, ROW_TIME, ROW_VALUES
from filters.packed.estimate import Status
from filters.tracking.track_filter import TrackFilter

FAILURES = {
    Status.BREAKDOWN: "the algorithm broke down in round-off; use algorithm 1b",
    Status.CANNOT_START: "the first measurement has too few components to start a track",
    Status.OVERFLOW: "the estimate would overflow",
}


@dataclass(frozen=True)
class Estimates:
    """One row for each measurement."""

    labels: tuple[str, ...]
    status: NDArray[np.str_]  # started, updated, outlier, recovered or coasted
    state: Array
    std: Array
    covariance: Array
    weight: Array
    weights: Array  # no columns unless they are per component
    nis: Array
    innovation: Array
    geo: Array  # lat, lon, alt, speed, course; no columns unless the track is on the Earth


def track(
    times: ArrayLike | None,
    values: ArrayLike,
    sensor: Sensor | None = None,
    model: Model = ConstantVelocity(),  # noqa: B008 (it is frozen)
    *,
    algorithm: str = "1b",
    kernel: Kernel = Adaptive(),  # noqa: B008
    per_component: bool = False,
    initial: Initial | None = None,
) -> Estimates:
    """Filter `values`, which has a row for each of `times` and NaN for what is missing.

    `times` may be None for a model that takes one step for each measurement.
    """
    track_filter = TrackFilter(
        model,
        [] if sensor is None else [sensor],
        algorithm=algorithm,
        kernel=kernel,
        per_component=per_component,
        initial=initial,
    )
    rows = _rows(track_filter, times, values)
    if isinstance(sensor, Geodetic) and (np.abs(rows[:, ROW_VALUES]) > 90).any():
        raise ValueError("values: got a latitude beyond 90°, expected lat, lon in that order")
    if initial and initial.time is not None and (rows[:1, ROW_TIME] < initial.time).any():
        raise ValueError(f"times: got {rows[0, ROW_TIME]:g}, which is before initial.time")
    memories, layout = track_filter.blank_memory()[None], track_filter.layout
    estimates, _ = track_filter.advance(memories, np.zeros(len(rows), np.int64), rows)
    status = estimates[:, layout.status].astype(int)
    if len(failed := np.flatnonzero(status >= Status.BREAKDOWN)):
        raise ValueError(f"row {failed[0]}: {FAILURES[Status(status[failed[0]])]}")
    return Estimates(
        labels=track_filter.labels,
        status=np.array([each.name.lower() for each in Status])[status],
        state=estimates[:, layout.state],
        std=layout.std(estimates),
        covariance=layout.covariances(estimates),
        weight=estimates[:, layout.weight],
        weights=estimates[:, layout.weights],
        nis=estimates[:, layout.nis],
        innovation=estimates[:, layout.innovation],
        geo=estimates[:, layout.geo],
    )


def _rows(track_filter: TrackFilter, times: ArrayLike | None, values: ArrayLike) -> Array:
    measured, m = np.asarray(values, dtype=np.float64), track_filter.measured
    if measured.ndim == 1 and m == 1:
        measured = measured[:, None]
    if measured.shape[1:] != (m,):
        raise ValueError(f"values: got shape {measured.shape}, expected (measurements, {m})")
    if np.isinf(measured).any():
        raise ValueError("values: got an infinite one, expected numbers, or NaN where missing")
    rows = np.full((len(measured), track_filter.row_size), np.nan)
    rows[:, ROW_SENSOR], rows[:, ROW_VALUES : ROW_VALUES + m] = 0, measured
    if times is not None or track_filter.timed:
        seconds = np.asarray(times)
        if seconds.dtype.kind in "mM":
            seconds = (seconds - np.zeros((), seconds.dtype)) / np.timedelta64(1, "s")
        seconds = seconds.astype(np.float64)
        if seconds.shape != (len(rows),) or not np.isfinite(seconds).all():
            raise ValueError(
                f"times: expected {len(rows)} finite numbers, one for each measurement"
            )
        if len(backwards := np.flatnonzero(np.diff(seconds) < 0)):
            raise ValueError(f"times: row {backwards[0] + 1} goes backwards, expected them sorted")
        rows[:, ROW_TIME] = seconds
    return rows
