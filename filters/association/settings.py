"""What a tracker is told, and every tuned constant. None has a unit of length or time."""

from dataclasses import dataclass

from filters.numeric.jit import overlay

MODES = 5  # process noises for each track
CANDIDATES = 8  # detections that a track weighs in one scan: the nearest
SAMPLES = 512  # remembered detections for each sensor
RUNS = 7  # lengths of a run of misses that are told apart: 0, 1, 2, 3-4, 5-8, 9-16, more


@dataclass(frozen=True)
class Settings:
    max_speed: float
    detection_probability: float  # these three are NaN when they are to be learned
    clutter: float
    max_coast: float
    confirm: float = 0.8

    # First guesses, which what is learned replaces
    detected: float = 0.85  # the detection probability
    poor: float = 0.005  # the share of detections that are poor
    births: float = 0.2  # new targets, in all the scans so far
    opening: float = 0.1  # the share of a first scan that is targets, halving with each scan
    present: float = 5.0  # and the most targets that this may come to
    lifetime: float = 200.0  # of a target, in scans
    echoes: float = 0.1  # the share of tracks that are echoes
    prior: float = 10.0  # observations that a guess is worth, so that one mistake teaches little
    memory: float = 200.0  # scans, over which counts fade

    # Motion. A mode's noise is the change of velocity in one scan, as a share of max_speed.
    wildest: float = 0.2  # five deviations stop a target at full speed
    ratio: float = 5.0  # between modes, so that five reach down to a straight line
    switching: float = 0.06  # a scan: a manoeuvre lasts about 16
    settling: float = 30.0  # updates over which the modes' shares are averaged
    rarest: float = 0.002  # a mode's least share, so that a first turn is followed
    overspeed: float = 1.1  # of max_speed, since users round it

    # Detections
    gate: float = 5.0  # deviations: under one true detection in 50,000 lies outside
    blur: float = 3.0  # a poor detection's noise, in units of the stated one
    surprise: float = 0.03  # the least chance of a miss, a find, a lost scan or a false velocity
    dim: float = 0.5  # how often an echo is detected, as a share of how often a target is

    # Clutter
    fewest: float = 7.0  # samples behind an estimate of its density: more would blur a patch
    per_scan: float = 2.5  # and as many for each scan, so that a target's own trail is a minority
    most: float = 24.0  # enough to know the density to a quarter
    grain: float = 1.5  # the map's finest radius, in noises plus one scan's travel
    chance: float = 3.0  # deviations from the mean density, within which a place is ordinary
    caution: float = 3.0  # on the density beyond that, since a kernel flattens a patch's peak
    vast: float = 15.0  # the ratio of sizes at which one detection says nothing of another

    # Existence
    established: float = 0.99  # from here on a track teaches the tracker
    end: float = 0.35  # a young track ends under this: two misses, where targets often leave
    history: float = 20.0  # an old one under this over its hits, since its id is worth more
    faint: float = 1e-3  # an ended track is kept down to here, in case it comes back
    fading: float = 0.01  # a new one is dropped at this share of its first existence,
    growth: float = 3.0  # times this for each scan: what only lingers in clutter is no target


as_settings = overlay(Settings)
