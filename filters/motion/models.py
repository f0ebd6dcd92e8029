"""From a motion model to checked matrices."""

import functools
import math
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike

from filters.config import checks
from filters.config.checks import ConfigError
from filters.config.options import (
    ConstantAcceleration,
    ConstantVelocity,
    Initial,
    LinearModel,
    LinearSensor,
    Model,
    PaperRadar,
)
from filters.numeric.jit import Array

MOST_STATES = 64
PAPER_LABELS = ("range", "range_rate", "u1", "bearing", "bearing_rate", "u2")


@dataclass(frozen=True)
class Dynamics:
    """x ← F x + B u + G Q^½ w. For a model with `axes`, over one second and with q = 1."""

    labels: tuple[str, ...]
    F: Array
    G: Array
    chol_Q: Array
    B: Array | None = None
    axes: int = 0
    process_noise: float | None = 1.0
    max_acceleration: float = math.inf


def derivatives(model: Model) -> int:
    """The states for each axis of a model that steps by time, or 0."""
    return {ConstantVelocity: 2, ConstantAcceleration: 3}.get(type(model), 0)


def dynamics_of(model: Model, axes: int) -> Dynamics:
    if isinstance(model, PaperRadar):
        return _linear(_paper_model(model))
    if isinstance(model, LinearModel):
        return _linear(model)
    noise, bound = model.process_noise, math.inf
    if noise is not None:
        checks.number("model.process_noise", noise, low=0)
    if isinstance(model, ConstantVelocity) and model.max_acceleration is not None:
        bound = checks.positive("model.max_acceleration", model.max_acceleration)
    return replace(
        _kinematic(derivatives(model), axes), process_noise=noise, max_acceleration=bound
    )


@functools.cache
def _kinematic(order: int, axes: int) -> Dynamics:
    labels = tuple(prefix + axis for prefix in ("", "v", "a")[:order] for axis in "xyz"[:axes])
    F = np.array([[1, 1, 1 / 2], [0, 1, 1], [0, 0, 1]])[:order, :order]
    Q = np.array([[1 / 20, 1 / 8, 1 / 6], [1 / 8, 1 / 3, 1 / 2], [1 / 6, 1 / 2, 1]])
    chol_Q = np.linalg.cholesky(Q[-order:, -order:])
    each_axis = np.eye(axes)
    F, chol_Q = (np.kron(block, each_axis).astype(np.float64) for block in (F, chol_Q))
    return Dynamics(labels, F, np.eye(order * axes), chol_Q, axes=axes)


def _linear(model: LinearModel) -> Dynamics:
    n = len(checks.array("model.F", model.F, None, None))
    if n > MOST_STATES:
        raise ConfigError("model.F", f"got {n} states, expected at most {MOST_STATES}")
    F = checks.array("model.F", model.F, n, n)
    G = np.eye(n) if model.G is None else noise_input("model.G", model.G, n)
    chol_Q = checks.covariance_factor("model.Q", model.Q, G.shape[1])
    B = None if model.B is None else checks.array("model.B", model.B, n, None)
    labels = tuple(f"x{i}" for i in range(n)) if model.labels is None else tuple(model.labels)
    if len(labels) != n or len(set(labels)) != n:
        found = f"{len(labels)} labels, {len(set(labels))} of them different"
        raise ConfigError("model.labels", f"got {found}, expected one for each of {n} states")
    return Dynamics(labels, F, G, chol_Q, B)


def noise_input(field: str, value: ArrayLike, n: int) -> Array:
    G = checks.array(field, value, n, None)
    if G.shape[1] > MOST_STATES:
        raise ConfigError(field, f"got {G.shape[1]} columns, expected at most {MOST_STATES}")
    return G


def square_noise(field: str, G: Array, chol_Q: Array) -> Array:
    """An n×n factor of G Q Gᵀ."""
    noise = checks.array(field, G @ chol_Q, None, None)
    n, width = noise.shape
    return checks.lower_factor(noise) if width > n else np.hstack([noise, np.zeros((n, n - width))])


def initial_belief(initial: Initial, n: int) -> Array:
    state = checks.array("initial.state", initial.state, n)
    if initial.covariance is not None and initial.cholesky is None:
        S = checks.covariance_factor("initial.covariance", initial.covariance, n)
    elif initial.cholesky is not None and initial.covariance is None:
        S = checks.array("initial.cholesky", initial.cholesky, n, n)
        if np.triu(S, 1).any():
            reason = "got entries above the diagonal, expected the lower triangular factor"
            raise ConfigError("initial.cholesky", reason)
        S = S * np.where(np.diag(S) < 0, -1, 1)
    else:
        found = "neither" if initial.covariance is None else "both"
        raise ConfigError("initial", f"got {found} of covariance and cholesky, expected one")
    return np.concatenate([state, S[np.tri(n, dtype=bool)]])


def _paper_model(paper: PaperRadar) -> LinearModel:
    for field in fields(paper):
        low = {"T": 1e-25, "rho": -1e25}.get(field.name, 0)
        checks.number(f"model.{field.name}", getattr(paper, field.name), low, 1e25)
    F = np.kron(np.eye(2), [[1, paper.T, 0], [0, 1, 1], [0, 0, paper.rho]])
    Q = np.diag([0, 0, paper.sigma_1**2, 0, 0, paper.sigma_2**2])
    return LinearModel(F, Q, labels=PAPER_LABELS)


def paper_sensor(paper: PaperRadar) -> LinearSensor:
    return LinearSensor(np.eye(6)[[0, 3]], np.diag([paper.sigma_r**2, paper.sigma_theta**2]))


def paper_initial(paper: PaperRadar) -> Initial:
    """Π₀ as in the example's textbook source; the paper misprints its bearing block."""
    covariance, T = np.zeros((6, 6)), paper.T
    for at, measured, manoeuvre in (
        (0, paper.sigma_r**2, paper.sigma_1**2),
        (3, paper.sigma_theta**2, paper.sigma_2**2),
    ):
        covariance[at : at + 3, at : at + 3] = [
            [measured, measured / T, 0],
            [measured / T, 2 * measured / T**2 + manoeuvre, 0],
            [0, 0, manoeuvre],
        ]
    return Initial(np.zeros(6), covariance)
