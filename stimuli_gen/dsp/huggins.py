"""The Huggins-pitch headphone check of Milne et al. (2021).

Noise whose phase is inverted in one ear over a narrow band is heard to hold a faint tone, but
only where each ear gets its own channel. Either channel alone is plain noise.
"""

import numpy as np
from numpy import fft

from stimuli_gen.dsp.signals import amplitude, fade
from stimuli_gen.errors import StimulusError

RATE = 44100
BURSTS = 3
BURST_SECONDS = 1.0
GAP_SECONDS = 0.5
FADE_SECONDS = 0.02
BAND_HZ = (600 * 0.94, 600 * 1.06)
LEVEL_DB = -29  # RMS in each ear; about −23 LUFS, like the stimuli of a PAE study


def huggins_trial(target: int, seed: int) -> tuple[np.ndarray, int]:
    """Three bursts of white noise with the tone in burst `target` (0 to 2), and their rate."""
    if target not in range(BURSTS):
        raise StimulusError(f"The target burst must be 0, 1 or 2, not {target!r}.")
    length, gap = round(BURST_SECONDS * RATE), round(GAP_SECONDS * RATE)
    frequencies = fft.rfftfreq(length, 1 / RATE)
    inversion = np.where((frequencies >= BAND_HZ[0]) & (frequencies <= BAND_HZ[1]), -1, 1)
    trial = np.zeros((BURSTS * (length + gap) - gap, 2))
    for burst, left in enumerate(np.random.default_rng(seed).standard_normal((BURSTS, length))):
        left *= amplitude(LEVEL_DB) / left.std()
        right = fft.irfft(fft.rfft(left) * inversion, length) if burst == target else left
        start = burst * (length + gap)
        trial[start : start + length] = fade(
            np.column_stack([left, right]), round(FADE_SECONDS * RATE)
        )
    return trial, RATE
