"""A pass over the mixture in small patches of time and frequency."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from stimuli_gen.dsp.stft import Transform, window_at
from stimuli_gen.methods.base import Mixture
from stimuli_gen.methods.blocks import blocks
from stimuli_gen.methods.estimation import power
from stimuli_gen.methods.neighbours import BINS_PER_BAND, in_bands, over_time

# Lossy coders often make the two channels one signal above this, whatever they were.
HIGHEST_HZ = 11_000
# Beside a mixture whose RMS is near 1, this is silence.
SILENCE = 1e-10


@dataclass(frozen=True)
class Patches:
    """Correlations around each point of (frames, bands), in a block of spectra (2, frames, bins).

    Only the frames `inner` are the block's own. The others are its context.
    """

    x: np.ndarray
    inner: slice
    frames: int

    def pooled(self, values: np.ndarray) -> np.ndarray:
        return over_time(in_bands(values), self.frames)

    @cached_property
    def cross(self) -> np.ndarray:
        """X0·X1* in each bin."""
        return self.x[0] * self.x[1].conj()

    @cached_property
    def levels(self) -> tuple[np.ndarray, np.ndarray]:
        """r00 + r11, and r00 − r11."""
        left, right = map(self.pooled, power(self.x))
        return left + right + SILENCE, left - right

    @property
    def total(self) -> np.ndarray:
        return self.levels[0]

    @cached_property
    def axis(self) -> np.ndarray:
        """As in `from_axis`: twice the direction's angle, and λ1 − λ2 long."""
        return self.levels[1] + 2j * self.pooled(self.cross.real)

    def impurity(self, length: np.ndarray) -> np.ndarray:
        """The share of the power that an axis of this length leaves unexplained."""
        return np.maximum(1 - length / self.total, 0)

    def before(self, frames: range) -> np.ndarray:
        """The greatest power so many frames earlier."""
        return np.maximum.reduce([np.roll(self.total, n, axis=0) for n in frames])


def transform_for(mixture: Mixture, window: int) -> tuple[Transform, int]:
    """A transform of half overlap, and how many of its bins are looked at."""
    window = window_at(mixture.rate, window)
    bins = min(window // 2, HIGHEST_HZ * window // mixture.rate)
    return Transform(window, window // 2), max(1, bins // BINS_PER_BAND) * BINS_PER_BAND


def patches(mixture: Mixture, window: int, frames: int, context: int) -> Iterator[Patches]:
    """`window` is for 44.1 kHz, and a patch fades out `frames` frames from its centre."""
    transform, bins = transform_for(mixture, window)
    for block, _ in blocks(mixture, transform, context, "clip"):
        yield Patches(block.x[..., :bins], slice(context, -context), frames)


def purity(impurity: np.ndarray, tolerance: float) -> np.ndarray:
    """A weight that falls from 1 once a patch is less pure than `tolerance`."""
    return 1 / np.square(1 + impurity / tolerance)
