"""Whether two signals are the same stimulus, or nearly."""

import numpy as np

# 100 dB down: above the rounding of single precision, and below that of a 16-bit file.
SAME_POWER_RATIO = 1e-10
# A difference this far below the signals is taken as too small to rate. No listener has set it.
CLOSE_DB = 30


def same_audio(a: np.ndarray, b: np.ndarray) -> bool:
    """True where `a` and `b` differ by rounding alone. A different level is a difference."""
    if a.shape != b.shape:
        return False
    difference = a - b
    return bool(np.vdot(difference, difference) <= SAME_POWER_RATIO * np.vdot(a, a))


def close_audio(a: np.ndarray, b: np.ndarray) -> bool:
    """True where the difference of `a` and `b` is more than `CLOSE_DB` below the stronger."""
    if a.shape != b.shape:
        return False
    first, second = np.vdot(a, a), np.vdot(b, b)
    return bool(first + second - 2 * np.vdot(a, b) < 10 ** (-CLOSE_DB / 10) * max(first, second))
