"""The low-pass anchors of ITU-R BS.1534-3.

At 3.5 kHz the mask is ±0.1 dB in the passband, 25 dB down at 4 kHz and 50 dB down at 4.5 kHz.
At 7 kHz its frequencies are doubled.
"""

import numpy as np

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
    from scipy import signal  # slow to import

    check_rate(cutoff, rate)
    width = cutoff * (STOPBAND_RATIO - 1)
    length, beta = signal.kaiserord(ATTENUATION_DB, width / (rate / 2))
    # A symmetric filter of odd length delays by whole samples, which "same" takes off again.
    taps = signal.firwin(length | 1, cutoff + width / 2, window=("kaiser", beta), fs=rate)
    return signal.oaconvolve(samples, taps[:, None], mode="same", axes=0)
