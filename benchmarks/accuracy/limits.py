"""The default filter against the limits of ordinary feeds and of bad sensors.

Run `python -m benchmarks.accuracy.limits [--first-seed N]`.
"""

import argparse

import numpy as np

from benchmarks.accuracy import bad_sensors, ordinary
from filters import ConstantVelocity, Estimates, Position, track

ELLIPSE = 5.991  # the d² that holds 95% of a Gaussian in two dimensions


def filtered(feed: ordinary.Feed, unit: float = 1.0) -> Estimates:
    return track(feed.time, unit * feed.measured, Position([unit * feed.std] * 2))


def positions(feed: ordinary.Feed) -> np.ndarray:
    return filtered(feed).state[:, :2]


def coverage(name: str, seeds: range) -> float:
    """The share of true positions that lie inside their estimate's 95% ellipse."""
    inside = []
    for seed in seeds:
        feed = ordinary.simulate(name, seed)
        estimates = filtered(feed)
        miss = (estimates.state[:, :2] - feed.truth)[:, :, None]
        square = miss.mT @ np.linalg.solve(estimates.covariance[:, :2, :2], miss)
        inside.append(square.ravel()[ordinary.SETTLE :] < ELLIPSE)
    return float(np.concatenate(inside).mean())


def bad_sensor_error(name: str, process_noise: float | None, seeds: range) -> float:
    sensor, model = Position([bad_sensors.NOISE_STD] * 2), ConstantVelocity(process_noise)
    return bad_sensors.rms_error(
        name, lambda run: track(run.time, run.measured, sensor, model).state[:, :2], seeds
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=0, help="of 20")
    first = parser.parse_args().first_seed
    seeds = range(first, first + 20)
    print("| feed | error ÷ the fixes' own | strayed | spikes followed | in the 95% ellipse |")
    print("|---|--:|--:|--:|--:|")
    for name, limit in ordinary.LIMITS.items():
        clean, spiky = (ordinary.score(name, positions, spikes, seeds) for spikes in (False, True))
        cells = [
            _against(clean.error, limit.error, ".2f"),
            _against(spiky.strayed, limit.strayed, ".1%"),
            _against(spiky.followed, limit.followed, ".1%"),
        ]
        print(f"| {name} | {' | '.join(cells)} | {coverage(name, seeds):.1%} |")
    print("\n| RMS error (m) | Kalman | given its process noise | automatic |\n|---|--:|--:|--:|")
    for name, limits in bad_sensors.LIMITS.items():
        given = bad_sensor_error(name, bad_sensors.PROCESS_NOISE, seeds)
        cells = [
            _against(given, limits.given, ".1f"),
            _against(bad_sensor_error(name, None, seeds), limits.auto, ".1f"),
        ]
        print(f"| {name} | {limits.kalman} | {' | '.join(cells)} |")


def _against(value: float, limit: float, form: str) -> str:
    return f"{value:{form}}" + (f", **over {limit:{form}}**" if value > limit else "")


if __name__ == "__main__":
    main()
