"""What the stages of one scan hand to each other: a row for each detection, track and pair."""

from filters.association.settings import MODES
from filters.correntropy.equations import measurement_size
from filters.earth.frame import FRAME_SIZE, Frame, as_frame
from filters.numeric.jit import Array, inlined, overlay, size_of, view
from filters.sensors.velocity import VELOCITIES


class Plot:
    """A detection. Its frame follows, and the equations of its position and its velocity."""

    # Its place at height 0. On the Earth it is Earth-centred, so that all places compare.
    x: float
    y: float
    z: float
    slack: float  # how far from there its target may be
    noise: float  # its largest level std
    time: float
    height: float  # NaN unless it is measured
    height_std: float
    count: int  # components measured
    has_velocity: int
    density: float  # of clutter and new targets, for each scan
    shadows: int  # confirmed tracks that it is close to
    elder: int  # the index of the oldest of them
    spread: float  # the area that the clutter would cover at its density here
    share: float  # the chance that it is a new target, if no track explains it
    owner: int  # a track's index, or -1
    serial: int  # its owner's
    explained: float  # the chance that it is its owner's, or that of any established track
    # The point that it indicates, in its frame
    east: float
    north: float
    up: float


class Claim:
    """A track's part in the scan."""

    # Its place in the middle of the scan, and how far from there its detection may be
    x: float
    y: float
    z: float
    reach: float
    vx: float
    vy: float
    vz: float
    detection_probability: float
    hit: float  # the chance that it exists and was detected
    pair: int  # the one that it is given, or -1
    detection: int  # or -1


class Pair:
    """A track and a detection in its gate. Each branch's share, the innovation, the equation,
    the velocity's equation and each mode's trust in that follow."""

    likelihood: float
    nis: float


PLOT_SIZE, CLAIM_SIZE, _PAIR_SIZE = size_of(Plot), size_of(Claim), size_of(Pair)
as_plot, as_claim, as_pair = overlay(Plot), overlay(Claim), overlay(Pair)


def plot_size(n: int, m: int) -> int:
    return PLOT_SIZE + FRAME_SIZE + measurement_size(n, m) + measurement_size(n, VELOCITIES)


def pair_size(n: int, m: int) -> int:
    return _PAIR_SIZE + 3 * MODES + m + measurement_size(n, m) + measurement_size(n, VELOCITIES)


@inlined
def plot_frame(plot: Array) -> Frame:
    return as_frame(view(plot, PLOT_SIZE, (FRAME_SIZE,)))


@inlined
def plot_equation(n: int, m: int, plot: Array) -> Array:
    return view(plot, PLOT_SIZE + FRAME_SIZE, (measurement_size(n, m),))


@inlined
def pair_parts(n: int, m: int, pair: Array) -> tuple[Array, Array, Array]:
    """The branches have a row for each mode: the detection is as stated, or it is poor."""
    at = _PAIR_SIZE + 2 * MODES
    branches = view(pair, _PAIR_SIZE, (MODES, 2))
    return branches, view(pair, at, (m,)), view(pair, at + m, (measurement_size(n, m),))


@inlined
def plot_velocity(n: int, plot: Array) -> Array:
    size = measurement_size(n, VELOCITIES)
    return view(plot, len(plot) - size, (size,))


@inlined
def pair_velocity(n: int, pair: Array) -> tuple[Array, Array]:
    """The trusts are NaN where no velocity was measured."""
    size, at = measurement_size(n, VELOCITIES), len(pair) - MODES
    return view(pair, at - size, (size,)), view(pair, at, (MODES,))
