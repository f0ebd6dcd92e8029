"""The paper's equations with full covariances and explicit inverses. It shares no code."""

import mpmath
import numpy as np


def predict(x, P, F, Q, shift=0.0):
    """Q is the state's noise covariance, G Q Gᵀ, and shift is B u."""
    return F @ x + shift, F @ P @ F.T + Q


def update(x, P, y, H, R, weight=1.0):
    """The MCC-KF's update at λ, or at one weight for each component. NaN in y is missing."""
    seen = ~np.isnan(y)
    root = np.diag(np.sqrt(np.broadcast_to(weight, y.shape)[seen]))
    y, H, R = y[seen], H[seen], R[np.ix_(seen, seen)]
    K = P @ H.T @ root @ np.linalg.inv(root @ H @ P @ H.T @ root + R) @ root
    kept = np.eye(len(x)) - K @ H
    return x + K @ (y - H @ x), kept @ P @ kept.T + K @ R @ K.T


def nis(x, P, y, H, R):
    seen = ~np.isnan(y)
    e = (y - H @ x)[seen]
    return e @ np.linalg.solve((H @ P @ H.T + R)[np.ix_(seen, seen)], e)


def fixed_weight(x, y, H, R, size):
    return np.exp(-nis(x, np.zeros((len(x), len(x))), y, H, R) / (2 * size**2))


def constant_velocity(dt, q, axes=2):
    """F and Q."""
    F, Q = [[1, dt], [0, 1]], [[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]]
    return np.kron(F, np.eye(axes)), q * np.kron(Q, np.eye(axes))


def constant_acceleration(dt, q, axes=2):
    """F and Q."""
    F = [[1, dt, dt**2 / 2], [0, 1, dt], [0, 0, 1]]
    Q = [
        [dt**5 / 20, dt**4 / 8, dt**3 / 6],
        [dt**4 / 8, dt**3 / 3, dt**2 / 2],
        [dt**3 / 6, dt**2 / 2, dt],
    ]
    return np.kron(F, np.eye(axes)), q * np.kron(Q, np.eye(axes))


def example_1():
    """F, Q, H, R and Π₀ of the paper's radar, with the misprint in Π₀ corrected."""
    T, r, b, u1, u2 = 10.0, 1000.0**2, 0.017**2, (103 / 3) ** 2, 1.3e-8
    F, P = np.eye(6), np.diag([r, 2 * r / T**2 + u1, u1, b, 2 * b / T**2 + u2, u2])
    F[0, 1] = F[3, 4] = T
    F[1, 2] = F[4, 5] = 1
    F[2, 2] = F[5, 5] = 0.5
    P[0, 1] = P[1, 0] = r / T
    P[3, 4] = P[4, 3] = b / T
    return F, np.diag([0, 0, u1, 0, 0, u2]), np.eye(6)[[0, 3]], np.diag([r, b]), P


def precise_run(x, P, F, Q, H, R, measurements, weights):
    """Algorithm 1 as listed, in 60 digits. Returns each step's state and covariance."""
    with mpmath.workdps(60):
        x, P, F, Q, H, R = (mpmath.matrix(each.tolist()) for each in (x, P, F, Q, H, R))
        steps = []
        for y, weight in zip(measurements.tolist(), map(float, weights), strict=True):
            x, P = F * x, F * P * F.T + Q
            K = weight * (P**-1 + weight * H.T * R**-1 * H) ** -1 * H.T * R**-1
            kept = mpmath.eye(len(x)) - K * H
            x, P = x + K * (mpmath.matrix(y) - H * x), kept * P * kept.T + K * R * K.T
            steps.append((np.array(x.tolist(), float).ravel(), np.array(P.tolist(), float)))
        return steps


def assert_same_belief(x, P, expected_x, expected_P, tolerance=1e-9):
    """Compare relative to each state's own scale."""
    std = np.sqrt(np.diag(expected_P))
    assert np.all(np.abs(x - expected_x) <= tolerance * np.maximum(std, np.abs(expected_x)))
    assert np.all(np.abs(P - expected_P) <= tolerance * np.outer(std, std))
