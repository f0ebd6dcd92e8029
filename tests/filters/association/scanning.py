"""Feed a tracker by hand, checking on every scan what it promises its callers."""

import numpy as np

from benchmarks.association.running import rows_of
from filters import Position, Status
from filters.association import Tracker

STD = 2.0


class Feed:
    def __init__(self, sensors=None, max_speed=20, seed=0, **settings):
        self.tracker = Tracker(sensors or [Position([STD, STD])], max_speed, **settings)
        self.layout = self.tracker.track_filter.layout
        self.rng = np.random.default_rng(seed)
        self.state, self.last = b"", None
        self.times = {}  # of each live track's last estimate
        self.numbers = set()

    def see(self, time, places, sensor=0, std=STD):
        """A scan of these places, with noise."""
        places = np.asarray(places, float)
        return self.scan(time, places + self.rng.normal(0, 1, places.shape) * std, sensor)

    def scan(self, time, values, sensor=0):
        return self.step(time, rows_of(self.tracker, values), sensor)

    def step(self, time, rows, sensor=0):
        outcome = self.last = self.tracker.step(self.state, time, rows, sensor)
        self.state = outcome.state
        numbers, layout = outcome.numbers.tolist(), self.layout
        status = outcome.estimates[:, layout.status]
        started = set(outcome.numbers[status == Status.STARTED].tolist())
        assert not started & self.numbers
        assert sorted([*numbers, *outcome.ended]) == sorted([*self.times, *started])
        times = dict(zip(numbers, outcome.estimates[:, layout.time], strict=True))
        assert all(times[number] >= self.times.get(number, -np.inf) for number in numbers)
        self.times, self.numbers = times, self.numbers | started

        seen = outcome.detections >= 0
        assert (seen == (status != Status.COASTED)).all()
        assert (outcome.assignments[outcome.detections[seen]] == outcome.numbers[seen]).all()
        assert (outcome.owners[outcome.detections[seen]] == outcome.serials[seen]).all()
        assert np.count_nonzero(outcome.assignments) == seen.sum()
        assert ((outcome.existence >= 0) & (outcome.existence <= 1)).all()
        assert np.isfinite(outcome.estimates[:, layout.state.start : layout.cholesky.stop]).all()
        return outcome

    @property
    def states(self):
        """The confirmed tracks', from west to east."""
        states = self.last.estimates[:, self.layout.state]
        return states[np.argsort(states[:, 0])]

    def clutter(self, count, size=1000):
        return self.rng.uniform(-size, size, (self.rng.poisson(count), 2))
