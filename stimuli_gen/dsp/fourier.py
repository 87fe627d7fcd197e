"""Long Fourier transforms and convolution, without the second that scipy.signal takes to import."""

import math
from functools import lru_cache

import numpy as np
from numpy import fft


@lru_cache
def fast_length(least: int, primes: tuple[int, ...] = (2, 3, 5)) -> int:
    """The first length from `least` on that has no other factors than `primes`."""
    lengths = [1]
    for prime in primes:
        for length in lengths:  # which grows meanwhile
            if length < least:
                lengths.append(length * prime)
    return min(length for length in lengths if length >= least)


def convolve(samples: np.ndarray, taps: np.ndarray) -> np.ndarray:
    """Each channel of `samples` (samples, channels) through a short filter, by overlap and add.

    The blocks are those of `scipy.signal.oaconvolve`, so the result is the same to the last bit.
    """
    (frames, channels), tail = samples.shape, len(taps) - 1
    # The work for each sample is least where size = tail · ln(2e · size).
    best = float(tail)
    for _ in range(30):
        best = tail * math.log(2 * math.e * best)
    size = fast_length(math.ceil(best), (2, 3, 5, 7, 11))
    if size >= frames:
        from scipy.signal import oaconvolve

        return oaconvolve(samples, taps[:, None], axes=0)
    step = size - tail
    whole, rest = divmod(frames, step)
    blocks = np.zeros((channels, math.ceil((frames + tail) / step), size))
    blocks[:, :whole, :step] = samples[: whole * step].T.reshape(channels, whole, step)
    blocks[:, whole, :rest] = samples[whole * step :].T
    fft.irfft(fft.rfft(blocks) * fft.rfft(taps, size), size, out=blocks)
    blocks[:, 1:, :tail] += blocks[:, :-1, step:]
    return np.ascontiguousarray(blocks[..., :step].reshape(channels, -1).T[: frames + tail])


class LongTransform:
    """The spectrum of each row of a signal, with the bins in an order of its own.

    A row is folded into a table and transformed along both sides (Bailey's four steps). Many
    short transforms use the processor's vector instructions, which one long transform does not.
    """

    def __init__(self, size: int, precision: type) -> None:
        height = next(each for each in range(math.isqrt(size), 0, -1) if size % each == 0)
        self.size, self._table = size, (height, size // height)
        turns = np.outer(np.arange(height // 2 + 1), np.arange(size // height)) / size
        self._twiddles = np.exp(-2j * np.pi * turns).astype(np.result_type(precision, np.complex64))
        self._untwiddles = self._twiddles.conj()

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        padded = np.zeros((len(rows), self.size), rows.dtype)
        padded[:, : rows.shape[1]] = rows
        # Without a `norm`, numpy computes in double precision whatever it is given.
        spectrum = fft.rfft(padded.reshape(-1, *self._table), axis=1, norm="ortho")
        spectrum *= self._twiddles
        return fft.fft(spectrum, norm="ortho", out=spectrum)

    def inverse(self, spectrum: np.ndarray) -> np.ndarray:
        spectrum = fft.ifft(spectrum, norm="ortho")
        spectrum *= self._untwiddles
        return fft.irfft(spectrum, self._table[0], axis=1, norm="ortho").reshape(-1, self.size)


@lru_cache(maxsize=4)
def long_transform(size: int, precision: type) -> LongTransform:
    """Shared by clips of about the same length."""
    return LongTransform(size, precision)
