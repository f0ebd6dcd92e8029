"""Exact probabilities for a few tracks that contend for the same detections.

Belief propagation is too sure of itself there: two tracks and two detections form a loop, round
which the same evidence goes again and again. Weak pairs keep their propagated messages, and
enter as part of the weight of a miss or of a false detection.
"""

from filters.numeric.jit import Array, Indices, compiled, scratch
from filters.numeric.linalg import fill

STRONG = 0.1  # the weight from which a pair ties its track and its detection into a cluster
_MOST_CHOICES = 1024  # of a miss or a pair for each track: a larger cluster is left as it is
_MOST_TRACKS = 10  # since each has two choices or more


@compiled
def refine(
    starts: Indices,
    detections: Indices,
    weights: Array,
    outside: Array,
    links: Indices,
    probabilities: Array,
    unclaimed: Array,
) -> None:
    """`outside` is each detection's weight of being in no strong pair. `links` is room to work in:
    a row for each track and then each detection, with its parent and the next in its cluster."""
    tracks = len(starts) - 1
    for node in range(len(links)):
        links[node, 0], links[node, 1] = node, -1
    for track in range(tracks):
        for p in range(starts[track], starts[track + 1]):
            if weights[p] > STRONG:
                one, other = _root(links, track), _root(links, tracks + detections[p])
                links[max(one, other), 0] = min(one, other)
    for track in range(tracks - 1, -1, -1):
        root = _root(links, track)
        if root != track:
            links[track, 1], links[root, 1] = links[root, 1], track
        elif links[track, 1] >= 0:
            _enumerate(track, links, starts, detections, weights, outside, probabilities, unclaimed)


@compiled
def _root(links: Indices, node: int) -> int:
    while links[node, 0] != node:
        links[node, 0] = links[links[node, 0], 0]
        node = links[node, 0]
    return node


@compiled
def _enumerate(
    track: int,
    links: Indices,
    starts: Indices,
    detections: Indices,
    weights: Array,
    outside: Array,
    probabilities: Array,
    unclaimed: Array,
) -> None:
    """A choice is a strong pair, or the track's end in `starts` for none."""
    members, choices = scratch((_MOST_TRACKS,)), scratch((_MOST_TRACKS,))
    free, freed = scratch((_MOST_TRACKS,)), scratch((_MOST_TRACKS,))
    count, combinations = 0, 1
    while track >= 0:
        options, weak = 1, 1.0
        for p in range(starts[track], starts[track + 1]):
            options += weights[p] > STRONG
            weak += 0.0 if weights[p] > STRONG else weights[p] * unclaimed[detections[p]]
        combinations *= options
        if combinations > _MOST_CHOICES:
            return
        members[count], choices[count], free[count] = track, starts[track + 1], weak
        count, track = count + 1, links[track, 1]
    for i in range(count):
        for p in range(starts[int(members[i])], starts[int(members[i]) + 1]):
            probabilities[p] = 0.0 if weights[p] > STRONG else weights[p] * unclaimed[detections[p]]
    fill(0.0, freed)
    total = 0.0
    for _ in range(combinations):
        weight = 1.0
        for i in range(count):
            p = int(choices[i])
            if p == starts[int(members[i]) + 1]:
                weight *= free[i]
                continue
            weight *= weights[p] / outside[detections[p]]
            for k in range(i):
                if choices[k] < starts[int(members[k]) + 1]:
                    weight *= detections[int(choices[k])] != detections[p]
        total += weight
        for i in range(count):
            if choices[i] == starts[int(members[i]) + 1]:
                freed[i] += weight
            else:
                probabilities[int(choices[i])] += weight
        _turn(count, members, starts, weights, choices)

    for i in range(count):
        for p in range(starts[int(members[i])], starts[int(members[i]) + 1]):
            probabilities[p] *= (1.0 if weights[p] > STRONG else freed[i] / free[i]) / total
    for i in range(count):
        for p in range(starts[int(members[i])], starts[int(members[i]) + 1]):
            if weights[p] > STRONG:
                unclaimed[detections[p]] = 1.0 / outside[detections[p]]
    for i in range(count):
        for p in range(starts[int(members[i])], starts[int(members[i]) + 1]):
            if weights[p] > STRONG:
                left = unclaimed[detections[p]] - probabilities[p] / outside[detections[p]]
                unclaimed[detections[p]] = max(0.0, left)


@compiled
def _turn(count: int, members: Array, starts: Indices, weights: Array, choices: Array) -> None:
    """To the next combination, as an odometer does."""
    for i in range(count):
        first, p = starts[int(members[i])], int(choices[i]) - 1
        while p >= first and not weights[p] > STRONG:
            p -= 1
        if p >= first:
            choices[i] = p
            return
        choices[i] = starts[int(members[i]) + 1]
