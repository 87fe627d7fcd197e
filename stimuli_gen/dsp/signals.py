"""Elementary operations on audio of shape (samples, channels)."""

import math

import numpy as np
import soxr

SILENCE = 10 ** (-90 / 20)  # just above one step of 16 bits, so that bare dither is silence


def peak(samples: np.ndarray) -> float:
    return float(max(samples.max(initial=0), -samples.min(initial=0)))


def inner(a: np.ndarray, b: np.ndarray) -> float:
    """Σ a·b. Not `np.dot`, whose rounding depends on the number of BLAS threads."""
    return float(np.sum(a * b))


def energy(samples: np.ndarray) -> float:
    return inner(samples, samples)


def decibels(amplitude: float) -> float:
    return 20 * math.log10(amplitude) if amplitude > 0 else -math.inf


def amplitude(level_db: float) -> float:
    return 10 ** (level_db / 20)


def is_silent(samples: np.ndarray) -> bool:
    """Whether no channel moves by more than a step of 16 bits; a constant offset is no sound."""
    return all(np.ptp(channel) <= 2 * SILENCE for channel in samples.T)


def is_clipped(samples: np.ndarray) -> bool:
    """Whether a channel stays at one value near full scale for three samples."""
    flat = (samples[2:] == samples[1:-1]) & (samples[1:-1] == samples[:-2])
    return bool((np.abs(samples[2:][flat]) >= 0.99).any())


def downmix(samples: np.ndarray) -> np.ndarray:
    """The mean of the channels, or the strongest one where they would cancel."""
    mean = samples.mean(axis=1, keepdims=True)
    strongest = max(samples.T, key=energy)[:, None]
    return mean if energy(mean) > 0.1 * energy(strongest) else strongest


def resample(samples: np.ndarray, rate: float, new_rate: int) -> np.ndarray:
    """Linear-phase resampling without delay."""
    return samples if rate == new_rate else soxr.resample(samples, rate, new_rate, quality="VHQ")


def fade(samples: np.ndarray, length: int) -> np.ndarray:
    """A copy with a raised-cosine fade of `length` samples at each end."""
    length = min(length, len(samples) // 2)
    ramp = np.sin(np.linspace(0, np.pi / 2, length, endpoint=False))[:, None] ** 2
    faded = samples.copy()
    faded[:length] *= ramp
    faded[len(faded) - length :] *= ramp[::-1]
    return faded


def excerpt(samples: np.ndarray, start: int, length: int) -> np.ndarray:
    """`length` samples from `start`, which may be negative, with zeros where there are none.

    Without such zeros it is a view, not a copy.
    """
    kept = samples[max(start, 0) : max(start + length, 0)]
    if len(kept) == length:
        return kept
    before = min(max(-start, 0), length)
    return np.pad(kept, ((before, length - before - len(kept)), (0, 0)))
