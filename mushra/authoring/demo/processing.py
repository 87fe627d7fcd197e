"""A synthetic room, and the faults that the tour of the kinds of test puts into a sound."""

import numpy as np

from mushra.authoring.demo.synthesis import RATE, TIME, at_level, noise, shaped

HALL_SECONDS = 1.2  # to fall by 60 dB


def hall(rng: np.random.Generator) -> np.ndarray:
    """A stereo impulse response: the direct sound, then decaying noise whose highs die sooner."""
    channels = []
    for _ in range(2):
        lows = noise(rng, {40: -20, 120: 0, 1500: 0, 6000: -30}) * _decay(HALL_SECONDS)
        highs = noise(rng, {500: -30, 3000: 0, 16000: -15}) * _decay(HALL_SECONDS / 2)
        channels.append(0.03 * (lows + highs) * np.clip((TIME - 0.012) / 0.02, 0, 1))
    response = np.stack(channels, axis=1)[: round(1.25 * HALL_SECONDS * RATE)]
    response[0] = 0.7
    return response


def hiss(sound: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return at_level(sound, 0) + at_level(noise(rng, {100: -6, 1000: 0, 20000: -12}), -28)


def muffled(sound: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return shaped(sound, {3000: 0, 6000: -12, 12000: -40})


def _decay(seconds: float) -> np.ndarray:
    return 10 ** (-3 * TIME / seconds)
