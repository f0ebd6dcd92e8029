"""The probability of each pairing, by belief propagation.

Williams and Lau, "Approximate evaluation of marginal association probabilities with belief
propagation", 2014. A round costs one pass over the pairs.
"""

from filters.numeric.jit import Array, Indices, entry
from filters.numeric.linalg import fill

_TOLERANCE = 1e-3  # of a message, relative
_MOST_ROUNDS = 100
_HEAVIEST = 1e12  # beside which 1 is still seen in a sum


@entry("void(i8[::1], i8[::1], f8[::1], f8[::1], f8[::1], f8[::1])")
def marginals(
    starts: Indices,
    detections: Indices,
    weights: Array,
    messages: Array,
    probabilities: Array,
    unclaimed: Array,
) -> None:
    """Track i has the pairs from starts[i] to starts[i + 1], and pair p is with detections[p].

    An association's weight is the product of its pairs' `weights`. `unclaimed` receives each
    detection's probability of being in no pair, and `messages` is room to work in.
    """
    pairs = starts[len(starts) - 1]
    totals, offers = unclaimed, probabilities  # until the end
    fill(1.0, messages)
    for _ in range(_MOST_ROUNDS):
        fill(1.0, totals)
        for track in range(len(starts) - 1):
            total = 1.0
            for p in range(starts[track], starts[track + 1]):
                total += min(weights[p], _HEAVIEST) * messages[p]
            for p in range(starts[track], starts[track + 1]):
                weight = min(weights[p], _HEAVIEST)
                offers[p] = weight / max(1.0, total - weight * messages[p])
                totals[detections[p]] += offers[p]
        change = 0.0
        for p in range(pairs):
            message = 1.0 / max(1.0, totals[detections[p]] - offers[p])
            change = max(change, abs(message / messages[p] - 1.0))
            messages[p] = message
        if change < _TOLERANCE:
            break
    for track in range(len(starts) - 1):
        total = 1.0
        for p in range(starts[track], starts[track + 1]):
            probabilities[p] = min(weights[p], _HEAVIEST) * messages[p]
            total += probabilities[p]
        for p in range(starts[track], starts[track + 1]):
            probabilities[p] /= total
    for detection in range(len(unclaimed)):
        unclaimed[detection] = 1.0 / totals[detection]
