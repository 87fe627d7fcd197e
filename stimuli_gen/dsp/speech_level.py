"""The active speech level of ITU-T P.56, method B: the level without the pauses."""

import math

import numpy as np

from stimuli_gen.dsp.signals import decibels

SMOOTHING_SECONDS = 0.03
HANGOVER_SECONDS = 0.2
MARGIN_DB = 15.9
# The Recommendation's ladder, in steps of 2, with more rungs for audio that is not of 16 bits.
THRESHOLDS = 2.0 ** np.arange(-30, 8)


def active_speech_level(samples: np.ndarray, rate: int) -> float:
    """Return the level of `samples` (samples, channels) in dB; −∞ for silence.

    A square wave at full scale has 0 dB. The powers of the channels add up.

    Speech counts as active while its envelope is above a threshold, and for 0.2 s after. The
    threshold is the one that lies 15.9 dB below the level that it gives.
    """
    from scipy.ndimage import maximum_filter1d  # slow to import
    from scipy.signal import lfilter

    power = np.square(samples).sum(axis=1)
    decay = math.exp(-1 / (SMOOTHING_SECONDS * rate))
    envelope = np.sqrt(power)
    for _ in range(2):
        envelope = lfilter([1 - decay], [1, -decay], envelope)
    hangover = round(HANGOVER_SECONDS * rate)
    held = maximum_filter1d(envelope, hangover + 1, mode="constant", origin=hangover // 2)

    total, level, excess = float(power.sum()), -math.inf, math.inf
    for threshold in THRESHOLDS:
        active = np.count_nonzero(held >= threshold)
        if not active:
            break
        previous_level, previous_excess = level, excess
        level = 10 * math.log10(total / active)
        excess = level - decibels(threshold) - MARGIN_DB
        if excess <= 0:
            if math.isinf(previous_excess):
                return level
            return level + (previous_level - level) * excess / (excess - previous_excess)
    return level
