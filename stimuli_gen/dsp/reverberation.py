"""A source in a room: its reverberation alone, or together with its direct sound."""

import numpy as np

from stimuli_gen.dsp.delay import convolved
from stimuli_gen.dsp.signals import amplitude, energy, peak
from stimuli_gen.errors import StimulusError

# As in ISO 3382-1, a response starts where it first comes within 20 dB of its peak.
ONSET = 0.1
DIRECT_SECONDS = 0.005
RAMP_SECONDS = 0.001
LEAST_REVERBERANT_SHARE = 1e-6


def reverberation(source: np.ndarray, response: np.ndarray, rate: int) -> np.ndarray:
    """What the room adds to a mono `source` (samples, 1), at the source's length.

    `response` is (samples, channels). Its lead-in is cut, so that the direct sound would fall on
    the source itself, and that sound, its first 5 ms, is left out.
    """
    start = _onset(response)
    response = response[start : start + len(source)]
    opening = (np.arange(len(response)) / rate - DIRECT_SECONDS) / RAMP_SECONDS
    reflections = response * np.sin(np.pi / 2 * np.clip(opening, 0, 1))[:, None] ** 2
    if energy(reflections) <= LEAST_REVERBERANT_SHARE * energy(response):
        raise StimulusError(
            "The room response has nothing after its direct sound (the first 5 ms), so it gives "
            "no reverberation. Use the impulse response of a room."
        )
    return convolved(source, reflections)[: len(source)]


def in_room(
    samples: np.ndarray, response: np.ndarray, rate: int, *, drr: float | None = None
) -> np.ndarray:
    """Return `samples` (samples, channels) in a room, with their own timing, length and energy.

    Channels take those of `response` in turn. With `drr`, the direct sound is `samples` itself,
    and is so many dB stronger than the reverberation.
    """
    response = response[:, np.arange(samples.shape[1]) % response.shape[1]]
    if drr is None:
        start = _onset(response)
        direct = np.abs(response[start : start + round(DIRECT_SECONDS * rate)]).max(axis=1)
        delay = start + int(direct.argmax())
        heard = convolved(samples, response)[delay : delay + len(samples)]
    else:
        reverberant = _as_strong(reverberation(samples, response, rate), samples)
        heard = samples + reverberant / amplitude(drr)
    return _as_strong(heard, samples)


def _onset(response: np.ndarray) -> int:
    return int((np.abs(response).max(axis=1) >= ONSET * peak(response)).argmax())


def _as_strong(samples: np.ndarray, model: np.ndarray) -> np.ndarray:
    return samples * np.sqrt(energy(model) / energy(samples)) if samples.any() else samples
