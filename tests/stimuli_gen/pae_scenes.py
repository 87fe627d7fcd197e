"""Small synthetic scenes for the tests of the PAE methods, built without the code under test."""

from functools import lru_cache

import numpy as np

RATE = 44100


def noise(samples, channels=2, seed=0):
    return np.random.default_rng(seed).normal(size=(samples, channels))


def voice(f0, harmonics=12):
    """A harmonic tone that follows `f0`, which has a frequency in Hz for every sample."""
    phase = 2 * np.pi * np.cumsum(f0) / RATE
    return sum(np.sin(r * phase) / r for r in range(1, harmonics + 1))


def pan(source, k):
    return source[:, None] * [np.cos(np.arctan(k)), np.sin(np.arctan(k))]


def in_noise(primary, gamma):
    ambient = noise(len(primary))
    return primary + ambient * np.sqrt((1 - gamma) / gamma * np.mean(primary**2))


@lru_cache(maxsize=16)
def _rising_voice(samples):
    return voice(np.linspace(200, 220, samples))


def tone_scene(k=2.0, gamma=0.5, samples=20_000):
    """A mixture and its primary."""
    primary = pan(_rising_voice(samples), k)
    return in_noise(primary, gamma), primary


def error_db(signal, expected):
    error = np.sum(np.abs(signal - expected) ** 2) / np.sum(np.abs(expected) ** 2)
    return 10 * np.log10(error + 1e-30)
