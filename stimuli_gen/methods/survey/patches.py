"""The mixture as small patches of time and frequency, each with a direction of its own.

A patch's direction is the vector (r00 − r11, 2·Re r01, 2·Im r01) / (r00 + r11) of its channels'
correlations. A source at the angle θ, whose right channel is τ samples late, gives
(cos 2θ, sin 2θ·cos ωτ, sin 2θ·sin ωτ). That has length 1; ambience gives a shorter vector.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from stimuli_gen.dsp.stft import Transform, window_at
from stimuli_gen.methods.base import Mixture
from stimuli_gen.methods.estimation import power
from stimuli_gen.methods.neighbours import BINS_PER_BAND, in_bands, over_time

# A long file is judged by the loudest excerpt in each of so many stretches.
EXCERPT_SECONDS, MOST_EXCERPTS = 4, 8
# Lossy coders often make the two channels one signal above this, whatever they were.
HIGHEST_HZ = 11_000
# Beside a mixture whose RMS is near 1, this is silence.
SILENCE = 1e-10
# The length of a pure direction, and a little more so that none divides by zero.
PURE = 1.001
SURROUNDINGS = 18, 14  # frames, bands


@dataclass(frozen=True)
class Patches:
    """The patches (frames, bands) of spectra `x` (2, frames, bins), each `frames` to a side."""

    x: np.ndarray
    window: int
    frames: int

    def pooled(self, values: np.ndarray) -> np.ndarray:
        return over_time(in_bands(values), self.frames)

    @cached_property
    def powers(self) -> np.ndarray:
        return power(self.x)

    @cached_property
    def total(self) -> np.ndarray:
        return self.pooled(self.powers[0] + self.powers[1]) + SILENCE

    @cached_property
    def direction(self) -> np.ndarray:
        """(3, frames, bands)"""
        cross = self.x[0] * self.x[1].conj()
        parts = (self.powers[0] - self.powers[1], 2 * cross.real, 2 * cross.imag)
        return np.stack([self.pooled(part) for part in parts]) / self.total

    @cached_property
    def axis(self) -> np.ndarray:
        """The direction without a delay, as in `from_axis`: its angle is 2θ."""
        return self.direction[0] + 1j * self.direction[1]

    @cached_property
    def impurity(self) -> np.ndarray:
        """The share of the power that no source without a delay explains."""
        return np.maximum(1 - np.abs(self.axis), 0)

    @property
    def coherence(self) -> np.ndarray:
        """The share of the power that one source explains, at whatever delay."""
        return np.linalg.norm(self.direction, axis=0)

    @property
    def frequency(self) -> np.ndarray:
        """Where in its band each patch's power lies, in radians a sample."""
        bins = np.arange(self.x.shape[2], dtype=np.float32) * (2 * np.pi / self.window)
        return self.pooled((self.powers[0] + self.powers[1]) * bins) / self.total

    @cached_property
    def background(self) -> np.ndarray:
        """The mean direction of each band's quiet patches, (3, bands)."""
        quiet = 1 / (1 + self.total / np.median(self.total, axis=0))
        return (self.direction * quiet).sum(axis=1) / quiet.sum(axis=0)

    @property
    def surprise(self) -> np.ndarray:
        """How far a direction departs from the background: 1 is as far as usual.

        It is the patch's power once the background is whitened, over its plain power.
        """
        usual = self.background[:, None]
        return (PURE - (self.direction * usual).sum(axis=0)) / (PURE - np.square(usual).sum(axis=0))

    @cached_property
    def floor(self) -> np.ndarray:
        """The power that no direction explains, where it is least nearby.

        Ambience leaves some in every patch, and sources only where they meet. A harmonic mean
        follows the least values. It is taken over time and over frequency, and the greater
        counts, as an ambience may be a steady tone or a click.
        """
        inverse = 1 / (self.total * self.impurity + SILENCE)
        frames, bands = SURROUNDINGS
        return 1 / np.minimum(over_time(inverse, frames), over_time(inverse.T, bands).T)

    def rising(self, frames: range, times: float) -> np.ndarray:
        """Near 1 where a patch is far over `times` as strong as it was so many frames earlier."""
        earlier = np.maximum.reduce([np.roll(self.total, n, axis=0) for n in frames])
        return self.total / (self.total + times * earlier)


def patches(mixture: Mixture, window: int, frames: int) -> Iterator[Patches]:
    """Those of each excerpt. `window` is for 44.1 kHz."""
    window = window_at(mixture.rate, window)
    transform = Transform(window, window // 2, "hann")
    bands = min(window // 2, HIGHEST_HZ * window // mixture.rate) // BINS_PER_BAND
    for samples in _excerpts(mixture):
        # A cut is a click in both channels at once, so only an excerpt that is too short is padded.
        scaled = np.zeros((2, max(window, len(samples))), np.float32)
        np.multiply(samples.T, 1 / mixture.level, out=scaled[:, : len(samples)])
        x = transform.analyse(scaled)
        yield Patches(x[..., : max(1, bands) * BINS_PER_BAND], window, frames)


def _excerpts(mixture: Mixture) -> Iterator[np.ndarray]:
    count = max(1, round(mixture.length / (EXCERPT_SECONDS * mixture.rate)))
    pieces = mixture.steps(max(1, -(-mixture.length // count)))
    for stretch in np.array_split(range(count), min(count, MOST_EXCERPTS)):
        loudest = max(islice(pieces, len(stretch)), key=np.linalg.norm, default=None)
        if loudest is not None:
            yield loudest


def purity(impurity: np.ndarray, tolerance: float) -> np.ndarray:
    """A weight that falls from 1 once a patch is less pure than `tolerance`."""
    return 1 / np.square(1 + impurity / tolerance)
