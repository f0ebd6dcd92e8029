"""The tracker of one configuration, and the stages of a scan."""

import math
from collections.abc import Sequence
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from filters.association import records, workings
from filters.association.advancing import advance
from filters.association.clutter import map_clutter
from filters.association.existence import pair_weights, regrade
from filters.association.gating import LARGEST, locate
from filters.association.lifecycle import conclude
from filters.association.marginals import marginals
from filters.association.neighbours import nearest
from filters.association.rates import fill_rates
from filters.association.settings import CANDIDATES, Settings
from filters.association.weighing import weigh
from filters.config import checks
from filters.config.checks import ConfigError
from filters.config.options import ConstantVelocity, LinearSensor, Sensor
from filters.numeric.jit import Array, Indices
from filters.tracking.track_filter import TrackFilter

MOST_DETECTIONS = 10_000  # in a scan
MOST_TRACKS = 10_000  # confirmed
_MOST_HELD = 3 * MOST_TRACKS  # with the tentative ones: beyond it, no detection begins a track


class LimitError(ValueError):
    """A scan has too many detections, or would confirm too many tracks."""


class Outcome(NamedTuple):
    """What a scan leaves. A serial names a track from its first detection on; a number, from its
    confirmation. Neither is used twice."""

    state: bytes  # for the next scan
    # One for each confirmed track
    numbers: Indices
    serials: Indices
    existence: Array
    estimates: Array  # in `track_filter.layout`: started, updated or coasted
    origins: Array  # latitude and longitude from which x and y count; NaN for local tracks
    detections: Indices  # the row that it took, or -1
    # One for each detection
    assignments: Indices  # the number of its confirmed track, or 0
    owners: Indices  # the serial of its track, tentative or not, or 0
    # The numbers of the tracks that ended
    ended: Indices


class Learned(NamedTuple):
    detection_probability: float  # of a target that was detected in the scan before
    clutter: float  # false detections a scan
    births: float  # new targets a scan


