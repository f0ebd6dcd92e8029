"""Two dense smoothers. A step is (F, Q, shift), and leads to the estimate of the same index."""

import numpy as np
from scipy.linalg import block_diag


def rauch_tung_striebel(states, covariances, steps):
    """The textbook recursion over filtered estimates, whatever their weights were."""
    smoothed = [(states[-1], covariances[-1])]
    for k in reversed(range(len(states) - 1)):
        x, P, (F, Q, shift) = states[k], covariances[k], steps[k + 1]
        later_x, later_P = smoothed[0]
        predicted = F @ P @ F.T + Q
        gain = np.linalg.solve(predicted, F @ P).T
        smoothed.insert(
            0, (x + gain @ (later_x - F @ x - shift), P + gain @ (later_P - predicted) @ gain.T)
        )
    return smoothed


def condition_on_everything(x, P, steps, H, R, measurements):
    """All states as one Gaussian, given all measurements. Any F, Q or P may be singular."""
    n, count = len(x), len(steps)
    sources = block_diag(P, *(Q for _, Q, _ in steps))
    means, maps, mapping = [], [], np.eye(n, len(sources))
    for k, (F, _, shift) in enumerate(steps, start=1):
        x, mapping = F @ x + shift, F @ mapping + np.eye(n, len(sources), k * n)
        means.append(x)
        maps.append(mapping)
    mean, joint = np.concatenate(means), np.vstack(maps) @ sources @ np.vstack(maps).T
    H, R = np.kron(np.eye(count), H), np.kron(np.eye(count), R)
    gain = np.linalg.solve(H @ joint @ H.T + R, H @ joint).T
    mean, joint = mean + gain @ (np.ravel(measurements) - H @ mean), joint - gain @ H @ joint
    blocks = [slice(k * n, (k + 1) * n) for k in range(count)]
    return [(mean[block], joint[block, block]) for block in blocks]
