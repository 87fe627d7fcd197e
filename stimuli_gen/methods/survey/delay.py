"""The delay between the channels of the primary.

The peak of the plain cross-correlation would often be the ambience's: recorded ambience is
correlated without delay, and a decorrelator gives every band a delay of its own. So the cross
spectrum is gathered from patches that are rising and pure, as a source's are, and a delay must
explain its phases far better than none does.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from stimuli_gen.methods.base import Mixture
from stimuli_gen.methods.estimation import power
from stimuli_gen.methods.neighbours import in_bins
from stimuli_gen.methods.survey.patches import SILENCE, patches, purity, transform_for

LONGEST_SECONDS = 0.005
WINDOW, PATCH_FRAMES, CONTEXT = 4096, 3, 5
OVERSAMPLING = 8
# Below this, sound says little about a delay, and rumble is strong.
LOW_CUT_HZ = 300
# A delay within so many samples of a whole one is taken as whole, which needs no filter.
WHOLE = 0.02

# A patch counts by a power of its energy, and by its purity within a tolerance. The many weak
# patches stand out from a room, and the few strongest from correlated ambience.
MANY, STRONGEST = (0.25, 0.1), (1, 0.003)
# Of the many, a delay must explain this share, and leave so many times less than none does.
MANY_FIT, MANY_GAIN = 0.38, 1.1
# Of the strongest it must leave far less, as a few can agree by chance,
STRONGEST_GAIN = 6
# but not where it is as short as between two ears, and the whole channels correlate there.
SHORT_SECONDS, SHORT_GAIN, SHORT_CORRELATION = 0.0011, 2.2, 0.3


@dataclass(frozen=True)
class CrossSpectrum:
    """A weighted sum of X0·X1* for the first bins of a transform of `window` samples."""

    values: np.ndarray
    window: int

    def correlation(self, delay: float) -> float:
        """Its magnitude, so that a source in antiphase counts too."""
        turns = np.exp(-2j * np.pi * np.arange(len(self.values)) * delay / self.window)
        return abs(float(np.sum(self.values * turns).real))

    def fit(self, delay: float) -> float:
        """1 if every bin has the phase of this delay."""
        return self.correlation(delay) / (float(np.abs(self.values).sum()) + SILENCE)

    def gain(self, delay: float) -> float:
        return (1 - self.fit(0)) / (1 - self.fit(delay) + SILENCE)

    def peak(self, reach: float) -> float:
        """The delay of the largest correlation, between samples by a parabola."""
        steps = int(reach * OVERSAMPLING)
        lags = np.arange(-steps - 1, steps + 2)
        heights = np.abs(fft.irfft(self.values.conj(), self.window * OVERSAMPLING)[lags])
        best = 1 + int(heights[1:-1].argmax())
        below, top, above = heights[best - 1 : best + 2]
        if not top > max(below, above):
            return 0.0
        delay = float(lags[best] + (above - below) / (2 * (2 * top - below - above))) / OVERSAMPLING
        return float(round(delay)) if abs(delay - round(delay)) < WHOLE else round(delay, 3)


def find_delay(mixture: Mixture) -> float:
    """How many samples the primary is late in the right channel; 0 where no delay is evident."""
    plain, many, strongest = _cross_spectra(mixture)
    reach = LONGEST_SECONDS * mixture.rate
    delay = many.peak(reach)
    if many.fit(delay) > MANY_FIT and many.gain(delay) > MANY_GAIN:
        return delay
    delay = strongest.peak(reach)
    likely = abs(delay) <= SHORT_SECONDS * mixture.rate
    likely &= plain.correlation(delay) > max(SHORT_CORRELATION, plain.correlation(0))
    return delay if strongest.gain(delay) > (SHORT_GAIN if likely else STRONGEST_GAIN) else 0.0


def _cross_spectra(mixture: Mixture) -> list[CrossSpectrum]:
    """The plain one, scaled as a correlation coefficient, and the two weighted ones."""
    transform, bins = transform_for(mixture, WINDOW)
    spectra, energies = np.zeros((3, bins), complex), np.zeros(2)
    for block in patches(mixture, WINDOW, PATCH_FRAMES, CONTEXT):
        inner, total, cross = block.inner, block.total, block.cross[block.inner]
        spectra[0] += cross.sum(axis=0)
        energies += power(block.x[:, inner]).sum(axis=(1, 2))
        # Pure at whatever phase, as the delay is still to be found.
        impurity = block.impurity(np.hypot(np.abs(block.axis), 2 * block.pooled(block.cross.imag)))
        rising = total / (total + 2 * block.before(range(2, 4)))
        for spectrum, (exponent, tolerance) in zip(spectra[1:], (MANY, STRONGEST), strict=True):
            weight = rising * purity(impurity, tolerance) * total ** (exponent - 1)
            spectrum += (cross * in_bins(weight[inner], bins)).sum(axis=0)
    squares = transform.frequencies(mixture.rate)[:bins] ** 2
    spectra[0] /= np.sqrt(energies.prod()) + SILENCE
    spectra[1:] *= squares / (squares + LOW_CUT_HZ**2)
    return [CrossSpectrum(values, transform.window) for values in spectra]
