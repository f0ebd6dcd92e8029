"""What a whole track shows and no single hypothesis can: false stretches, and believable fixes."""

import numpy as np

from filters.mixture.tuning import ALIKE, LEAST_ACCELERATION, LEAST_SPEED, PRIOR_ROWS, PROOF
from filters.numeric.jit import Array, Indices
from filters.packed.estimate import BELIEF, STATUS, Status
from filters.smoothing.hindsight import BEGAN_AGAIN, JUMPED, STRAYED, WENT_ON
from filters.tracking.track_filter import TrackFilter


def mark_false_wakings(status: Array, steps: Array) -> None:
    """A gap leaves a track as open as a new one, so a jump just after it is a second start."""
    for jump in np.flatnonzero(status == JUMPED).tolist():
        for first in range(jump - 1, max(0, jump - int(PROOF) - 1), -1):
            if steps[first] > PRIOR_ROWS * steps[first + 1 : jump + 1].sum():
                status[first], status[jump] = STRAYED, BEGAN_AGAIN
                break


def mark_excursions(tf: TrackFilter, traced: Array, steps: Array) -> None:
    """A jump was false if another soon undoes it, and the old course had lasted longer."""
    status, axes, times = traced[:, STATUS], tf.axes, np.cumsum(steps)
    places, velocities = (traced[:, BELIEF + at :][:, :axes] for at in (0, axes))
    jumps = np.flatnonzero(status[1:] == JUMPED) + 1
    for index, away in enumerate(jumps):
        if status[away] != JUMPED:
            continue
        later = jumps[index : index + int(PRIOR_ROWS)]
        seconds, moved = times[later] - times[away - 1], places[later] - places[away - 1]
        # The last velocity may itself have been led astray.
        off = np.linalg.norm([moved, moved - np.outer(seconds, velocities[away - 1])], axis=2)
        is_back = (off < ALIKE * np.maximum.accumulate(off, axis=1)).any(axis=0)
        is_back &= seconds < min(PRIOR_ROWS * tf.patience, times[away - 1])
        if is_back.any():
            back = later[is_back.argmax()]
            status[away:back] = WENT_ON
            status[away], status[back] = STRAYED, BEGAN_AGAIN


def still_believed(tf: TrackFilter, filtered: Array, smoothed: Array, steps: Array) -> Indices:
    """The rows that the line left out, though the filter took them and nothing shows them false.

    Between sparse fixes a target can go anywhere that its speed allows, and come back.
    """
    places, velocities = (slice(BELIEF + at, BELIEF + at + tf.axes) for at in (0, tf.axes))
    off = np.linalg.norm(filtered[:, places] - smoothed[:, places], axis=1)
    spread = np.linalg.norm(tf.layout.std(filtered)[:, : tf.axes], axis=1)
    seconds = np.minimum(np.r_[np.inf, steps[1:]], np.r_[steps[1:], np.inf])
    freedom = np.minimum(1, seconds * LEAST_ACCELERATION / LEAST_SPEED) ** 2
    reach = 2 * np.linalg.norm(smoothed[:, velocities], axis=1).max() * seconds * freedom
    was_taken = ~np.isin(filtered[:, STATUS], (Status.OUTLIER, Status.COASTED))
    return np.flatnonzero(was_taken & (PROOF * spread < off) & (off < reach))
