"""The low-pass anchors of ITU-R BS.1534-3.

At 3.5 kHz the mask is ±0.1 dB in the passband, 25 dB down at 4 kHz and 50 dB down at 4.5 kHz.
At 7 kHz its frequencies are doubled.
"""

import numpy as np

from stimuli_gen.dsp.filters import ATTENUATION_DB, STOPBAND_RATIO, low_passed
from stimuli_gen.errors import StimulusError

__all__ = ["ATTENUATION_DB", "STOPBAND_RATIO", "check_rate", "lowpass"]


def check_rate(cutoff: int, rate: int) -> None:
    """Refuse a rate that has no room for the anchor's stopband."""
    lowest = round(2 * cutoff * STOPBAND_RATIO)
    if rate < lowest:
        raise StimulusError(
            f"The anchor lowpass-{cutoff} needs audio at {lowest} Hz or more: at {rate} Hz it "
            "would sound like the reference. Leave that anchor out."
        )


def lowpass(samples: np.ndarray, rate: int, cutoff: int) -> np.ndarray:
    """`samples` (samples, channels) without what lies above `cutoff` Hz, and without delay."""
    check_rate(cutoff, rate)
    return low_passed(samples, rate, cutoff)
