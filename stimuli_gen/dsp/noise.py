"""Noise added at a signal-to-noise ratio."""

import numpy as np

from stimuli_gen.dsp.signals import amplitude, downmix, energy, is_silent
from stimuli_gen.dsp.speech_level import active_speech_level
from stimuli_gen.errors import StimulusError

# By which power of the frequency the noise's power falls.
COLOURS = {"white": 0, "pink": 1}
# Pink noise would spend much of its power below hearing.
LOWEST_HZ = 20
CROSSFADE_SECONDS = 0.05


def add_noise(samples: np.ndarray, noise: np.ndarray, rate: int, snr: float) -> np.ndarray:
    """Return `samples` with `noise` at `snr` dB below their active speech level.

    Both are (samples, channels), and equally long. Noise with another number of channels is mixed
    down, and is the same in every channel. Its level is its mean power.
    """
    if noise.shape[1] != samples.shape[1]:
        noise = np.repeat(downmix(noise), samples.shape[1], axis=1)
    if is_silent(noise):
        raise StimulusError("The noise is silent in the passage that is used. Cut its pauses out.")
    wanted = amplitude(active_speech_level(samples, rate) - snr)
    return samples + noise * (wanted / np.sqrt(energy(noise) / len(noise)))


def looped(recording: np.ndarray, frames: int, rate: int, position: float) -> np.ndarray:
    """Return `frames` samples of a recording that repeats, with crossfades of equal power.

    They start at `position`, from 0 at its start to 1 at its end.
    """
    overlap = min(round(CROSSFADE_SECONDS * rate), len(recording) // 2)
    angle = np.linspace(0, np.pi / 2, overlap, endpoint=False)[:, None]
    loop = recording[: len(recording) - overlap].copy()
    loop[:overlap] = loop[:overlap] * np.sin(angle) + recording[len(loop) :] * np.cos(angle)
    return loop[(round(position * len(loop)) + np.arange(frames)) % len(loop)]


def coloured_noise(colour: str, shape: tuple[int, ...], rate: int, seed: int) -> np.ndarray:
    """Return Gaussian noise of one of `COLOURS`, (samples, channels), with independent channels."""
    white = np.random.default_rng(seed).standard_normal(shape)
    if not COLOURS[colour]:
        return white
    hertz = np.fft.rfftfreq(len(white), 1 / rate)[:, None]
    gains = np.where(hertz >= LOWEST_HZ, np.maximum(hertz, 1) ** (-COLOURS[colour] / 2), 0)
    return np.fft.irfft(np.fft.rfft(white, axis=0) * gains, len(white), axis=0)
