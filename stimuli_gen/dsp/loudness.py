"""Integrated loudness by ITU-R BS.1770-4.

The tests hold it to pyloudnorm, with which `generate` takes a quarter longer.
"""

import math
from functools import cache

import numpy as np

from stimuli_gen.dsp.layouts import LAYOUTS
from stimuli_gen.dsp.signals import decibels, peak

GATE_SECONDS = 0.4
GATE_STEP = 0.25  # of a gating block
ABSOLUTE_GATE_LUFS = -70
RELATIVE_GATE_LU = -10
OFFSET_LUFS = -0.691
SIDE_WEIGHT = 1.41


def loudness(samples: np.ndarray, rate: int) -> float:
    """The loudness of `samples` (samples, channels) in LUFS; −∞ for silence.

    It is measured at full scale, so that the absolute gate cannot hide a quiet clip, and a clip
    shorter than a gating block is repeated. Channels are those of `LAYOUTS`.
    """
    from scipy.signal import sosfilt  # slow to import

    highest = peak(samples)
    if highest == 0:
        return -math.inf
    if (repeats := math.ceil((GATE_SECONDS * rate + 1) / len(samples))) > 1:
        samples = np.tile(samples, (repeats, 1))
    powers: np.ndarray = np.sum(
        [
            weight * _block_powers(sosfilt(_k_weighting(rate), channel / highest), rate)
            for channel, weight in zip(samples.T, _weights(samples.shape[1]), strict=True)
            if weight
        ],
        axis=0,
    )
    powers = powers[powers > 10 ** ((ABSOLUTE_GATE_LUFS - OFFSET_LUFS) / 10)]
    if not len(powers):
        return -math.inf
    powers = powers[powers > powers.mean() * 10 ** (RELATIVE_GATE_LU / 10)]
    return OFFSET_LUFS + 10 * math.log10(powers.mean()) + decibels(highest)


def _weights(channels: int) -> list[float]:
    """Loudspeakers at the sides count more, and the LFE does not count."""
    return [
        0 if azimuth is None else SIDE_WEIGHT if 60 <= abs(azimuth) <= 120 else 1
        for azimuth in LAYOUTS[channels].azimuths.values()
    ]


def _block_powers(signal: np.ndarray, rate: int) -> np.ndarray:
    """The mean square in each gating block. The last one may reach a little past the end."""
    count = round((len(signal) / rate - GATE_SECONDS) / (GATE_SECONDS * GATE_STEP)) + 1
    starts = np.arange(count) * GATE_STEP
    edges = (GATE_SECONDS * np.stack([starts, starts + 1], axis=1) * rate).astype(int)
    return np.array([signal[a:b] @ signal[a:b] for a, b in edges.tolist()]) / (GATE_SECONDS * rate)


@cache
def _k_weighting(rate: int) -> np.ndarray:
    """The shelf and the high-pass at any rate, from De Man's (2018) analogue parameters."""

    def quadratic(hertz: float, q: float, high: float = 1, middle: float = 1) -> np.ndarray:
        """high·s² + middle·s/q + 1, after the bilinear transform."""
        k = math.tan(math.pi * hertz / rate)
        return np.array(
            [high + middle * k / q + k * k, 2 * (k * k - high), high - middle * k / q + k * k]
        )

    shelf, gain = (1681.9744509555319, 0.7071752369554193), 10 ** (3.99984385397 / 20)
    first, second = quadratic(*shelf), quadratic(38.13547087613982, 0.5003270373253953)
    zeros = quadratic(*shelf, gain, gain**0.499666774155)
    return np.array([[*zeros / first[0], *first / first[0]], [1, -2, 1, *second / second[0]]])
