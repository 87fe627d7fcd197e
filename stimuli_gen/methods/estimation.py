"""The primary's direction and share of the power, from the channels' correlations.

A direction is the unit vector (g0, g1), with k = g1 / g0. Unlike k it stays finite for a source
hard to one side, and it needs no special case for the left or for antiphase.
"""

from dataclasses import dataclass
from math import atan, atan2, cos, sin
from typing import Any

import numpy as np

from stimuli_gen.dsp.stft import Transform

# A number, or an array with a value for each frame and bin.
Field = Any

BANDS_PER_OCTAVE = 16
NARROWEST_BAND_HZ = 10
# How far to each side the adaptive estimate averages, in seconds and in bands.
DIRECTION_SPAN = 0.046, 1
GAMMA_SPAN = 0.14, 8
SURROUNDINGS_SECONDS = 2.0
SURROUNDINGS_WEIGHT = 0.3


def divide(numerator: Field, denominator: Field) -> Field:
    """The quotient by a denominator that is never negative, and 0 where both vanish."""
    return numerator * (1 / (denominator + 1e-30))


def power(spectra: np.ndarray) -> np.ndarray:
    return np.square(np.abs(spectra))


@dataclass(frozen=True)
class Estimate:
    """The primary is (g0, g1) times one signal, and has the share `gamma` of the power."""

    g0: Field
    g1: Field
    gamma: Field

    @property
    def fields(self) -> tuple[Field, Field, Field]:
        return self.g0, self.g1, self.gamma

    @property
    def k(self) -> Field:
        with np.errstate(divide="ignore"):
            return np.divide(self.g1, self.g0)


@dataclass(frozen=True)
class Layout:
    """What `estimate: auto` takes a mixture for. `k` is the one source's, and None for several.

    `floor` is the share of the power that is surely ambience, as it fills every patch.
    `correlated` runs from 0 to 1, as far as the ambient channels are evidently correlated.
    """

    k: float | None
    room: bool
    floor: float
    correlated: float

    @property
    def kind(self) -> str:
        sources = "several sources" if self.k is None else "one source"
        return f"{sources} in a room" if self.room else sources


def from_axis(axis: complex, total: float, k: float | None, gamma: float | None) -> Estimate:
    """Estimate whichever of k and γ is not given: He, Tan and Gan (2014), (8) and (9).

    `total` is r00 + r11, and `axis` is r00 − r11 + 2j·r01, of twice the principal axis's angle
    and λ1 − λ2 long. That angle replaces (8), which divides by r01 and takes the other axis where
    r01 is negative. γ is the excess of the power along the axis over the power across it.
    """
    angle = atan2(axis.imag, axis.real) / 2 if k is None else atan(k)
    if gamma is None:
        excess = cos(2 * angle) * axis.real + sin(2 * angle) * axis.imag
        gamma = np.clip(divide(excess, total), 0, 1)
    # Python's floats leave single-precision spectra single; NumPy's would double them.
    return Estimate(cos(angle), sin(angle), float(gamma))


def by_frame(x: np.ndarray, k: float | None, gamma: float | None) -> Estimate:
    """`from_axis` for each frame of spectra (2, frames, bins): Zhu, Shi and Wang, (2)."""
    products = (*power(x), (x[0] * x[1].conj()).real)
    r00, r11, r01 = (product.sum(axis=1).tolist() for product in products)
    frames = [
        from_axis(complex(left - right, 2 * cross), left + right, k, gamma)
        for left, right, cross in zip(r00, r11, r01, strict=True)
    ]
    columns = np.array([frame.fields for frame in frames], np.float32).T[..., None]
    g0, g1, share = np.repeat(columns, x.shape[2], axis=2)
    if k is not None:
        g0, g1 = frames[0].g0, frames[0].g1
    return Estimate(g0, g1, share if gamma is None else frames[0].gamma)


class AdaptiveEstimator:
    """Estimates by band and time, in three steps that can each run on a stream of frames.

    A small patch of the spectrum keeps its own direction as far as it clearly has one. Pauses and
    ambience have none, and take that of the whole spectrum in the surrounding seconds.
    """

    def __init__(
        self, transform: Transform, rate: int, k: float | None = None, gamma: float | None = None
    ) -> None:
        self._k, self._gamma = k, gamma
        self._frames_per_second = rate / transform.hop
        corner = NARROWEST_BAND_HZ / (2 ** (1 / BANDS_PER_OCTAVE) - 1)
        band = np.floor(BANDS_PER_OCTAVE * np.log2(1 + transform.frequencies(rate) / corner))
        _, self._starts, self._widths = np.unique(band, return_index=True, return_counts=True)
        # How many frames on each side `by_band` looks at.
        self.context = self._frames(SURROUNDINGS_SECONDS) + self._frames(GAMMA_SPAN[0])

    def correlations(self, x: np.ndarray) -> np.ndarray:
        """r00, r11 and r01 as (frames, 3, bands), from spectra (2, frames, bins)."""
        left, right = x.view(x.real.dtype)  # real and imaginary parts side by side
        products = (left * left, right * right, left * right)
        return np.stack([np.add.reduceat(p, 2 * self._starts, axis=1) for p in products], axis=1)

    def by_band(self, correlations: np.ndarray) -> np.ndarray:
        """The direction's angle and γ, as (frames, 2, bands)."""
        r00, r11, r01 = correlations.swapaxes(0, 1)
        axis, total = r00 - r11 + 2j * r01, r00 + r11  # as in `from_axis`
        if self._k is None:
            local = divide(self._sum(axis, *DIRECTION_SPAN), self._sum(total, *DIRECTION_SPAN))
            wide = self._sum(axis.sum(axis=1, keepdims=True), SURROUNDINGS_SECONDS, 0)
            fallback = SURROUNDINGS_WEIGHT * divide(wide, np.abs(wide))
            angle = np.angle(local * power(local) ** 2 + fallback) / 2
        else:
            angle = np.full_like(total, atan(self._k))
        if self._gamma is not None:
            return np.stack([angle, np.full_like(angle, self._gamma)], axis=1)
        excess = np.cos(2 * angle) * axis.real + np.sin(2 * angle) * axis.imag
        gamma = divide(self._sum(excess, *GAMMA_SPAN), self._sum(total, *GAMMA_SPAN))
        return np.stack([angle, np.clip(gamma, 0, 1)], axis=1)

    def by_bin(self, by_band: np.ndarray) -> Estimate:
        """What is given stays a number; the rest is spread over (frames, bins)."""

        def spread(values: np.ndarray) -> np.ndarray:
            return np.repeat(values, self._widths, axis=1)

        angle, gamma = by_band.swapaxes(0, 1)
        share = spread(gamma) if self._gamma is None else float(self._gamma)
        if self._k is None:
            return Estimate(spread(np.cos(angle)), spread(np.sin(angle)), share)
        return Estimate(cos(atan(self._k)), sin(atan(self._k)), share)

    def _frames(self, seconds: float) -> int:
        return round(seconds * self._frames_per_second)

    def _sum(self, values: np.ndarray, seconds: float, bands: int) -> np.ndarray:
        """Under a Hann window that reaches so far to each side."""
        from scipy.ndimage import convolve1d

        for axis, reach in enumerate((self._frames(seconds), bands)):
            values = convolve1d(values, np.hanning(2 * reach + 3)[1:-1], axis, mode="constant")
        return values
