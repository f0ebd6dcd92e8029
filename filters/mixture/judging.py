"""How likely a measurement is under each rung of a bank, and how likely to be an outlier.

Densities are per unit volume of the sensor's noise, and leave out the factor (2π)^(−count/2).
"""

import math

from filters.correntropy.equations import presence
from filters.correntropy.misfit import misfit, noise_misfit
from filters.numeric.jit import Array, compiled, inlined, scratch, view
from filters.packed.constants import Plan
from filters.packed.memory import RUNGS, Track, as_track, belief_of, chances, outlier_rates, rung

OUTLIER_SPREAD = 0.3  # the share of outliers within one factor of e in distance
LEAST_OUTLIER_RATE = 0.018
IN_BURST = 2.5  # times likelier is another outlier, while the rejected ones disagree
NEAREST_OUTLIER = 15.0  # the d² from which on the outliers' density falls
VAGUE_SHARE = 0.2  # of the calmest prediction's volume, that outliers are spread over at least
TINY = 1e-290  # keeps a sum of densities above zero


@compiled
def weigh_rungs(
    plan: Plan, memory: Array, measurement: Array, count: int, shares: Array, vagueness: Array
) -> float:
    """Update the rungs' chances by Bayes' rule, and return the d² that they expected.

    shares[rung, i] becomes the probability that component i is no outlier, if that rung is right.
    """
    n, m = plan.n, plan.m
    each, strays, odds, outliers = scratch((m,)), scratch((m,)), scratch((m,)), scratch((m,))
    chance, present = chances(plan, memory), presence(n, m, measurement)
    spread = OUTLIER_SPREAD * (IN_BURST if _is_in_burst(as_track(memory)) else 1.0)
    for i in range(m):
        odds[i] = spread * (LEAST_OUTLIER_RATE + outlier_rates(plan, memory)[i])
    stray = noise_misfit(n, m, measurement, belief_of(plan, memory), strays)
    expected = total = outlier = 0.0
    for index in range(RUNGS):
        vague, share = view(vagueness, index * m, (m,)), view(shares, index * m, (m,))
        nis, volume = misfit(n, m, measurement, rung(plan, memory, index), each, vague)
        expected += chance[index] * nis
        if plan.per_component:
            likelihood = 1.0
            for i in range(m):
                if index == 0:
                    outliers[i] = odds[i] * _outlier_density(1, strays[i], math.sqrt(vague[i]))
                share[i], density = _judge(each[i], math.sqrt(vague[i]), outliers[i])
                likelihood *= density if present[i] else 1.0
        else:
            if index == 0:
                outlier = odds[0] * _outlier_density(count, stray, volume)
            whole, likelihood = _judge(nis, volume, outlier)
            for i in range(m):
                share[i] = whole
        chance[index] *= likelihood + TINY
        total += chance[index]
    for index in range(RUNGS):
        chance[index] /= total
    return expected


@inlined
def _is_in_burst(track: Track) -> bool:
    return track.support_for > 0 and (track.support == 2 or track.forgiven > 0)


@inlined
def _judge(nis: float, volume: float, outlier: float) -> tuple[float, float]:
    """The probability of an inlier, and the density of inliers and outliers together."""
    inlier = math.exp(-nis / 2) / volume
    if not inlier > 1e-12 * outlier:
        return 0.0, outlier
    return inlier / (inlier + outlier), inlier + outlier


@compiled
def _outlier_density(count: int, distance: float, volume: float) -> float:
    """An outlier lies in any direction, and is as likely to be off by any order of magnitude."""
    # 2^(count/2 − 1) Γ(count/2): the Gaussian's constant over the area of the unit sphere.
    constant = math.sqrt(math.pi / 2) if count % 2 else 1.0
    for dimension in range(count - 2, 0, -2):
        constant *= dimension
    room = math.sqrt(distance + NEAREST_OUTLIER) ** count
    room += VAGUE_SHARE * (volume - 1) * math.sqrt(NEAREST_OUTLIER) ** count
    return float(constant / room) if room > 0.0 else 0.0
