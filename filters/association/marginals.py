"""The probability of each pairing, by belief propagation.

Williams and Lau, "Approximate evaluation of marginal association probabilities with belief
propagation", 2014. A round costs one pass over the pairs.
"""

import numpy as np

from filters.association.enumeration import STRONG, refine
from filters.numeric.jit import Array, Indices, compiled, entry, view
from filters.numeric.linalg import fill

_TOLERANCE = 1e-3  # of a message, relative
_MOST_ROUNDS = 100
_HEAVIEST = 1e12  # beside which 1 is still seen in a sum


def marginals(
    starts: Indices, detections: Indices, weights: Array, count: int
) -> tuple[Array, Array]:
    """Each pair's probability, and that of each of `count` detections of being in no pair.

    Track i has the pairs from starts[i] to starts[i + 1], and pair p is with detections[p]. An
    association's weight is the product of its pairs' `weights`.
    """
    probabilities, unclaimed = np.empty(len(weights)), np.empty(count)
    room, links = np.empty(2 * len(weights) + count), np.empty((len(starts) + count, 2), np.int64)
    _solve(starts, detections, weights, room, links, probabilities, unclaimed)
    return probabilities, unclaimed


@entry("void(i8[::1], i8[::1], f8[::1], f8[::1], i8[:,::1], f8[::1], f8[::1])")
def _solve(
    starts: Indices,
    detections: Indices,
    weights: Array,
    room: Array,
    links: Indices,
    probabilities: Array,
    unclaimed: Array,
) -> None:
    pairs = starts[len(starts) - 1]
    messages, offers = view(room, 0, (pairs,)), view(room, pairs, (pairs,))
    totals = view(room, 2 * pairs, (len(unclaimed),))
    for p in range(pairs):
        weights[p], messages[p] = min(weights[p], _HEAVIEST), 1.0
    for _ in range(_MOST_ROUNDS):
        if _exchange(starts, detections, weights, offers, totals, messages) < _TOLERANCE:
            break
    for track in range(len(starts) - 1):
        total = 1.0
        for p in range(starts[track], starts[track + 1]):
            total += weights[p] * messages[p]
        for p in range(starts[track], starts[track + 1]):
            probabilities[p] = weights[p] * messages[p] / total
    for detection in range(len(unclaimed)):
        unclaimed[detection], totals[detection] = 1.0 / totals[detection], 1.0
    for p in range(pairs):
        totals[detections[p]] += 0.0 if weights[p] > STRONG else offers[p]
    refine(starts, detections, weights, totals, links, probabilities, unclaimed)


@compiled
def _exchange(
    starts: Indices,
    detections: Indices,
    weights: Array,
    offers: Array,
    totals: Array,
    messages: Array,
) -> float:
    """Tracks make `offers`, and detections answer with `messages`. Returns the largest change."""
    fill(1.0, totals)
    for track in range(len(starts) - 1):
        total = 1.0
        for p in range(starts[track], starts[track + 1]):
            total += weights[p] * messages[p]
        for p in range(starts[track], starts[track + 1]):
            offers[p] = weights[p] / max(1.0, total - weights[p] * messages[p])
            totals[detections[p]] += offers[p]
    change = 0.0
    for p in range(len(messages)):
        message = 1.0 / max(1.0, totals[detections[p]] - offers[p])
        change = max(change, abs(message / messages[p] - 1.0))
        messages[p] = message
    return change
