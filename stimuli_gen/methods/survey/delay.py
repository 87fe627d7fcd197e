"""The delay between the channels of the primary.

The peak of the plain cross-correlation would often be the ambience's. So this looks for the one
direction and delay on which most votes agree, closely and at many frequencies.
"""

from math import pi

import numpy as np
from scipy import fft

from stimuli_gen.dsp.stft import window_at
from stimuli_gen.methods.base import Mixture
from stimuli_gen.methods.survey.votes import WINDOW, Votes

LONGEST_SECONDS = 0.005
# A delay needs so many times the support of none, and twice that if it is this long.
MARGIN, DOUBTFUL_SECONDS = 1.2, 0.002
# A delay within so many samples of a whole one is taken as whole, which needs no filter.
WHOLE = 0.02

# The coarse search: its steps from left to right and within a sample, the harmonics that
# sharpen its peaks, and how many of those are then climbed.
ANGLES, OVERSAMPLING, HARMONICS, CANDIDATES = 12, 4, 4, 10


def find_delay(mixture: Mixture) -> float:
    """How many samples the primary is late in the right channel; 0 where no delay is evident."""
    votes, reach = Votes.of(mixture), LONGEST_SECONDS * mixture.rate
    steps = int(reach * OVERSAMPLING)
    lags = np.arange(-steps, steps + 1)
    angles, heights = _coarse_support(votes, window_at(mixture.rate, WINDOW // 2), lags)

    none = votes.summit(angles[steps], 0, fixed=True)
    near = votes.summit(*none)
    start = near if votes.gain(none, near) > MARGIN else none
    best, most = start[1], MARGIN * votes.support(*start)
    peaks = 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
    for peak in peaks[np.argsort(heights[peaks])[-CANDIDATES:]]:
        angle, delay = votes.summit(angles[peak], int(lags[peak]) / OVERSAMPLING)
        support = votes.support(angle, delay) / (1 + abs(delay) / mixture.rate / DOUBTFUL_SECONDS)
        if support > most and abs(delay) <= reach:
            best, most = delay, support
    return float(round(best)) if abs(best - round(best)) < WHOLE else round(best, 3)


def _coarse_support(votes: Votes, size: int, lags: np.ndarray) -> tuple[list[float], np.ndarray]:
    """For each lag, the best doubled angle and its support, with a transform of `size` samples.

    A vote at the phase φ gives Σ cos m(φ − ωτ) over the harmonics m. For all delays τ at once,
    that is the inverse transform of a spectrum with exp(jmφ) at the frequency mω.
    """
    level, real, imaginary = votes.direction
    angle, phasor = np.arctan2(np.hypot(real, imaginary), level), real - 1j * imaginary
    phasor /= np.abs(phasor) + 1e-20
    weight = votes.weight * votes.purity * np.sin(angle)  # a source at one side has no delay
    row = np.rint(angle * ANGLES / pi).astype(int)
    spectra = np.zeros((2, ANGLES + 1, HARMONICS * size // 2 + 1), np.complex64)
    for m in range(1, HARMONICS + 1):
        column = np.rint(m * votes.frequency * size / (2 * pi)).astype(int)
        np.add.at(spectra[m % 2], (row, column), weight * phasor**m * (1 - m / (HARMONICS + 2)))
    spectra = spectra[:, 1:-1] + (spectra[:, :-2] + spectra[:, 2:]) / 2
    even, odd = fft.irfft(spectra, size * OVERSAMPLING)[..., lags]
    support = np.vstack([even + odd, even - odd])  # in phase, and in antiphase
    angles = np.outer([1, -1], np.arange(1, ANGLES)).ravel() * pi / ANGLES
    return angles[support.argmax(axis=0)].tolist(), support.max(axis=0)