class Tracker:
    """Turns scans of detections into tracks. It holds no state: `step` takes and returns that.

    `clutter` is false detections a scan. `max_coast` is the seconds for which a confirmed track
    is kept without a detection. They and `detection_probability` are learned if left out.
    `confirm` is the existence from which a track is reported.
    """

    def __init__(
        self,
        sensors: Sequence[Sensor],
        max_speed: float,
        *,
        detection_probability: float | None = None,
        clutter: float | None = None,
        max_coast: float | None = None,
        confirm: float | None = None,
    ) -> None:
        self.track_filter = TrackFilter(ConstantVelocity(), sensors)
        for index, sensor in enumerate(sensors):
            size, wanted = self.track_filter.sensor_sizes[index], min(self.track_filter.axes, 2)
            if isinstance(sensor, LinearSensor):
                reason = "got a linear sensor, expected a radar, position or geodetic one"
                raise ConfigError("sensor", reason, index)
            if size < wanted:
                reason = "got one axis, expected x and y, as the other sensors have"
                raise ConfigError("sensor.std", reason, index)
        self.confirm = Settings.confirm if confirm is None else confirm
        settings = Settings(
            checks.number("max_speed", max_speed, 1e-12, 1e12),
            _optional("detection_probability", detection_probability, 0.01, 1),
            _optional("clutter", clutter, 0, MOST_DETECTIONS),
            _optional("max_coast", max_coast, 0, LARGEST),
            checks.number("confirm", self.confirm, 0.01, 0.999999),
        )
        self._tuning = np.array(astuple(settings))
        n, m = len(self.track_filter.labels), self.track_filter.measured
        self._sensors, self._track_size = len(sensors), records.track_size(n, len(sensors))
        self._plot_size, self._pair_size = workings.plot_size(n, m), workings.pair_size(n, m)

    def step(self, state: bytes, time: float, rows: Array, sensor: int = 0) -> Outcome:
        """Apply one sensor's scan to a state, which is b"" at first.

        `rows` are those of `track_filter`, one for each detection. Their sensor column is ignored,
        and a time of NaN is the scan's.
        """
        rows = self._checked(time, rows, sensor)
        constants, tuning = self.track_filter.constants, self._tuning
        head, tracks, samples = records.unpack(state, self._sensors, self._track_size, len(rows))
        held = tracks[: len(tracks) - len(rows)]
        tracks = tracks[:_MOST_HELD]

        plots = np.empty((len(rows), self._plot_size))
        claims = np.empty((len(tracks), workings.CLAIM_SIZE))
        if (
            unusable := locate(constants, tuning, head, sensor, time, rows, held, plots, claims)
        ) >= 0:
            wanted = f"a whole position, a latitude within ±90° and no number over {LARGEST:g}"
            raise ValueError(f"detection {unusable}: expected {wanted}")
        map_clutter(constants, tuning, head, samples, plots)

        candidates = nearest(plots, claims[: len(held)], CANDIDATES)
        most = np.count_nonzero(candidates >= 0)
        starts, detections = np.empty(len(held) + 1, np.int64), np.empty(most, np.int64)
        pairs = np.empty((most, self._pair_size))
        weigh(
            constants, tuning, head, rows, plots, candidates,
            held, claims, starts, detections, pairs,
        )  # fmt: skip

        weights = np.empty(most)
        pair_weights(tuning, held, claims, starts, pairs, weights)
        probabilities, unclaimed = marginals(starts, detections, weights, len(rows))
        if regrade(tuning, held, claims, starts, probabilities):
            pair_weights(tuning, held, claims, starts, pairs, weights)
            probabilities, unclaimed = marginals(starts, detections, weights, len(rows))
        advance(
            constants, tuning, head, starts, detections, pairs, probabilities, unclaimed,
            plots, claims, tracks,
        )  # fmt: skip

        estimates = np.empty((len(tracks), self.track_filter.layout.size))
        facts, labels = np.empty((len(tracks), 3)), np.empty((4, len(tracks)), np.int64)
        owners = np.empty((2, len(rows)), np.int64)
        count, ended = conclude(
            constants, tuning, head, pairs, probabilities, plots, claims,
            tracks, samples, estimates, facts, labels, owners,
        )  # fmt: skip
        if count > MOST_TRACKS:
            raise LimitError(f"this scan would make {count} tracks, expected at most {MOST_TRACKS}")
        return Outcome(
            state=records.pack(head, tracks, samples),
            numbers=labels[0, :count],
            serials=labels[1, :count],
            existence=facts[:count, 0],
            estimates=estimates[:count],
            origins=facts[:count, 1:],
            detections=labels[2, :count],
            assignments=owners[0],
            owners=owners[1],
            ended=labels[3, :ended],
        )

    def learned(self, state: bytes) -> list[Learned]:
        """What is in force for each sensor, whether it was given or learned."""
        head, _, _ = records.unpack(state, self._sensors, self._track_size, 0)
        rates = np.empty((self._sensors, len(Learned._fields)))
        fill_rates(self._tuning, head, rates)
        return [Learned(*each) for each in rates.tolist()]

    def _checked(self, time: float, rows: Array, sensor: int) -> Array:
        """A copy of the rows."""
        if len(rows) > MOST_DETECTIONS:
            raise LimitError(f"got {len(rows)} detections, expected at most {MOST_DETECTIONS}")
        if not abs(time) < LARGEST:
            raise ValueError(f"time: got {time:g}, expected a number within ±{LARGEST:g}")
        if not 0 <= sensor < self._sensors:
            raise ValueError(f"sensor: got {sensor}, expected an index below {self._sensors}")
        rows, size = np.array(rows, np.float64, order="C"), self.track_filter.row_size
        if rows.shape[1:] != (size,):
            raise ValueError(f"rows: got shape {rows.shape}, expected (detections, {size})")
        return rows


def _optional(field: str, value: float | None, low: float, high: float) -> float:
    return math.nan if value is None else checks.number(field, value, low, high)
