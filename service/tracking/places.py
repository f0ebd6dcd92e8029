"""Keeps each track's place in the spatial index, at little cost to its measurements.

The index is a loose quadtree in a sorted set. A cell is a square whose side is a power of two, and
holds whatever lies within half a side of it. A track is in two cells:

    now    holds its latest position. Its side is several steps, so few steps leave it
    ever   holds all its positions, and their forecasts for HORIZON_SECONDS. It only grows

Sides follow each track's own motion, so the index suits any unit of length. On the Earth, x and y
are longitude and latitude. A cell's score is its layer, its side, and the Z-order of its column and
row: store/lua/within.lua reads them. Scores and places are stored formats.
"""

import math
import struct
from functools import lru_cache

import numpy as np

from filters import TrackFilter
from filters.numeric.jit import Array, Indices, compiled, entry, view

# A place: the latest position; the bounds of `ever`; the usual step; `now`'s column, row and side.
X, Y, WEST, SOUTH, EAST, NORTH, PACE, COLUMN, ROW, SIDE = range(10)
SIZE = 10

NOW, EVER, ON_EARTH = 0, 2, 1  # a layer is NOW or EVER, plus ON_EARTH
HORIZON_SECONDS = 60.0
NOWHERE = struct.pack("<2d", -1, -1)

_AXIS_BITS = 22
_HALF_AXIS = 2.0 ** (_AXIS_BITS - 1)
_LEVELS, _LEVEL_OF_ONE = 128, 64  # the last level is one cell, for everywhere
_SMALLEST_SIDE = 2.0**-_LEVEL_OF_ONE
_STEPS_A_SIDE = 6.0  # more would save measurements little, and give queries more to sift
_PACE_GAIN = 0.25
_TOO_WIDE = 12.0  # times the side that it needs: a track that has slowed down takes a smaller cell
_BEND = 0.5  # how far a forecast, or a path between estimates, may stray for each metre ahead
_DEGREES = 1 / 110_000  # of latitude in a metre, at most
_ANYWHERE = 1e100  # finite, since infinite bounds mark an unknown past
_NONE, _UNCHANGED = -1, -2.0


def position_columns(tf: TrackFilter) -> tuple[int, int] | None:
    """Where an estimate has its x and y. y is -1 for a track on a line, which lies at y = 0."""
    if tf.on_earth:
        return tf.layout.geo.start + 1, tf.layout.geo.start
    if "x" not in tf.labels:
        return None
    start = tf.layout.state.start
    return start + tf.labels.index("x"), start + tf.labels.index("y") if "y" in tf.labels else _NONE


def follow(tf: TrackFilter, places: Array, owners: Indices, estimates: Array) -> dict[int, bytes]:
    """Moves `places[owners[i]]` to estimate i. Gives the two scores of those that changed a cell.

    The score of a cell that has not changed is -2, so a commit must make just one call.
    """
    plan = _plan(tf)
    if plan is None:
        return {}
    movers, scores = np.empty(len(places), np.int64), np.empty((len(places), 2))
    count = _follow(plan, places, owners, estimates, movers, scores)
    if not count:
        return {}
    moves = scores[movers[:count]].view("V16").ravel().tolist()
    return dict(zip(movers[:count].tolist(), moves, strict=True))


def scores_of(tf: TrackFilter, place: Array, latest: Array) -> bytes:
    """The scores of a stored track, whose `latest` estimate may never have been followed."""
    if not place[SIDE]:
        return follow(tf, with_unknown_past(1), np.zeros(1, np.int64), latest).get(0, NOWHERE)
    scores = np.empty(2)
    _fill_scores(place, int(tf.on_earth), scores)
    return scores.tobytes()


def with_unknown_past(count: int) -> Array:
    """The places of tracks whose earlier estimates were never followed."""
    places = np.zeros((count, SIZE))
    places[:, WEST : NORTH + 1] = -math.inf, -math.inf, math.inf, math.inf
    return places


def has_unknown_past(place: bytes) -> bool:
    return bool(struct.unpack_from("<d", place, 8 * WEST)[0] == -math.inf)


@lru_cache(maxsize=256)
def _plan(tf: TrackFilter) -> Indices | None:
    """The columns of x, y, their velocities and the noise; if on Earth; if it accelerates."""
    columns = position_columns(tf)
    if columns is None:
        return None
    start = tf.layout.state.start
    velocity = [
        start + tf.labels.index(label) if tf.timed and label in tf.labels else _NONE
        for label in ("vx", "vy")
    ]
    noise = tf.layout.cholesky.start if tf.timed else _NONE
    accelerates = tf.timed and "ax" in tf.labels
    return np.array([*columns, *velocity, noise, tf.on_earth, accelerates], np.int64)


