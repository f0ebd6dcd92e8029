"""Nearest neighbours by a k-d tree.

SciPy's takes one radius for all queries, scans every copy of a repeated point, and costs more to
call than a whole small scan.
"""

import math

import numpy as np

from filters.numeric.jit import Array, Indices, compiled, entry, inlined, scratch

_LEAF = 8  # points
_QUERIES_A_LEAF = 4  # a deeper tree would take longer to build than it saves


def nearest(points: Array, queries: Array, count: int) -> Indices:
    """For each query, the indices of up to `count` points, nearest first.

    Rows begin with x, y, z and a radius, and a point is found only if the two balls touch.
    Nearness is to the point's ball. Missing indices are -1.
    """
    leaves = 1 << min(len(points) // _LEAF, len(queries) // _QUERIES_A_LEAF).bit_length()
    found, distances = np.empty((len(queries), count), np.int64), np.empty((len(queries), count))
    order, boxes = np.arange(len(points)), np.empty((2 * leaves, 9))
    _search(points, queries, order, boxes, found, distances)
    return found


@entry("void(f8[:,::1], f8[:,::1], i8[::1], f8[:,::1], i8[:,::1], f8[:,::1])")
def _search(
    points: Array, queries: Array, order: Indices, boxes: Array, found: Indices, distances: Array
) -> None:
    """Node i has the children 2i and 2i + 1. A box is three lows, three highs, the largest
    radius, and where its points start and stop in `order`."""
    waiting = scratch((64, 2))
    leaves, last = len(boxes) // 2, found.shape[1] - 1
    _build(points, order, boxes)
    for query in range(len(queries)):
        for rank in range(last + 1):
            found[query, rank], distances[query, rank] = -1, queries[query, 3]
        waiting[0, 0], waiting[0, 1], depth = 1, -math.inf, 1
        while depth:
            depth -= 1
            node = int(waiting[depth, 0])
            if waiting[depth, 1] >= distances[query, last]:
                continue
            if node >= leaves:
                for at in range(int(boxes[node, 7]), int(boxes[node, 8])):
                    _offer(points, order[at], queries, query, found, distances)
                continue
            left, right = (
                _gap(boxes, 2 * node, queries, query),
                _gap(boxes, 2 * node + 1, queries, query),
            )
            waiting[depth, 0], waiting[depth, 1] = 2 * node + (left <= right), max(left, right)
            waiting[depth + 1, 0] = 2 * node + (left > right)
            waiting[depth + 1, 1] = min(left, right)
            depth += 2


@inlined
def _offer(
    points: Array, point: int, queries: Array, query: int, found: Indices, distances: Array
) -> None:
    square = 0.0
    for axis in range(3):
        square += (points[point, axis] - queries[query, axis]) ** 2
    distance, rank = math.sqrt(square) - points[point, 3], found.shape[1] - 1
    if distance < distances[query, rank]:
        while rank and distance < distances[query, rank - 1]:
            found[query, rank] = found[query, rank - 1]
            distances[query, rank] = distances[query, rank - 1]
            rank -= 1
        found[query, rank], distances[query, rank] = point, distance


@inlined
def _gap(boxes: Array, node: int, queries: Array, query: int) -> float:
    square = 0.0
    for axis in range(3):
        place = queries[query, axis]
        square += (min(max(place, boxes[node, axis]), boxes[node, 3 + axis]) - place) ** 2
    return float(math.sqrt(square) - boxes[node, 6])


@compiled
def _build(points: Array, order: Indices, boxes: Array) -> None:
    boxes[1, 7], boxes[1, 8] = 0, len(points)
    for node in range(1, len(boxes)):
        start, stop = int(boxes[node, 7]), int(boxes[node, 8])
        widest = 0
        for axis in range(4):
            low, high = math.inf, -math.inf
            for at in range(start, stop):
                low, high = min(low, points[order[at], axis]), max(high, points[order[at], axis])
            boxes[node, 3 + axis] = high
            if axis < 3:
                boxes[node, axis] = low
                if high - low > boxes[node, 3 + widest] - boxes[node, widest]:
                    widest = axis
        if 2 * node < len(boxes):
            middle = (start + stop) // 2
            _select(points, widest, order, start, middle, stop - 1)
            boxes[2 * node, 7], boxes[2 * node, 8] = start, middle
            boxes[2 * node + 1, 7], boxes[2 * node + 1, 8] = middle, stop


@compiled
def _select(points: Array, axis: int, order: Indices, first: int, middle: int, last: int) -> None:
    """Hoare's selection, which halves a run of equal values too. Scattered pivots keep it linear
    on points that come in some order."""
    turn = 1
    while first < last:
        turn = turn * 48271 % 2147483647
        pivot, i, j = points[order[first + turn % (last - first + 1)], axis], first, last
        while i <= j:
            while points[order[i], axis] < pivot:
                i += 1
            while points[order[j], axis] > pivot:
                j -= 1
            if i <= j:
                order[i], order[j] = order[j], order[i]
                i, j = i + 1, j - 1
        if middle <= j:
            last = j
        elif middle >= i:
            first = i
        else:
            return
