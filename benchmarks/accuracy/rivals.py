"""The usual filters for a constant-velocity target, in plain covariance form.

They differ only in the weight λ that they give a measurement, which then counts as one with noise
R/λ. None shares code with `filters`.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from benchmarks.accuracy.simulation import Array

KALMAN, GATE, HUBER, WEIGHTED_LIKELIHOOD, FIXED_KERNEL = range(5)
FIRST_SPEED_STD = 300.0
BELIEVED = 2  # without a velocity, there is nothing to judge a measurement against


class Setting(NamedTuple):
    rule: int
    threshold: float = 0.0
    restart_after: int = 0  # rejections in a row; 0 for never


class Rival(NamedTuple):
    name: str
    description: str  # of a setting, to be filled in
    settings: list[Setting]


RIVALS = [
    Rival("Kalman", "no threshold", [Setting(KALMAN)]),
    Rival(
        "χ² gate",
        "gate at d² = {threshold:g}, restart after {restart_after} rejections",
        [
            Setting(GATE, gate, misses)
            for gate in (9.2, 13.8, 25, 50, 100)
            for misses in (2, 3, 5, 8, 12, 30)
        ],
    ),
    Rival(
        "Huber",
        "k = {threshold:g}",
        [Setting(HUBER, k) for k in (0.03, 0.1, 0.25, 0.5, 1, 1.5, 2.5)],
    ),
    Rival(
        "weighted likelihood",
        "c = {threshold:g}",
        [Setting(WEIGHTED_LIKELIHOOD, c) for c in (0.5, 1, 2, 4, 8, 16)],
    ),
    Rival(
        "fixed σ",
        "σ = {threshold:g}",
        [Setting(FIXED_KERNEL, size) for size in (3, 10, 20, 50, 100, 300, 1000)],
    ),
]


@njit
def track(setting: Setting, process_noise: float, time: Array, fixes: Array, noise: Array) -> Array:
    """Positions [N, 2] estimated from `fixes` [N, 2], whose covariances are `noise` [N, 2, 2]."""
    positions = np.empty_like(fixes)
    x, P, K, HP = np.zeros(4), np.zeros((4, 4)), np.empty((4, 2)), np.empty((2, 4))
    age = rejections = 0
    for k in range(len(time)):
        if age > 0:
            _predict(x, P, time[k] - time[k - 1], process_noise)
            e = (fixes[k, 0] - x[0], fixes[k, 1] - x[1])
            R = (noise[k, 0, 0], noise[k, 0, 1], noise[k, 1, 1])
            weight = 1.0 if age < BELIEVED else _weight(setting, e, P, R)
            _update(x, P, e, R, weight, K, HP)
            if setting.rule == FIXED_KERNEL:
                _discount_noise(P, K, R, weight)
            rejections = rejections + 1 if weight == 0 else 0
        if age == 0 or 0 < setting.restart_after <= rejections:
            _start(x, P, fixes[k], noise[k])
            age = rejections = 0
        age += 1
        positions[k, 0], positions[k, 1] = x[0], x[1]
    return positions


Pair = tuple[float, float]
Symmetric = tuple[float, float, float]  # the xx, xy and yy of a 2 × 2 matrix


@njit
def _weight(setting: Setting, e: Pair, P: Array, R: Symmetric) -> float:
    d2 = _squared_norm(e, _innovation_covariance(P, R, 1.0))
    if setting.rule == GATE:
        return 1.0 if d2 <= setting.threshold else 0.0
    if setting.rule == HUBER:
        return 1 / max(1.0, float(np.sqrt(d2)) / setting.threshold)
    if setting.rule == WEIGHTED_LIKELIHOOD:
        return 1 / (1 + _squared_norm(e, R) / setting.threshold**2)
    if setting.rule == FIXED_KERNEL:
        return float(np.exp(-_squared_norm(e, R) / (2 * setting.threshold**2)))
    return 1.0


@njit
def _start(x: Array, P: Array, fix: Array, noise: Array) -> None:
    x[:], P[:] = 0.0, 0.0
    for i in range(2):
        x[i], P[i, 0], P[i, 1] = fix[i], noise[i, 0], noise[i, 1]
        P[i + 2, i + 2] = FIRST_SPEED_STD**2


@njit
def _predict(x: Array, P: Array, dt: float, q: float) -> None:
    for i in range(2):
        x[i] += dt * x[i + 2]
        for j in range(4):
            P[i, j] += dt * P[i + 2, j]
    for i in range(2):
        for j in range(4):
            P[j, i] += dt * P[j, i + 2]
        P[i, i] += q * dt**3 / 3
        P[i, i + 2] += q * dt**2 / 2
        P[i + 2, i] += q * dt**2 / 2
        P[i + 2, i + 2] += q * dt


@njit
def _update(x: Array, P: Array, e: Pair, R: Symmetric, weight: float, K: Array, HP: Array) -> None:
    """K = λ P Hᵀ (λ H P Hᵀ + R)⁻¹, x += K e, P −= K H P."""
    xx, xy, yy = _innovation_covariance(P, R, weight)
    scale = weight / (xx * yy - xy * xy)
    for i in range(4):
        HP[0, i], HP[1, i] = P[0, i], P[1, i]
        K[i, 0] = scale * (P[0, i] * yy - P[1, i] * xy)
        K[i, 1] = scale * (P[1, i] * xx - P[0, i] * xy)
    for i in range(4):
        x[i] += K[i, 0] * e[0] + K[i, 1] * e[1]
        for j in range(i + 1):
            P[i, j] = P[j, i] = P[i, j] - K[i, 0] * HP[0, j] - K[i, 1] * HP[1, j]


@njit
def _discount_noise(P: Array, K: Array, R: Symmetric, weight: float) -> None:
    """The paper's Joseph form adds K R Kᵀ, where the other filters add K (R/λ) Kᵀ."""
    if weight > 0:
        for i in range(4):
            KR = (K[i, 0] * R[0] + K[i, 1] * R[1], K[i, 0] * R[1] + K[i, 1] * R[2])
            for j in range(4):
                P[i, j] -= (KR[0] * K[j, 0] + KR[1] * K[j, 1]) / weight * (1 - weight)


@njit
def _innovation_covariance(P: Array, R: Symmetric, weight: float) -> Symmetric:
    return weight * P[0, 0] + R[0], weight * P[0, 1] + R[1], weight * P[1, 1] + R[2]


@njit
def _squared_norm(e: Pair, covariance: Symmetric) -> float:
    xx, xy, yy = covariance
    return (yy * e[0] ** 2 - 2 * xy * e[0] * e[1] + xx * e[1] ** 2) / (xx * yy - xy * xy)
