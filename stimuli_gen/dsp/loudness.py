"""Integrated loudness by ITU-R BS.1770-4."""

import math

import numpy as np
import pyloudnorm

from stimuli_gen.dsp.signals import decibels, peak

GATE_SECONDS = 0.4


def loudness(samples: np.ndarray, rate: int) -> float:
    """The loudness of `samples` (samples, channels) in LUFS; −∞ for silence.

    It is measured at full scale, so that the absolute gate cannot hide a quiet clip, and a clip
    shorter than a gating block is repeated.
    """
    highest = peak(samples)
    if highest == 0:
        return -math.inf
    repeats = math.ceil((GATE_SECONDS * rate + 1) / len(samples))
    # De Man's filters have the Recommendation's response at every rate; the default is near it.
    meter = pyloudnorm.Meter(rate, filter_class="DeMan")
    at_full_scale = meter.integrated_loudness(np.tile(samples / highest, (repeats, 1)))
    return float(at_full_scale) + decibels(highest)
