"""A low-pass filter at any frequency, as steep as the anchors of ITU-R BS.1534-3."""

import numpy as np

from stimuli_gen.errors import StimulusError

STOPBAND_RATIO = 4000 / 3500
ATTENUATION_DB = 60  # reached at the first edge already; the passband ripples by 0.01 dB
# Of the band. Above this there is nothing left to take away.
HIGHEST_CUTOFF = 0.99


def check_cutoff(cutoff: float, rate: int) -> None:
    """Refuse a cutoff in Hz that would leave audio at `rate` as it is."""
    if cutoff > HIGHEST_CUTOFF * rate / 2:
        raise StimulusError(
            f"A low-pass at {cutoff:g} Hz would change nothing, as audio at {rate} Hz ends at "
            f"{rate / 2:g} Hz. Choose a lower frequency."
        )


def low_passed(samples: np.ndarray, rate: int, cutoff: float) -> np.ndarray:
    """Return `samples` (samples, channels) flat up to `cutoff` Hz, and without delay.

    They are 60 dB down at 8/7 of `cutoff`, or at half the rate if that comes first.
    """
    from scipy import signal  # slow to import

    check_cutoff(cutoff, rate)
    width = cutoff * (STOPBAND_RATIO - 1)
    if round(cutoff + width) > rate / 2:
        width = rate / 2 - cutoff
    length, beta = signal.kaiserord(ATTENUATION_DB, width / (rate / 2))
    # A symmetric filter of odd length delays by whole samples, which "same" takes off again.
    taps = signal.firwin(length | 1, cutoff + width / 2, window=("kaiser", beta), fs=rate)
    return signal.oaconvolve(samples, taps[:, None], mode="same", axes=0)
