"""The log-spectral distance: the RMS difference of two spectra in dB, averaged over time."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from stimuli_gen.measures.base import Measure

FRAME_SECONDS = 0.032
# Without a floor, the rounding noise of empty bands and pauses would decide the figure.
RANGE_DB = 80


def log_spectral_distance(reference: np.ndarray, samples: np.ndarray, rate: int) -> float:
    """Return the distance in dB between two channels, over Hann frames that overlap by half."""
    clean, changed = _power(reference, rate), _power(samples, rate)
    floor = clean.max() * 10 ** (-RANGE_DB / 10)
    difference = 10 * np.log10(np.maximum(changed, floor) / np.maximum(clean, floor))
    return float(np.sqrt(np.mean(difference**2, axis=1)).mean())


def _power(channel: np.ndarray, rate: int) -> np.ndarray:
    hop = round(FRAME_SECONDS * rate / 2)
    frames = sliding_window_view(channel, 2 * hop)[::hop]
    return np.abs(np.fft.rfft(frames * np.hanning(2 * hop + 1)[:-1])) ** 2


LSD = Measure(
    name="lsd",
    function=log_spectral_distance,
    title="LSD",
    description="log-spectral distance",
    unit="dB",
    higher_is_better=False,
    channels="each",
    shortest_seconds=2 * FRAME_SECONDS,
)
