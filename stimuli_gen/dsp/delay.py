"""Delays by any number of samples, whole or not."""

import numpy as np
from scipy import fft

# Samples on each side that a fractional delay draws on. With this Kaiser window its error is
# below -80 dB up to 20 kHz at 44.1 kHz.
REACH = 64
KAISER_BETA = 9


def delayed(signal: np.ndarray, samples: float) -> np.ndarray:
    """One channel (samples,), later by `samples` or earlier if negative, at the same length."""
    whole = round(samples)
    start = -whole
    length = len(signal)
    if whole != samples:
        offsets = np.arange(-REACH, REACH + 1) - (samples - whole)
        window = np.i0(KAISER_BETA * np.sqrt(1 - (offsets / (REACH + 1)) ** 2)) / np.i0(KAISER_BETA)
        signal, start = convolved(signal, np.sinc(offsets) * window), start + REACH
    kept = signal[max(start, 0) : max(start + length, 0)]
    before = min(max(-start, 0), length)
    return np.pad(kept, (before, length - before - len(kept)))


def convolved(signal: np.ndarray, response: np.ndarray) -> np.ndarray:
    """The full convolution along the first axis. `scipy.signal` has one, but is slow to import."""
    length = len(signal) + len(response) - 1
    size = fft.next_fast_len(length, real=True)
    spectrum = fft.rfft(signal, size, axis=0) * fft.rfft(response, size, axis=0)
    return fft.irfft(spectrum, size, axis=0)[:length]
