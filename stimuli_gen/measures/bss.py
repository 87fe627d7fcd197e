"""SDR, SIR and SAR of BSS Eval (Vincent, Gribonval and Févotte, 2006), with time-invariant filters.

Each channel of an estimate is split into three orthogonal parts. The target is what a filter can
make of that channel of the true component; interference is what filters can add to it from the
scene's other signals, the other ambient channel among them; the rest is artefacts. Only the parts'
energies are needed, so none is ever synthesised.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, linalg

from stimuli_gen.measures.framing import (
    Component,
    Components,
    Floats,
    channels_of,
    check_component,
    divide,
    energy,
    power_db,
    true_channels,
)

TAPS = 512  # the BSS Eval toolbox's filter length

# A part with less than this share of the estimate's energy is rounding error, and counts as none.
_RESOLUTION = 1e-9


class BssEval:
    """Measures any number of estimates against one scene, whose equations it factors once."""

    def __init__(self, scene: Components) -> None:
        primary, ambient = true_channels(scene)
        self._length = primary.shape[1]
        self._size = fft.next_fast_len(self._length + TAPS, real=True)
        self._targets = {
            "primary": [_FilteredSpan(channel[None], self._size) for channel in primary],
            "ambient": [_FilteredSpan(channel[None], self._size) for channel in ambient],
        }
        self._sources = _FilteredSpan(np.vstack([primary, ambient]), self._size)

    def measure(self, estimate: ArrayLike, component: Component) -> dict[str, float | None]:
        """`sdr`, `sir` and `sar` in dB over the whole clip, each the mean of the two channels'."""
        check_component(component)
        channels = channels_of(estimate, "estimate", length=self._length)
        spectra = fft.rfft(channels, self._size)
        total = energy(channels)
        spans = zip(self._targets[component], spectra, strict=True)
        target = np.array([span.energy_within(spectrum) for span, spectrum in spans])
        explained = np.array([self._sources.energy_within(spectrum) for spectrum in spectra])

        def ratio(wanted: Floats, unwanted: Floats) -> float | None:
            values = power_db(divide(wanted, np.where(unwanted > _RESOLUTION * total, unwanted, 0)))
            return float(values.mean()) if np.isfinite(values).all() else None

        return {
            "sdr": ratio(target, total - target),
            "sir": ratio(target, explained - target),
            "sar": ratio(explained, total - explained),
        }


class _FilteredSpan:
    """Every signal that is a sum of the given ones, each through a filter of `TAPS` taps."""

    def __init__(self, signals: Floats, size: int) -> None:
        self._size = size
        spectra = fft.rfft(_independent(signals), size)
        self._conjugates = spectra.conj()
        lags = np.subtract.outer(np.arange(TAPS), np.arange(TAPS))
        gram = np.empty((len(spectra), TAPS, len(spectra), TAPS))
        for column, spectrum in enumerate(spectra):
            gram[:, :, column] = self._correlations(spectrum)[:, lags]
        unknowns = len(spectra) * TAPS
        # Band-limited audio makes the equations singular, which a trace on the diagonal mends.
        loaded = gram.reshape(unknowns, unknowns) + 1e-12 * np.eye(unknowns)
        self._factor = np.linalg.cholesky(loaded)

    def energy_within(self, spectrum: np.ndarray) -> float:
        """The energy of a signal's projection on the span."""
        if not self._factor.size:
            return 0.0
        correlations = self._correlations(spectrum)[:, :TAPS].ravel()
        weights = linalg.solve_triangular(
            self._factor, correlations, lower=True, check_finite=False
        )
        return float(weights @ weights)

    def _correlations(self, spectrum: np.ndarray) -> Floats:
        return fft.irfft(self._conjugates * spectrum, self._size)


def _independent(signals: Floats) -> Floats:
    """An orthonormal basis of the signals: a panned source's two channels count once."""
    norms = np.sqrt(energy(signals))
    units = signals[norms > 0] / norms[norms > 0, None]
    powers, directions = np.linalg.eigh(units @ units.T)
    kept = powers > _RESOLUTION
    return (directions[:, kept] / np.sqrt(powers[kept])).T @ units
