"""Fixes that share a time: stamped to the whole second, or when their burst arrived."""

from filters.mixture.tuning import CLOSE, PRIOR_ROWS, PROOF
from filters.numeric.jit import inlined
from filters.packed.memory import Device


@inlined
def true_step(device: Device, seconds: float, moved: float, speed: float) -> float:
    """The seconds since the sensor's last fix, where its stamps say `seconds`.

    Rows with one stamp are taken to be evenly spread if that explains how far each `moved` from
    the last, or else to be as far apart as a clear move takes. That length and the target's `speed`
    count in the noise of a difference of two fixes.
    """
    if seconds == 0.0:
        expected = speed * device.pace
        evidence = min(PROOF, max(-PROOF, expected * (moved - expected / 2)))
        device.coarseness += evidence - device.coarseness / PRIOR_ROWS
        device.sharing += 1
        if device.coarseness > 1.0:
            return device.pace
        return moved / speed if CLOSE < moved**2 < expected**2 else 0.0
    rows, device.sharing = device.sharing + 1, 0.0
    is_spread = device.coarseness > 1.0 or (device.rows == rows and rows > 1)
    surplus = seconds - rows * device.pace
    if device.pace and device.rows > rows:
        device.pace += min(surplus, rows * device.pace) / min(device.rows, rows * PRIOR_ROWS)
    else:
        device.pace, surplus = seconds / rows, 0.0
    if not is_spread:
        return seconds
    # One row more or less in a stamp is the stamp's rounding; more than that is a gap.
    return device.pace + (surplus if surplus > device.pace else 0.0)
