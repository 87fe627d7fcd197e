"""The delay between the channels of the primary.

The peak of the plain cross-correlation would often be the ambience's. So this looks for the one
direction and delay on which most votes agree, beyond those that ambience would give it. Ambience
is equally strong in both channels, so its votes are for the centre.
"""

from math import cos, pi

import numpy as np
from scipy import fft

from stimuli_gen.dsp.stft import window_at
from stimuli_gen.methods.base import Mixture
from stimuli_gen.methods.estimation import Field
from stimuli_gen.methods.survey.patches import purity
from stimuli_gen.methods.survey.votes import TOLERANCE, WINDOW, Source, Votes, gather_votes

LONGEST_SECONDS = 0.005
# The share of the votes that some delay gets by chance: anywhere, and in the centre.
CHANCE, CENTRAL_CHANCE = 0.01, 0.06
# A delay must do better than none: by this factor in its support, or else in its `gain`.
MARGIN, LEAST_GAIN = 1.2, 1.05
# A delay within so many samples of a whole one is taken as whole, which needs no filter.
WHOLE = 0.02

# The coarse search: its steps from left to right and within a sample, the harmonics that
# sharpen its peaks, and how many of those are then climbed.
ANGLES, OVERSAMPLING, HARMONICS, CANDIDATES = 12, 4, 4, 6


def find_delay(mixture: Mixture) -> Source | None:
    """The primary, if it is evidently late in one channel."""
    (votes, background), reach = gather_votes(mixture), LONGEST_SECONDS * mixture.rate

    def evidence(source: Source, discount: float = 0) -> float:
        """Longer delays are rarer, and there are more of them to fit by chance."""
        support = (votes.support(source) - discount) / (1 + abs(source.delay) / reach)
        return support - CENTRAL_CHANCE * _centrality(cos(source.angle))

    none, *delayed = _candidates(votes, window_at(mixture.rate, WINDOW // 2), reach)
    best = max(delayed, key=evidence, default=none)
    # An ambience's own delay is in the background too, strongly but not purely as a dry source's.
    steady = max(0, background.correlation(best))
    own = _centrality(cos(best.angle)) * steady**3 * (1 - steady)
    evident = evidence(best, own) > CHANCE and abs(best.delay) <= reach
    better = evidence(best) > MARGIN * evidence(none) or votes.gain(none, best) > LEAST_GAIN
    delay = round(best.delay, 0 if abs(best.delay - round(best.delay)) < WHOLE else 3)
    return Source(best.angle, delay) if evident and better and delay else None


def _centrality(level_difference: Field) -> Field:
    return purity(level_difference**2, 10 * TOLERANCE)


def _candidates(votes: Votes, size: int, reach: float) -> list[Source]:
    """The best source without a delay, and then those at the highest peaks of a coarse search."""
    steps = int(reach * OVERSAMPLING)
    lags = np.arange(-steps, steps + 1)
    angles, heights = _coarse_support(votes, size, lags)
    peaks = 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
    heights /= steps + np.abs(lags)
    starts = (
        Source(angles[peak], int(lags[peak]) / OVERSAMPLING)
        for peak in peaks[np.argsort(heights[peaks])[-CANDIDATES:]]
    )
    return [votes.summit(Source(angles[steps], 0), fixed=True), *map(votes.summit, starts)]


def _coarse_support(votes: Votes, size: int, lags: np.ndarray) -> tuple[list[float], np.ndarray]:
    """For each lag, the best doubled angle and its support, with a transform of `size` samples.

    A vote at the phase φ gives Σ cos m(φ − ωτ) over the harmonics m. For all delays τ at once,
    that is the inverse transform of a spectrum with exp(jmφ) at the frequency mω.
    """
    level, real, imaginary = votes.direction
    angle, phasor = np.arctan2(np.hypot(real, imaginary), level), real - 1j * imaginary
    phasor /= np.abs(phasor) + 1e-20
    weight = votes.weight * votes.purity * np.sin(angle)  # a source at one side has no delay
    weight *= 1 - _centrality(level) * 2 / 3  # or the ambience's peaks would crowd out the others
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
