"""The demo's synthetic main sounds."""

from importlib import resources

import numpy as np
from numpy.polynomial.polynomial import polyval

from mushra.authoring.demo.synthesis import (
    FRAMES,
    RATE,
    TIME,
    Curve,
    at_level,
    drift,
    noise,
    phase_of,
    place,
    shaped,
)
from stimuli_gen.audio import read_audio
from stimuli_gen.dsp.signals import resample

HIGHEST_HZ = 19000
BEAT_SECONDS = 0.27
# (beat, MIDI note): a phrase in G major pentatonic that ends on a spread chord.
TUNE = (
    *enumerate((55, 62, 67, 69, 71, 74, 71, 69)),
    *((8, 64), (9, 69), (10, 55), (10.15, 62), (10.3, 67)),
)


def sentence(speed: float = 1) -> np.ndarray:
    """The clip that speech.sh makes; `speed` changes its pace, pitch and timbre together."""
    with resources.as_file(resources.files("mushra.authoring.demo") / "speech.flac") as path:
        samples, rate = read_audio(path)
    return resample(samples, round(rate * speed), RATE)[:, 0]


def speech(rng: np.random.Generator) -> np.ndarray:
    """A sentence. espeak-ng stops at 11 kHz, so the top octave is noise that follows its hiss."""
    voice = np.zeros(FRAMES)
    place(voice, sentence(), 0.2)
    hiss = shaped(voice, {4500: -100, 6000: 0})
    window = np.hanning(round(0.012 * RATE))
    envelope = np.sqrt(np.convolve(hiss**2, window / window.sum(), "same"))
    air = noise(rng, {6000: -60, 8500: 0, 11000: 0, 16000: -7, 20000: -16})
    return shaped(voice, {40: -30, 80: 0}) + 0.6 * envelope * air


def melody(rng: np.random.Generator) -> np.ndarray:
    """A plucked string instrument with a wooden body."""
    strings = np.zeros(FRAMES)
    for beat, note in TUNE:
        start = 0.12 + beat * BEAT_SECONDS + rng.normal(0, 0.004)
        place(strings, rng.uniform(0.8, 1) * _pluck(440 * 2 ** ((note - 69) / 12), rng), start)
    body: Curve = {60: -20, 110: 0, 210: 2, 330: -1, 450: 1, 900: -2, 2500: 0, 8000: -3, 20000: -6}
    return shaped(strings, body) * np.minimum((TIME[-1] - TIME) / 0.4, 1)


def _pluck(pitch: float, rng: np.random.Generator) -> np.ndarray:
    """The modes of a slightly stiff string, of which the high ones die first."""
    position = rng.uniform(0.12, 0.17)
    note = np.zeros(FRAMES)
    for mode in range(1, int(HIGHEST_HZ / pitch)):
        frequency = pitch * mode * np.sqrt(1 + 1e-5 * mode**2)
        decay = 2.2 + frequency / 450
        strength = np.sin(np.pi * mode * position) / mode**1.35
        place(note, strength * _ringing(frequency, decay), 0)
    return note * np.minimum(TIME / 0.001, 1)


def _ringing(frequency: float, decay: float) -> np.ndarray:
    """exp(−decay·t)·sin(2π·frequency·t), from two short tables, since exp(a + b) = exp a·exp b."""
    frames, pole = min(round(12 / decay * RATE), FRAMES), 2j * np.pi * frequency - decay
    coarse, fine = np.exp(pole * TIME[:frames:256]), np.exp(pole * TIME[:256])
    return np.outer(coarse, fine).ravel()[:frames].imag


def bee(rng: np.random.Generator) -> np.ndarray:
    """A bumblebee that wanders nearer and away."""
    pitch = 175 * 2 ** (0.07 * drift(rng, 1.2) + 0.012 * drift(rng, 9))
    phase = phase_of(pitch)
    harmonics = np.arange(1, int(HIGHEST_HZ / pitch.max()))
    weights = np.exp(1j * rng.uniform(0, 2 * np.pi, len(harmonics))) / harmonics
    wings = polyval(np.exp(1j * phase), np.r_[0, weights]).imag  # harmonic n is the nth power
    wings = shaped(wings, {150: -3, 350: 2, 900: 0, 2500: -6, 8000: -14, 19000: -20})
    air = noise(rng, {300: -30, 1500: 0, 6000: -5, 20000: -18}) * (1 + 0.8 * np.sin(phase))
    nearness = np.sin(np.pi * TIME / TIME[-1]) ** 0.5 * np.exp(0.2 * drift(rng, 1.5))
    return nearness * (at_level(wings, 0) + at_level(air, -32))
