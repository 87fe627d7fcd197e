"""Integrated loudness by ITU-R BS.1770-4."""

import math

import numpy as np
import pyloudnorm

from stimuli_gen.dsp.layouts import LAYOUTS
from stimuli_gen.dsp.signals import decibels, peak

GATE_SECONDS = 0.4
SIDE_WEIGHT = 1.41


def loudness(samples: np.ndarray, rate: int) -> float:
    """The loudness of `samples` (samples, channels) in LUFS; −∞ for silence.

    It is measured at full scale, so that the absolute gate cannot hide a quiet clip, and a clip
    shorter than a gating block is repeated. Channels are those of `LAYOUTS`.
    """
    highest = peak(samples)
    if highest == 0:
        return -math.inf
    repeats = math.ceil((GATE_SECONDS * rate + 1) / len(samples))
    # De Man's filters have the Recommendation's response at every rate; the default is near it.
    meter = pyloudnorm.Meter(rate, filter_class="DeMan")
    samples = np.tile(samples / highest, (repeats, 1))
    if samples.shape[1] > 2:
        # The meter knows one order of at most five channels. One without filters can still gate.
        samples, meter = _weighted_sum(samples, meter), pyloudnorm.Meter(rate, "custom")
    return float(meter.integrated_loudness(samples)) + decibels(highest)


def _weighted_sum(samples: np.ndarray, meter: pyloudnorm.Meter) -> np.ndarray:
    """One signal with the power of all K-weighted channels: more at the sides, none of the LFE."""
    power = np.zeros(len(samples))
    azimuths = LAYOUTS[samples.shape[1]].azimuths.values()
    for channel, azimuth in zip(samples.T, azimuths, strict=True):
        if azimuth is not None:
            for stage in meter._filters.values():
                channel = stage.apply_filter(channel)
            power += (SIDE_WEIGHT if 60 <= abs(azimuth) <= 120 else 1) * channel**2
    return np.sqrt(power)
