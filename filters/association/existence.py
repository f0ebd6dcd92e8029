"""From likelihoods to the weights of pairs, and from their probabilities to existence."""

from filters.association.records import as_track
from filters.association.settings import as_settings
from filters.association.workings import Claim, as_claim, as_pair
from filters.numeric.jit import Array, Indices, compiled, entry
from filters.numeric.linalg import line

_ROUNDS = 20  # of expectation and maximisation
_SUREST = 1 - 1e-9


@entry("void(f8[::1], f8[:,::1], f8[:,::1], i8[::1], f8[:,::1], f8[::1])")
def pair_weights(
    tuning: Array, tracks: Array, claims: Array, starts: Indices, pairs: Array, weights: Array
) -> None:
    """r Pd g / (λ (1 − r Pd)): each pair against a miss and a false detection."""
    for i in range(len(tracks)):
        existence = as_track(line(tracks, i)).existence
        chance = as_claim(line(claims, i)).detection_probability
        odds = existence * max(chance, as_settings(tuning).surprise) / (1 - existence * chance)
        for p in range(starts[i], starts[i + 1]):
            weights[p] = odds * as_pair(line(pairs, p)).likelihood


@compiled
def posterior(existence: float, claim: Claim) -> float:
    """It was detected, or it exists and was missed."""
    chance = claim.detection_probability
    missed = existence * (1 - chance) / (1 - existence * chance)
    return min(claim.hit + (1 - claim.hit) * missed, _SUREST)


@entry("b1(f8[::1], f8[:,::1], f8[:,::1], i8[::1], f8[::1])")
def regrade(
    tuning: Array, tracks: Array, claims: Array, starts: Indices, probabilities: Array
) -> bool:
    """If many of the last scan's new tracks are seen again, all of them were likelier targets
    than they were taken for. Returns whether it has raised their existence."""
    prior, first, factor = as_settings(tuning).prior, len(tracks), 1.0
    while first and as_track(line(tracks, first - 1)).age == 0:
        first -= 1
        claim = as_claim(line(claims, first))
        claim.hit = 0.0
        for p in range(starts[first], starts[first + 1]):
            claim.hit += probabilities[p]
    for _ in range(_ROUNDS):
        expected = found = prior
        for i in range(first, len(tracks)):
            before = as_track(line(tracks, i)).existence
            expected += scaled(before, factor) / factor
            found += scaled(posterior(before, as_claim(line(claims, i))), factor)
        if found / expected < 1.1 * factor:
            break
        factor = found / expected
    for i in range(first, len(tracks)):
        track = as_track(line(tracks, i))
        track.existence = scaled(track.existence, factor)
    return factor > 1.0


@compiled
def scaled(probability: float, factor: float) -> float:
    """With its odds multiplied."""
    return factor * probability / (1 + (factor - 1) * probability)
