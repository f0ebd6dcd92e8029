"""A track's past estimates, improved by its later measurements."""

from collections.abc import Mapping

import numpy as np

from filters.numeric.jit import Array
from filters.packed.constants import ROW_TIME
from filters.packed.estimate import Status
from filters.smoothing.hindsight import trace
from filters.smoothing.review import mark_excursions, mark_false_wakings, still_believed
from filters.smoothing.rts import sweep
from filters.tracking.track_filter import TrackFilter, join_matrices


def smooth(
    tf: TrackFilter,
    rows: Array,
    estimates: Array,
    matrices: Mapping[int, Array] | None = None,
    memory: Array | None = None,
    *,
    hindsight: bool = True,
) -> Array:
    """A copy of one track's estimates, each improved by the later ones up to the next jump.

    `rows` and `matrices` are as `advance` took them, and may begin anywhere in the track. A track
    on the Earth also needs its `memory`, which holds the origin of x and y. With `hindsight`, the
    adaptive kernel judges every measurement again; without, the estimates are taken as they are.
    """
    if estimates.shape != (len(rows), tf.layout.size) or rows.shape[1:] != (tf.row_size,):
        wanted = f"[N, {tf.row_size}] and [N, {tf.layout.size}]"
        raise ValueError(f"got rows {rows.shape}, estimates {estimates.shape}; expected {wanted}")
    if memory is None and tf.on_earth:
        raise ValueError("got no memory, expected it for a track on the Earth")
    draft = tf.blank_memory() if memory is None else np.array(memory, np.float64)
    smoothed, layout = np.array(estimates, np.float64, order="C"), tf.layout
    good = np.flatnonzero(smoothed[:, layout.status] < Status.BREAKDOWN)
    if len(good) < 2:
        return smoothed
    places = {index: place for place, index in enumerate(good.tolist())} if matrices else {}
    own = {places[index]: each for index, each in (matrices or {}).items() if index in places}
    if hindsight and tf.adaptive:
        line, steps = trace(tf, rows[good], smoothed[good], own, tf.origin_of(draft))
        if tf.timed:
            mark_false_wakings(line[:, layout.status], steps)
            mark_excursions(tf, line, steps)
    else:
        times = np.fmax.accumulate(rows[good, ROW_TIME], dtype=np.float64)
        line, steps = smoothed[good], np.nan_to_num(np.diff(times, prepend=times[0]))
    sweep(tf.constants, draft, steps, *join_matrices(own, len(good)), line)
    if hindsight and tf.automatic:
        believed = still_believed(tf, smoothed[good], line, steps)
        line[believed] = smoothed[good[believed]]
    for part in (slice(layout.state.start, layout.cholesky.stop), layout.geo):
        smoothed[good[:-1], part] = line[:-1, part]
    return smoothed
