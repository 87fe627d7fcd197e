"""Whether two signals are the same stimulus."""

import numpy as np

# 100 dB down: above the rounding of single precision, and below that of a 16-bit file.
SAME_POWER_RATIO = 1e-10


def same_audio(a: np.ndarray, b: np.ndarray) -> bool:
    """True where `a` and `b` differ by rounding alone. A different level is a difference."""
    if a.shape != b.shape:
        return False
    difference = a - b
    return bool(np.vdot(difference, difference) <= SAME_POWER_RATIO * np.vdot(a, a))
