"""The default filter's step, beside the released one's and FilterPy's IMM of four filters.

Run `python -m benchmarks.step`. The released source comes from this repository's history, and is
timed in a process of its own, in turns with today's.
"""

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import filters

RELEASED = "c5fb7a7"
TRACKS, STEPS, NOISE = 200, 200, 5.0
Timer = Callable[[], float]
"""Filters once, and returns the microseconds a step."""


def flights(axes: int, tracks: int) -> NDArray[np.float64]:
    """Fixes [track, step, axis] of targets that cruise, turn now and then, and have 2% spikes."""
    rng = np.random.default_rng(0)
    shape = tracks, STEPS, axes
    push = rng.normal(0, 0.4, shape) * np.where(np.arange(STEPS) % 50 < 44, 1, 10)[:, None]
    spikes = rng.normal(0, 500, shape) * (rng.random((tracks, STEPS, 1)) < 0.02)
    return rng.normal((30 + push.cumsum(axis=1)).cumsum(axis=1) + spikes, NOISE)


def ours(model: filters.Model, axes: int) -> Timer:
    tf = filters.TrackFilter(model, [filters.Position([NOISE] * axes)])
    rows = np.full((TRACKS * STEPS, tf.row_size), np.nan)
    rows[:, 0], rows[:, 1] = np.tile(np.arange(STEPS), TRACKS), 0
    rows[:, 2 : 2 + axes] = flights(axes, TRACKS).reshape(-1, axes)
    owners = np.arange(TRACKS).repeat(STEPS)

    def run() -> float:
        memories = np.tile(tf.blank_memory(), (TRACKS, 1))
        started = time.thread_time()
        tf.advance(memories, owners, rows)
        return (time.thread_time() - started) * 1e6 / len(rows)

    run()
    return run


def filterpy_imm() -> float:
    from filterpy.common import Q_continuous_white_noise, kinematic_kf
    from filterpy.kalman import IMMEstimator

    fixes, bank = flights(2, 1)[0], [kinematic_kf(2, 1, dim_z=2) for _ in range(4)]
    for kf, noise in zip(bank, (0.01, 0.25, 6, 150), strict=True):
        kf.Q = Q_continuous_white_noise(2, 1, noise, block_size=2)
        kf.R, kf.P = NOISE**2 * np.eye(2), 1e4 * np.eye(4)
    imm = IMMEstimator(bank, np.full(4, 0.25), 0.01 + 0.96 * np.eye(4))
    started = time.thread_time()
    for fix in fixes:
        imm.predict()
        imm.update(fix)
    return (time.thread_time() - started) * 1e6 / len(fixes)


@contextmanager
def released() -> Iterator[Timer | None]:
    """None where there is no history to take it from."""
    command = ["git", "-C", str(Path(__file__).parents[1]), "archive", RELEASED, "filters"]
    try:
        archive = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        yield None
        return
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        with subprocess.Popen(
            [sys.executable, "-P", __file__, "--on-request"],
            env=os.environ | {"PYTHONPATH": folder},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        ) as child:
            if not child.stdout.readline().startswith(folder):
                raise SystemExit("the released filter did not start from its own source")

            def run() -> float:
                print(file=child.stdin, flush=True)
                return float(child.stdout.readline())

            yield run


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.step", description=__doc__)
    parser.add_argument("--rounds", type=int, default=9)
    parser.add_argument("--on-request", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    default = ours(filters.ConstantVelocity(), 2)
    if options.on_request:
        print(filters.__file__, flush=True)
        for _ in sys.stdin:
            print(default(), flush=True)
        return
    with released() as old:
        timers = {
            "default, 2-D": default,
            **({f"default of release {RELEASED}, 2-D": old} if old else {}),
            "FilterPy IMMEstimator of four filters, 2-D": filterpy_imm,
            "with a process_noise, 2-D": ours(filters.ConstantVelocity(1.0), 2),
            "default, 3-D": ours(filters.ConstantVelocity(), 3),
            "constant_acceleration, 3-D": ours(filters.ConstantAcceleration(), 3),
        }
        rounds = [[timer() for timer in timers.values()] for _ in range(options.rounds)]
    taken = dict(zip(timers, np.array(rounds).T, strict=True))
    print(f"{TRACKS} tracks of {STEPS} steps, median of {options.rounds} rounds\n")
    print("| filter | µs a step | ÷ default, 2-D |\n|---|--:|--:|")
    for name, each in taken.items():
        print(
            f"| {name} | {np.median(each):.2f} | {np.median(each / taken['default, 2-D']):.2f}× |"
        )
    ratio = np.median(taken["constant_acceleration, 3-D"] / taken["default, 3-D"])
    print(f"\nIn 3-D, constant_acceleration takes {ratio:.2f} times as long as the default.")


if __name__ == "__main__":
    main()
