"""The low-pass anchors of ITU-R BS.1534-3.

At 3.5 kHz the mask is ±0.1 dB in the passband, 25 dB down at 4 kHz and 50 dB down at 4.5 kHz.
At 7 kHz its frequencies are doubled.
"""

import math
from functools import cache

import numpy as np

from stimuli_gen.dsp.fourier import convolve
from stimuli_gen.errors import StimulusError

STOPBAND_RATIO = 4000 / 3500
ATTENUATION_DB = 60  # reached at the first edge already; the passband ripples by 0.01 dB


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
    # A symmetric filter of odd length delays by whole samples, which are taken off again.
    taps = _taps(rate, cutoff)
    return convolve(samples, taps)[len(taps) // 2 :][: len(samples)]


@cache
def _taps(rate: int, cutoff: int) -> np.ndarray:
    """A sinc under Kaiser's window, with the length and the β of his formulas."""
    from scipy.special import i0

    width = cutoff * (STOPBAND_RATIO - 1)
    length = math.ceil((ATTENUATION_DB - 7.95) / 2.285 / (math.pi * width / (rate / 2)) + 1)
    beta, half = 0.1102 * (ATTENUATION_DB - 8.7), length // 2
    offsets = np.arange(-half, half + 1.0)
    edge = (cutoff + width / 2) / (rate / 2)
    taps = edge * np.sinc(edge * offsets)
    taps *= i0(beta * np.sqrt(1 - (offsets / half) ** 2)) / i0(beta)
    return taps / taps.sum()