@entry("i8(i8[::1], f8[:,:], i8[::1], f8[:,::1], i8[::1], f8[:,::1])")
def _follow(
    plan: Indices,
    places: Array,
    owners: Indices,
    estimates: Array,
    movers: Indices,
    scores: Array,
) -> int:
    count, size, on_earth = 0, estimates.shape[1], plan[5]
    for owner in range(len(places)):
        scores[owner, 0] = scores[owner, 1] = _UNCHANGED
    for i in range(len(owners)):
        estimate, place = view(estimates, i * size, (size,)), places[owners[i]]
        x, y = estimate[plan[0]], _or_zero(estimate, plan[1])
        if not math.isfinite(x + y):
            continue
        noise = abs(_or_zero(estimate, plan[4]))
        east = HORIZON_SECONDS * _or_zero(estimate, plan[2])
        north = HORIZON_SECONDS * _or_zero(estimate, plan[3])
        if on_earth:
            noise, east, north = noise * _DEGREES, east * _DEGREES, north * _DEGREES
        margin = _ANYWHERE if plan[6] else _BEND * math.sqrt(east * east + north * north) + noise
        grew = _extend(place, *_swept(x, y, east, north, margin, on_earth)) or not place[SIDE]
        moved = _move(place, x, y, noise)
        if moved or grew:
            own, (now, ever) = scores[owners[i]], _scores(place, on_earth)
            if own[0] == own[1] == _UNCHANGED:
                movers[count], count = owners[i], count + 1
            own[0] = now if moved else own[0]
            own[1] = ever if grew else own[1]
    return count


@entry("void(f8[::1], i8, f8[::1])")
def _fill_scores(place: Array, on_earth: int, scores: Array) -> None:
    scores[0], scores[1] = _scores(place, on_earth)


@compiled
def _scores(place: Array, on_earth: int) -> tuple[float, float]:
    now = _score(NOW + on_earth, place[COLUMN], place[ROW], place[SIDE])
    return now, _score(EVER + on_earth, *_cell_of_bounds(place))


@compiled
def _or_zero(estimate: Array, column: int) -> float:
    return 0.0 if column == _NONE else float(estimate[column])


@compiled
def _swept(
    x: float, y: float, east: float, north: float, margin: float, on_earth: int
) -> tuple[float, float, float, float]:
    """The bounds of a way so far east and north. On the Earth, that is in degrees of latitude."""
    across = 1.0
    if on_earth:
        reach = math.hypot(east, north) + margin
        across = 1 / math.cos(math.radians(min(abs(y) + reach, 90.0)))
        if abs(x) + reach * across >= 180.0:  # it may cross a pole or the antimeridian
            return -180.0, y - reach, 180.0, y + reach
    return (
        x + across * (min(east, 0.0) - margin),
        y + min(north, 0.0) - margin,
        x + across * (max(east, 0.0) + margin),
        y + max(north, 0.0) + margin,
    )


@compiled
def _extend(place: Array, west: float, south: float, east: float, north: float) -> bool:
    """Widens the bounds of `ever`, and says whether its cell has changed."""
    if place[SIDE] == 0.0 and place[WEST] == 0.0:
        place[WEST], place[SOUTH], place[EAST], place[NORTH] = west, south, east, north
    elif (
        place[WEST] <= west
        and place[SOUTH] <= south
        and east <= place[EAST]
        and north <= place[NORTH]
    ):
        return False
    before = _cell_of_bounds(place)
    place[WEST], place[EAST] = min(place[WEST], west), max(place[EAST], east)
    place[SOUTH], place[NORTH] = min(place[SOUTH], south), max(place[NORTH], north)
    return _cell_of_bounds(place) != before


@compiled
def _move(place: Array, x: float, y: float, noise: float) -> bool:
    """Notes the latest position, and says whether the cell of `now` has changed."""
    side = place[SIDE]
    step = max(abs(x - place[X]), abs(y - place[Y])) if side else 0.0
    place[X], place[Y] = x, y
    place[PACE] = (1 - _PACE_GAIN) * place[PACE] + _PACE_GAIN * step
    needed = _least_side(x, y, max(_STEPS_A_SIDE * max(step, place[PACE]), noise))
    astray = max(abs(x / side - place[COLUMN] - 0.5), abs(y / side - place[ROW] - 0.5))
    if side and astray < 1.0 and side <= _TOO_WIDE * needed:
        return False
    place[COLUMN], place[ROW], place[SIDE] = _cell(x, y, needed)
    return True


@compiled
def _cell_of_bounds(place: Array) -> tuple[float, float, float]:
    width, height = place[EAST] - place[WEST], place[NORTH] - place[SOUTH]
    return _cell(place[WEST] + width / 2, place[SOUTH] + height / 2, max(width, height))


@compiled
def _cell(x: float, y: float, least_side: float) -> tuple[float, float, float]:
    """The column, row and side of the smallest cell at a point that can be numbered."""
    if not least_side < math.inf:
        return 0.0, 0.0, math.inf
    side = math.ldexp(1.0, math.frexp(_least_side(x, y, least_side))[1])
    return np.floor(x / side), np.floor(y / side), side


@compiled
def _least_side(x: float, y: float, wanted: float) -> float:
    return max(wanted, abs(x) / _HALF_AXIS, abs(y) / _HALF_AXIS, _SMALLEST_SIDE)


@compiled
def _score(layer: int, column: float, row: float, side: float) -> float:
    level, order = _LEVELS - 1, 0
    if side < 2.0 ** (_LEVELS - 1 - _LEVEL_OF_ONE):
        level = math.frexp(side)[1] - 1 + _LEVEL_OF_ONE
        across, up = int(column + _HALF_AXIS), int(row + _HALF_AXIS)
        for bit in range(_AXIS_BITS):
            order |= ((across >> bit & 1) | (up >> bit & 1) << 1) << 2 * bit
    return float((layer * _LEVELS + level << 2 * _AXIS_BITS) + order)
