"""What a tracker is told, and every tuned constant. None has a unit of length or time."""

from dataclasses import dataclass

from filters.numeric.jit import overlay

MODES = 5  # process noises for each track
CANDIDATES = 8  # detections that a track weighs in one scan: the nearest
NEIGHBOURS = 8  # remembered detections behind each estimate of the clutter's density
SAMPLES = 512  # remembered detections for each sensor
RUNS = 7  # lengths of a run of misses that are told apart: 0, 1, 2, 3-4, 5-8, 9-16, more


@dataclass(frozen=True)
class Settings:
    max_speed: float
    detection_probability: float  # these three are NaN when they are to be learned
    clutter: float
    max_coast: float
    confirm: float = 0.8

    # Motion. A mode's noise is the change of velocity in one scan, as a share of max_speed.
    wildest: float = 0.5  # two deviations stop a target at full speed
    ratio: float = 4.0  # between modes, so that five reach down to a straight line
    switching: float = 0.08  # a scan: a manoeuvre lasts about a dozen
    rarest: float = 0.002  # a mode's least share, so that a first turn is followed
    settling: float = 30.0  # updates over which the modes' shares are averaged
    overspeed: float = 1.1  # of max_speed, since users round it

    # Detections
    gate: float = 5.0  # deviations: a true detection lies outside once in 100,000
    blur: float = 3.0  # a poor detection's noise, in units of the stated one
    poor: float = 0.02  # the share of those, until it is learned
    detected: float = 0.85  # the detection probability, until it is learned
    unexpected: float = 0.05  # the least chance of a detection, as when entering a sensor's view
    lost: float = 0.02  # the chance that a scan comes empty through a fault of the sensor

    # Existence
    births: float = 0.3  # new targets credited before any is seen
    lifetime: float = 200.0  # scans, until it is learned
    established: float = 0.99  # the existence from which a track teaches the tracker
    end: float = 0.1  # lower keeps ids through longer gaps, and dead tracks for longer
    faint: float = 1e-3  # an ended track is kept down to here, in case it comes back
    fading: float = 0.02  # and a new one down to this share of its first existence: two misses

    # Learning
    memory: float = 200.0  # scans
    prior: float = 3.0  # the observations that a first guess is worth
    emptiness: float = 20.0  # a scan's travels around a lone detection that are taken as clear


as_settings = overlay(Settings)
