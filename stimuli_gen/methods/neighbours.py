"""Averages around each point of an array (frames, bins), or of (frames, bands) of a few bins."""

from math import ceil

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

BINS_PER_BAND = 4


def in_bands(values: np.ndarray) -> np.ndarray:
    bands = values[:, ::BINS_PER_BAND].copy()
    for offset in range(1, BINS_PER_BAND):
        part = values[:, offset::BINS_PER_BAND]
        bands[:, : part.shape[1]] += part
    return bands / BINS_PER_BAND


def in_bins(bands: np.ndarray, bins: int) -> np.ndarray:
    return np.repeat(bands, BINS_PER_BAND, axis=1)[:, :bins]


def over_time(values: np.ndarray, frames: float) -> np.ndarray:
    """A weighted mean down the columns, whose weights fall to zero `frames` rows away."""
    reach = ceil(frames) - 1
    weights = np.square(1 - np.abs(np.arange(-reach, reach + 1, dtype=np.float32)) / frames)
    padded = np.empty((len(values) + 2 * reach, values.shape[1]), values.dtype)
    end = reach + len(values)
    padded[:reach], padded[reach:end], padded[end:] = values[0], values, values[-1]
    return sliding_window_view(padded, len(weights), axis=0) @ (weights / weights.sum())


def nearby(values: np.ndarray, frames: float, bands: float) -> np.ndarray:
    """The same over time and frequency."""
    return np.ascontiguousarray(over_time(over_time(values, frames).T, bands).T)
