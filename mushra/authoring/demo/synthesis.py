"""Building blocks of the demo's sounds, which are mono arrays of `FRAMES` samples."""

from collections.abc import Mapping

import numpy as np
from scipy import fft

from stimuli_gen.dsp.signals import amplitude, excerpt, fade, peak

RATE = 44100
SECONDS = 4
FRAMES = SECONDS * RATE
TIME = np.arange(FRAMES) / RATE
PEAK_DB = -3

Curve = Mapping[float, float]


def shaped(sound: np.ndarray, curve: Curve) -> np.ndarray:
    """`sound` through an equaliser whose `curve` gives decibels at some frequencies in Hz."""
    octaves = np.log2(np.maximum(fft.rfftfreq(len(sound), 1 / RATE), 1))
    gain_db = np.interp(octaves, np.log2(list(curve)), list(curve.values()))
    return fft.irfft(fft.rfft(sound) * 10 ** (gain_db / 20), len(sound))


def at_level(sound: np.ndarray, level_db: float) -> np.ndarray:
    """`sound` at an RMS level, by which the layers of a mix are balanced."""
    return sound * amplitude(level_db) / sound.std()


def noise(rng: np.random.Generator, curve: Curve) -> np.ndarray:
    return at_level(shaped(rng.standard_normal(FRAMES), curve), 0)


def drift(rng: np.random.Generator, hertz: float) -> np.ndarray:
    """A smooth random curve of unit deviation, which changes about `hertz` times a second."""
    knots = rng.standard_normal(round(2 * hertz * SECONDS) + 1)
    return at_level(fft.irfft(fft.rfft(knots - knots.mean()), FRAMES), 0)


def phase_of(frequency: np.ndarray) -> np.ndarray:
    return 2 * np.pi * np.cumsum(frequency) / RATE


def place(sound: np.ndarray, event: np.ndarray, seconds: float) -> None:
    """Add `event` to `sound` at a time, as far as it fits."""
    room = sound[round(seconds * RATE) :][: len(event)]
    room += event[: len(room)]


def in_room(
    sound: np.ndarray, rng: np.random.Generator, *, decay_seconds: float, wet_db: float
) -> np.ndarray:
    """With reverberation. It wraps around, so that an ambience is under way from the start."""
    tail = rng.standard_normal(FRAMES) * 10 ** (-3 * TIME / decay_seconds)
    tail = shaped(tail * np.minimum(TIME / 0.03, 1), {3000: 0, 16000: -12})
    return sound + at_level(fft.irfft(fft.rfft(sound) * fft.rfft(tail)), wet_db) * sound.std()


def mastered(sound: np.ndarray) -> np.ndarray:
    """Of shape (samples, 1), with soft ends and its peak at `PEAK_DB`."""
    faded = fade(excerpt(sound[:, None], 0, FRAMES), round(0.02 * RATE))
    return faded * amplitude(PEAK_DB) / peak(faded)
